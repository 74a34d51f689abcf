#include "grid/grid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "base/transformed.hpp"

namespace sunmesh {
namespace {

struct AxisRange {
  double first = 0;
  double count = 0;
};

AxisRange covering(const Axis& axis, double from, double to) {
  // An edge typed as 35.008333 must not add a row.
  constexpr double slack_cells = 1e-3;
  const double first = std::floor(axis.index_of(from) + slack_cells);
  return {first, std::max(1.0, std::ceil(axis.index_of(to) - slack_cells) - first)};
}

}  // namespace

Lattice mesh_lattice(MeshLevel level) {
  const double side = cells_per_side(level);
  return {Crs::jgd2011(), {0, 1, side}, {0, -2, 3 * side}, level};
}

Lattice square_lattice(const Crs& crs, double resolution) {
  // 0.00833333 stands for 1/120.
  const double per_unit = std::round(1 / resolution);
  if (std::abs(per_unit * resolution - 1) < 1e-5) return {crs, {0, 1, per_unit}, {0, -1, per_unit}};
  return {crs, {0, resolution}, {0, -resolution}};
}

Bounds Grid::bounds() const {
  const auto column = static_cast<double>(window.column);
  const auto row = static_cast<double>(window.row);
  return {lattice.x.at(column), lattice.y.at(row + rows()), lattice.x.at(column + columns()),
          lattice.y.at(row)};
}

std::array<double, 6> Grid::geotransform() const {
  const Bounds box = bounds();
  return {box.west, lattice.x.step(), 0, box.north, 0, lattice.y.step()};
}

Grid snap_outwards(const Lattice& lattice, const Bounds& bounds) {
  constexpr double largest_exact_index = 1e15;
  const AxisRange columns = covering(lattice.x, bounds.west, bounds.east);
  const AxisRange rows = covering(lattice.y, bounds.north, bounds.south);
  const bool fits = std::max(columns.count, rows.count) <= max_grid_side &&
                    columns.count * rows.count <= max_grid_cells &&
                    std::abs(columns.first) + std::abs(rows.first) < largest_exact_index;
  if (!fits) {
    throw InputError(fmt::format(
        "the grid would have {:.0f} x {:.0f} cells; the limit is {:.0f} a side and {:.0f} in all. "
        "Are the resolution and the bounds in the units of {}?",
        columns.count, rows.count, max_grid_side, max_grid_cells, lattice.crs.label()));
  }
  return {lattice,
          {static_cast<std::int64_t>(columns.first), static_cast<std::int64_t>(rows.first),
           static_cast<int>(columns.count), static_cast<int>(rows.count)}};
}

Locator::Locator(Grid grid)
    : grid_(std::move(grid)), to_degrees_(grid_.lattice.crs, degrees_for(grid_.lattice.crs)) {}

std::vector<Location> Locator::operator()(std::span<const Cell> cells) const {
  std::vector<Location> locations =
      to_degrees_.locations_of(transformed(cells, [&](Cell cell) { return grid_.centre(cell); }));
  for (std::size_t i = 0; i < cells.size(); ++i) {
    auto& [latitude, longitude] = locations[i];
    if (!std::isfinite(longitude) || std::abs(latitude) > 90) {
      const Point place = grid_.centre(cells[i]);
      throw InputError(
          fmt::format("the cell at {}, {} in {} is not on the globe; check grid.bounds", place.x,
                      place.y, grid_.lattice.crs.label()));
    }
    if (std::abs(longitude) > 180) longitude = std::remainder(longitude, 360);
  }
  return locations;
}

}  // namespace sunmesh
