#pragma once

// Workbooks and GIS files, turned into the text that the reader of plain tables takes.

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "io/stations/unpack.hpp"

namespace sunmesh {

/// A sheet or a layer of points as CSV text, for the reader of plain tables.
struct LayerText {
  std::string name;  ///< The file's, with the layer's in brackets where it has several.
  std::string text;
};

/// In quotes, on one line, and with a comma after it.
void add_csv_cell(std::string& text, std::string_view cell);

bool is_workbook(const Member& member);
/// Worth offering to GDAL, from its name and first bytes.
bool may_have_layers(const std::string& file, std::string_view head);
/// Read together with another file, as a shapefile's .dbf is.
bool is_sidecar(const std::string& file);

/// A member that can be opened later, on any thread.
struct LayerFile {
  std::string name;
  std::string gdal_path;  ///< Opens it in place; if that is empty, `bytes` are its content.
  std::string bytes;
};
LayerFile layer_file(const std::filesystem::path& input, const Member& member);

/// The sheets and point layers of a file; none if it is of no known kind. `encoding` is that of
/// text that is not UTF-8.
std::vector<LayerText> read_layers(LayerFile file, const std::string& encoding,
                                   std::vector<std::string>& notes);

}  // namespace sunmesh
