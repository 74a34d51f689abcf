#include "io/geo/mesh_list.hpp"

#include <algorithm>
#include <climits>
#include <utility>

#include "base/error.hpp"
#include "io/stations/place_table.hpp"

namespace sunmesh {

MeshCell mesh_in_row(const TableRows& row) {
  const std::string_view code = row.cell(row.layout().mesh_cell);
  if (const std::optional<MeshCell> cell = parse_mesh_code(mesh_code_in(code))) return *cell;
  throw InputError(row.row().origin(),
                   excerpt(code) + " is not a JIS X 0410 mesh code, such as 53394611");
}

std::optional<std::vector<MeshCell>> read_mesh_list(const std::filesystem::path& file) {
  if (!std::filesystem::exists(file) || std::filesystem::is_directory(file)) return std::nullopt;
  std::vector<MeshCell> cells;
  const auto add = [&](TableRows& row) { cells.push_back(mesh_in_row(row)); };
  if (!read_place_tables(file, TableKind::meshes, ReadOptions{}, add)) return std::nullopt;
  if (cells.empty()) throw InputError({file.string()}, "the mask is empty: it lists no mesh code");
  return cells;
}

MeshPixels::MeshPixels(const std::vector<MeshCell>& cells, MeshLevel finest) {
  const MeshLevel level = std::min(finest, std::ranges::max(cells, {}, &MeshCell::level).level);
  const int fine = cells_per_side(level);
  layers_.resize(static_cast<std::size_t>(level) + 1);
  // Rows run south from the equator, so they are negative until the frame is known.
  int top = INT_MAX;
  int bottom = INT_MIN;
  int left = INT_MAX;
  int right = INT_MIN;
  for (const MeshCell& cell : cells) {
    Layer& layer = layers_[static_cast<std::size_t>(std::min(cell.level, level))];
    const int own = cells_per_side(cell.level);
    layer.side = std::max(1, fine / own);
    const int row = -(cell.north * fine / own + layer.side);
    const int column = cell.east * fine / own;
    layer.rows_and_columns.emplace_back(row, column);
    top = std::min(top, row);
    bottom = std::max(bottom, row + layer.side);
    left = std::min(left, column);
    right = std::max(right, column + layer.side);
  }
  for (Layer& layer : layers_) {
    for (auto& corner : layer.rows_and_columns) corner = {corner.first - top, corner.second - left};
    std::ranges::sort(layer.rows_and_columns);
  }
  const int origin_column = static_cast<int>(mesh_origin_longitude) * fine;
  const Grid grid{mesh_lattice(level), {origin_column + left, top, right - left, bottom - top}};
  frame_.emplace(grid.lattice.crs, grid.geotransform(), grid.columns(), grid.rows());
}

std::vector<float> MeshPixels::read(const Window& window) const {
  std::vector<float> values(window.size());
  const int left = static_cast<int>(window.column);
  const int top = static_cast<int>(window.row);
  for (const auto& [side, corners] : layers_) {
    if (corners.empty()) continue;
    for (int row = top - side + 1; row < top + window.rows; ++row) {
      const auto first = std::ranges::lower_bound(corners, std::pair(row, left - side + 1));
      const auto last =
          std::lower_bound(first, corners.end(), std::pair(row, left + window.columns));
      for (auto corner = first; corner != last; ++corner) {
        const int from = std::max(corner->second - left, 0);
        const int to = std::min(corner->second + side - left, window.columns);
        for (int y = std::max(row - top, 0); y < std::min(row + side - top, window.rows); ++y) {
          std::fill_n(&values[y * window.columns + from], to - from, 1.0F);
        }
      }
    }
  }
  return values;
}

}  // namespace sunmesh
