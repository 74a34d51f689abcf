#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace sunmesh {

/// A sheet or a layer of points as CSV text, for the reader of plain tables.
struct LayerText {
  std::string name;  ///< The file's, with the layer's in brackets where it has several.
  std::string text;
};

/// A workbook or a GIS file that must be read if it can, and refused if it cannot.
bool has_layer_ending(const std::string& file);
/// Worth offering to GDAL, from its name and first bytes.
bool may_have_layers(const std::string& file, std::string_view head);
/// Read together with another file, as a shapefile's .dbf is.
bool is_sidecar(const std::string& file);

/// The sheets and point layers of a file; none if GDAL does not know it. `gdal_path` opens it in
/// place; if that is empty, `bytes` are its content.
std::vector<LayerText> read_layers(const std::string& file, const std::string& gdal_path,
                                   std::string bytes);

}  // namespace sunmesh
