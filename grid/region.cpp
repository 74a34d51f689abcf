#include "grid/region.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace sunmesh {
namespace {

/// `at` is in cells. The edges of the grid belong to it.
bool is_on(const Grid& grid, Point at) {
  constexpr double rounding = 1e-6;
  return at.x >= -rounding && at.x <= grid.columns() + rounding && at.y >= -rounding &&
         at.y <= grid.rows() + rounding;
}

bool is_mapped(const Area& area, Point at) {
  if (!is_on(area.grid, at)) return false;
  const int column = std::min(static_cast<int>(at.x), area.grid.columns() - 1);
  const int row = std::min(static_cast<int>(at.y), area.grid.rows() - 1);
  const auto corner_of = [](const Block& block) {
    return std::pair{block.corner().row, block.corner().column};
  };
  const std::pair corner{row - row % block_side, column - column % block_side};
  const auto block = std::ranges::lower_bound(area.blocks, corner, {}, corner_of);
  return block != area.blocks.end() && corner_of(*block) == corner &&
         ((block->row(row % block_side) >> (column % block_side)) & 1) != 0;
}

}  // namespace

void to_cells(std::span<Point> line, const Grid& grid) {
  const Bounds bounds = grid.bounds();
  double last_x = (bounds.west + bounds.east) / 2;
  for (Point& point : line) {
    if (grid.lattice.crs.geographic()) point.x -= 360 * std::round((point.x - last_x) / 360);
    last_x = point.x;
    point = {(point.x - bounds.west) / grid.lattice.x.step(),
             (point.y - bounds.north) / grid.lattice.y.step()};
  }
}

Region region_of(const Area& area) {
  return [&area, to_grid = Transform(Crs::wgs84(), area.grid.lattice.crs)](Location place) {
    constexpr double degrees_per_km = 0.009;
    const double stretch = 1 / std::max(std::cos(place.latitude * std::numbers::pi / 180), 0.01);
    std::vector<Point> around;
    for (const int north_km : {0, -1, 1, -2, 2}) {
      for (const int east_km : {0, -1, 1, -2, 2}) {
        around.push_back({place.longitude + east_km * degrees_per_km * stretch,
                          place.latitude + north_km * degrees_per_km});
      }
    }
    to_grid.apply(around);
    to_cells(around, area.grid);
    return is_on(area.grid, around[0]) &&
           std::ranges::any_of(around, [&](Point at) { return is_mapped(area, at); });
  };
}

}  // namespace sunmesh
