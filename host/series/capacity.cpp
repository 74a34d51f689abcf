#include "host/series/capacity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/caller.hpp"
#include "base/transformed.hpp"
#include "host/records.hpp"

namespace sunmesh {
namespace {

std::pair<int, int> block_of(Cell cell) {
  return {cell.row / block_side, cell.column / block_side};
}

int place_in_block(Cell cell) {
  return cell.row % block_side * block_side + cell.column % block_side;
}

/// Where some cells lie among a raster's pixels; not finite for one that has no place there.
std::vector<Point> pixels_of(const std::vector<Cell>& cells, const Grid& grid,
                             const PixelFrame& frame) {
  std::vector<Point> points = transformed(cells, [&](Cell cell) { return grid.centre(cell); });
  Transform(grid.lattice.crs, frame.crs()).apply(points);
  for (Point& point : points) point = frame.pixel_of(point);
  return points;
}

}  // namespace

CellCapacities::CellCapacities(const Field& raster, const Area& area)
    : grid_(area.grid), to_grid_(raster.frame().crs(), area.grid.lattice.crs) {
  if (raster.band_count() > 1) {
    throw InputError({raster.name()}, fmt::format("has {} bands, but series.weights takes one",
                                                  raster.band_count()));
  }
  std::vector<Cell> corners;
  for (const Block& block : area.blocks) {
    const auto [column, row] = block.corner();
    by_block_[block_of(block.corner())];
    for (const int down : {0, block_side}) {
      corners.insert(corners.end(), {{column, row + down}, {column + block_side, row + down}});
    }
  }
  const std::vector<Point> pixels = pixels_of(corners, grid_, raster.frame());
  const PixelFrame& frame = raster.frame();
  const double turn = frame.crs().geographic() ? 360 / std::abs(frame.geotransform()[1]) : HUGE_VAL;
  const auto pixels_per_cell = [&](std::size_t corner) {
    const Point first = pixels.at(0);
    return std::hypot(std::remainder(pixels[corner].x - first.x, turn),
                      pixels[corner].y - first.y) /
           block_side;
  };
  const auto [least, most] = std::minmax({pixels_per_cell(1), pixels_per_cell(2)});
  if (!(least > 0) || !std::isfinite(most)) {
    throw InputError({raster.name()}, "is in a coordinate system that does not reach the grid");
  }
  // Each pixel is cut into parts of at most half a cell's side.
  const auto parts = static_cast<int>(std::clamp(std::ceil(2 / least - 0.01), 1.0, 256.0));
  Window all = frame.window_around(pixels, most + 1);
  // Cells on both sides of the raster's seam need both its ends.
  if (all.columns > turn / 2) all = {0, all.row, frame.columns(), all.rows};
  const int side = 1024 / parts;
  for (int row = 0; row < all.rows; row += side) {
    for (int column = 0; column < all.columns; column += side) {
      stop_if_asked();
      add(raster,
          {all.column + column, all.row + row, std::min(side, all.columns - column),
           std::min(side, all.rows - row)},
          parts);
    }
  }
}

void CellCapacities::add(const Field& raster, const Window& window, int parts) {
  const std::vector<float> values = raster.read(window);
  std::vector<Point> points;
  std::vector<double> amounts;
  for (std::size_t pixel = 0; pixel < values.size(); ++pixel) {
    const std::int64_t column = window.column + static_cast<int>(pixel) % window.columns;
    const std::int64_t row = window.row + static_cast<int>(pixel) / window.columns;
    if (values[pixel] < 0 || std::isinf(values[pixel])) {
      throw InputError({raster.name()},
                       fmt::format("holds {:g} in row {}, column {}, which is no capacity. Is its "
                                   "nodata value missing?",
                                   values[pixel], row, column));
    }
    for (int part = 0; values[pixel] > 0 && part < parts * parts; ++part) {
      const auto [down, across] = std::div(part, parts);
      const double x = static_cast<double>(column) + (across + 0.5) / parts;
      const double y = static_cast<double>(row) + (down + 0.5) / parts;
      points.push_back(raster.frame().point_of({x, y}));
      amounts.push_back(double{values[pixel]} / (parts * parts));
    }
  }
  to_grid_.apply(points);
  const double west = grid_.bounds().west;
  const bool in_degrees = grid_.lattice.crs.geographic();
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (in_degrees) points[i].x -= 360 * std::floor((points[i].x - west) / 360);
    const double x =
        grid_.lattice.x.index_of(points[i].x) - static_cast<double>(grid_.window.column);
    const double y = grid_.lattice.y.index_of(points[i].y) - static_cast<double>(grid_.window.row);
    const bool inside = x >= 0 && x < grid_.columns() && y >= 0 && y < grid_.rows();
    if (!inside) continue;
    const Cell cell{static_cast<int>(x), static_cast<int>(y)};
    if (const auto block = by_block_.find(block_of(cell)); block != by_block_.end()) {
      block->second.resize(std::size_t{block_side} * block_side);
      block->second[place_in_block(cell)] += amounts[i];
    }
  }
}

double CellCapacities::at(Cell cell) const {
  const std::vector<double>& block = by_block_.at(block_of(cell));
  return block.empty() ? 0 : block[place_in_block(cell)];
}

}  // namespace sunmesh
