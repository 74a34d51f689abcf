#pragma once

// A list of JIS mesh codes as a mask.

#include <filesystem>
#include <optional>
#include <vector>

#include "io/geo/raster.hpp"

namespace sunmesh {

class TableRows;

/// Throws an InputError if the row's code is none.
MeshCell mesh_in_row(const TableRows& row);

/// The codes of a list or a table, which may be packed or a workbook. Empty if the file is
/// something else; an InputError if it is such a list with a bad code.
std::optional<std::vector<MeshCell>> read_mesh_list(const std::filesystem::path& file);

/// Mesh squares as a raster of ones and zeros that is never held whole.
class MeshPixels : public PixelSource {
 public:
  /// A square finer than `finest` counts as the square of that level that holds it.
  MeshPixels(const std::vector<MeshCell>& cells, MeshLevel finest);

  const PixelFrame& frame() const override { return *frame_; }
  std::vector<float> read(const Window& window) const override;

 private:
  /// The squares of one level, by the pixel of their north-west corner.
  struct Layer {
    int side = 0;  ///< In pixels.
    std::vector<std::pair<int, int>> rows_and_columns;
  };

  std::vector<Layer> layers_;
  std::optional<PixelFrame> frame_;
};

}  // namespace sunmesh
