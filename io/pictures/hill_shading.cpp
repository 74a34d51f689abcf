#include "io/pictures/hill_shading.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/log.hpp"
#include "base/statistics.hpp"
#include "host/field.hpp"

namespace sunmesh {
namespace {

/// Slopes flatten as pixels grow, so they are stretched to this root mean square, within a limit
/// that keeps a plain looking flat.
constexpr double typical_slope = 0.35;
constexpr double most_exaggeration = 12;
/// Faint, so that colours can still be read against the legend.
constexpr double strength = 0.3;

std::vector<float> heights_at(const Field& elevation, const Grid& grid, const Pixels& map,
                              const std::vector<std::size_t>& held) {
  const Bounds box = grid.bounds();
  // PROJ places every 16th pixel of a row, and those between lie on a straight line.
  constexpr int stride = 16;
  const int knots_in_row = map.window.columns / stride + 2;
  std::vector<Point> knots;
  for (int row = 0; row < map.window.rows; ++row) {
    for (int knot = 0; knot < knots_in_row; ++knot) {
      knots.push_back({std::lerp(box.west, box.east, (knot * stride + 0.5) / map.window.columns),
                       std::lerp(box.north, box.south, (row + 0.5) / map.window.rows)});
    }
  }
  Transform(grid.lattice.crs, degrees_for(grid.lattice.crs)).apply(knots);
  std::vector<Location> places;
  places.reserve(held.size());
  for (const auto [column, row] : cells_at(map.window, held)) {
    const Point from = knots[row * knots_in_row + column / stride];
    const Point to = knots[row * knots_in_row + column / stride + 1];
    const double share = 1.0 * (column % stride) / stride;
    const double eastwards = to.x - from.x - 360 * std::round((to.x - from.x) / 360);
    places.push_back({from.y + share * (to.y - from.y), from.x + share * eastwards});
  }
  const std::vector<float> sampled = elevation.sample(places);
  std::vector<float> heights(map.window.size(), missing_value);
  for (std::size_t i = 0; i < held.size(); ++i) heights[held[i]] = sampled[i];
  return heights;
}

}  // namespace

std::shared_ptr<const Field> relief_of(const Config& config) {
  if (!config.picture.hill_shading || !config.grid.elevation) return nullptr;
  try {
    return config.grid.elevation.open();
  } catch (const InputError& error) {
    warn(std::string(error.what()) + "; there is no hill shading");
    return nullptr;
  }
}

std::vector<float> hill_shading(const Field& elevation, const Grid& grid, const Pixels& map) {
  const std::vector<std::size_t> held = map.positions_held();
  const std::vector<float> heights = heights_at(elevation, grid, map, held);
  const std::size_t columns = map.window.columns;
  const Point cell_m = middle_cell_size(grid);
  const Point pixel_m{cell_m.x * grid.columns() / map.window.columns,
                      cell_m.y * grid.rows() / map.window.rows};
  // The rise towards the east and the south, by central differences.
  const auto slope_at = [&](std::size_t at) {
    const auto height = [&](bool inside, std::size_t beside) {
      return inside && !is_missing(heights[beside]) ? heights[beside] : heights[at];
    };
    const double east = height((at + 1) % columns > 0, at + 1) - height(at % columns > 0, at - 1);
    const double south =
        height(at + columns < heights.size(), at + columns) - height(at >= columns, at - columns);
    return is_missing(heights[at]) ? Point{} : Point{east / 2 / pixel_m.x, south / 2 / pixel_m.y};
  };
  RootMeanSquare steepness;
  for (const std::size_t at : held) steepness.add(std::hypot(slope_at(at).x, slope_at(at).y));
  const double stretch = std::min(typical_slope / steepness.value(), most_exaggeration);

  // Lambert's cosine law for a light 45 degrees up in the north-west, over that of level ground.
  std::vector<float> factors(heights.size(), 1);
  for (const std::size_t at : held) {
    const Point slope{stretch * slope_at(at).x, stretch * slope_at(at).y};
    const double light = (1 + (slope.x + slope.y) / std::numbers::sqrt2) /
                         std::sqrt(1 + slope.x * slope.x + slope.y * slope.y);
    factors[at] = static_cast<float>(std::lerp(1, std::max(light, 0.0), strength));
  }
  return factors;
}

}  // namespace sunmesh
