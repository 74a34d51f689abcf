#include "host/trend/landform.hpp"

#include <algorithm>
#include <cmath>

#include "host/records.hpp"
#include "kernels/physics/real.hpp"

namespace sunmesh {
namespace {

constexpr int per_degree = 60;
constexpr double north_km = earth_radius_km * pi / 180 / per_degree;
constexpr std::array<double, 3> deviations_km = {3, 10, 25};
/// A tile's nodes with both its edges, and one more to each side for the rise.
constexpr int side = per_degree + 3;

using Sums = std::array<float, 4>;

/// Between the nodes of a row. Near the poles the smoothing narrows instead.
double east_km(double latitude) {
  return north_km * std::max(std::cos(radians(latitude)), 0.2);
}

int reach_of(double deviation_nodes) {
  return static_cast<int>(std::ceil(3 * deviation_nodes));
}

std::vector<float> gaussian(double deviation_nodes) {
  const int reach = reach_of(deviation_nodes);
  std::vector<float> taps;
  for (int i = -reach; i <= reach; ++i) {
    taps.push_back(static_cast<float>(std::exp(-0.5 * std::pow(i / deviation_nodes, 2))));
  }
  return taps;
}

/// Adds to each of `sums` the taps' sum over the nodes that lie `stride` apart around its own.
void convolve(const Sums* nodes, std::ptrdiff_t stride, const std::vector<float>& taps,
              std::span<Sums> sums) {
  nodes -= std::ssize(taps) / 2 * stride;
  for (const float tap : taps) {
    for (std::size_t i = 0; i < sums.size(); ++i) {
      const Sums node = nodes[i];
      for (std::size_t part = 0; part < node.size(); ++part) sums[i][part] += tap * node[part];
    }
    nodes += stride;
  }
}

float land_of(const Sums& sums) {
  return sums[1] / sums[0];
}

float height_of(const Sums& sums) {
  return sums[2] / sums[1];
}

int floor_divided(int node) {
  return (node >= 0 ? node : node - per_degree + 1) / per_degree;
}

}  // namespace

template <class Node>
template <class Make>
std::shared_ptr<const std::vector<Node>> Landform::Tiles<Node>::get(Corner corner,
                                                                    const Make& make) {
  constexpr std::size_t most_tiles = 600;
  std::unique_lock all(mutex_);
  if (tiles_.size() >= most_tiles && !tiles_.contains(corner)) tiles_.clear();
  std::shared_ptr<Tile>& entry = tiles_[corner];
  if (!entry) entry = std::make_shared<Tile>();
  const std::shared_ptr<Tile> tile = entry;
  all.unlock();
  const std::scoped_lock one(tile->making);
  if (tile->nodes.empty()) tile->nodes = make();
  return {tile, &tile->nodes};
}

bool Landform::is_land(float height) const {
  return !is_missing(height) && height != 0 && height > sea_level_m_.value_or(-HUGE_VAL);
}

std::vector<Landform::Ground> Landform::sample_tile(Corner corner) const {
  std::vector<Ground> ground(std::size_t{per_degree} * per_degree);
  if (corner.first < -90 || corner.first >= 90) return ground;
  std::vector<Point> points;
  points.reserve(ground.size());
  for (int row = 0; row < per_degree; ++row) {
    for (int column = 0; column < per_degree; ++column) {
      points.push_back(
          {std::remainder(corner.second + static_cast<double>(column) / per_degree, 360),
           corner.first + static_cast<double>(row) / per_degree});
    }
  }
  from_degrees_.apply(points);
  for (Point& point : points) point = dem_->frame().pixel_of(point);
  const std::vector<float> heights = sample_pixels(*dem_, points, Resampling::bilinear);
  for (std::size_t i = 0; i < ground.size(); ++i) {
    if (!dem_->frame().holds(points[i])) continue;
    ground[i] = is_land(heights[i]) ? Ground{1, 1, heights[i]} : Ground{1};
  }
  return ground;
}

std::vector<Landform::Ground> Landform::ground_around(Corner corner, int more_rows,
                                                      int more_columns) const {
  std::vector<Ground> ground;
  const int end_column = side - 1 + more_columns;
  for (int row = -1 - more_rows; row < side - 1 + more_rows; ++row) {
    for (int column = -1 - more_columns; column < end_column;) {
      const int north = floor_divided(row);
      const int east = floor_divided(column);
      const Corner other{corner.first + north, corner.second + east};
      const auto tile = ground_.get(other, [&] { return sample_tile(other); });
      const int count = std::min((east + 1) * per_degree, end_column) - column;
      std::copy_n(&(*tile)[(row - north * per_degree) * per_degree + column - east * per_degree],
                  count, std::back_inserter(ground));
      column += count;
    }
  }
  return ground;
}

std::vector<Landform::Terms> Landform::smooth_tile(Corner corner) const {
  const auto east_km_in = [&](int row) { return east_km(corner.first + (row - 1.0) / per_degree); };
  const int more_rows = reach_of(deviations_km.back() / north_km);
  const int more_columns =
      reach_of(deviations_km.back() / std::min(east_km_in(0), east_km_in(side - 1)));
  const int width = side + 2 * more_columns;
  const std::vector<Ground> ground = ground_around(corner, more_rows, more_columns);

  std::array<std::vector<Sums>, deviations_km.size()> smooth;
  for (std::size_t scale = 0; scale < smooth.size(); ++scale) {
    smooth[scale].resize(std::size_t{side} * side);
    const std::vector<float> northward = gaussian(deviations_km[scale] / north_km);
    for (int row = 0; row < side; ++row) {
      std::vector<Sums> line(width);
      convolve(&ground[(more_rows + row) * width], width, northward, line);
      convolve(&line[more_columns], 1, gaussian(deviations_km[scale] / east_km_in(row)),
               std::span(smooth[scale]).subspan(row * side, side));
    }
  }

  std::vector<Terms> nodes(std::size_t{side} * side);
  const auto& [close, middle, wide] = smooth;
  for (int row = 1; row < side - 1; ++row) {
    const auto across = static_cast<float>(2 * east_km_in(row));
    const auto along = static_cast<float>(2 * north_km);
    for (int at = row * side + 1; at < (row + 1) * side - 1; ++at) {
      nodes[at] = {height_of(close[at]),
                   height_of(close[at]),
                   height_of(middle[at]),
                   height_of(wide[at]),
                   land_of(close[at]),
                   land_of(middle[at]),
                   (height_of(middle[at + 1]) - height_of(middle[at - 1])) / across,
                   (height_of(middle[at + side]) - height_of(middle[at - side])) / along,
                   (height_of(wide[at + 1]) - height_of(wide[at - 1])) / across,
                   (height_of(wide[at + side]) - height_of(wide[at - side])) / along,
                   (land_of(middle[at + 1]) - land_of(middle[at - 1])) / across,
                   (land_of(middle[at + side]) - land_of(middle[at - side])) / along};
    }
  }
  return nodes;
}

std::vector<Landform::Terms> Landform::at(std::span<const Location> places) const {
  const std::vector<float> heights = dem_->sample(places);
  std::vector<Terms> all(places.size());
  std::shared_ptr<const std::vector<Terms>> tile;
  Corner held;
  for (std::size_t i = 0; i < places.size(); ++i) {
    const Corner corner(static_cast<int>(std::floor(places[i].latitude)),
                        static_cast<int>(std::floor(places[i].longitude)));
    if (!tile || corner != held) tile = smoothed_.get(corner, [&] { return smooth_tile(corner); });
    held = corner;
    const double y = (places[i].latitude - corner.first) * per_degree;
    const double x = (places[i].longitude - corner.second) * per_degree;
    const int row = std::min(static_cast<int>(y), per_degree - 1);
    const int column = std::min(static_cast<int>(x), per_degree - 1);
    const auto up = static_cast<float>(y - row);
    const auto right = static_cast<float>(x - column);
    const Terms* node = &(*tile)[(row + 1) * side + column + 1];
    for (std::size_t term = 0; term < landform_terms.size(); ++term) {
      all[i][term] = (1 - up) * ((1 - right) * node[0][term] + right * node[1][term]) +
                     up * ((1 - right) * node[side][term] + right * node[side + 1][term]);
    }
    // A shore that the DEM lacks keeps the height of the land nearby.
    if (!is_missing(heights[i])) {
      all[i][0] = std::max(heights[i], static_cast<float>(sea_level_m_.value_or(heights[i])));
    }
  }
  return all;
}

}  // namespace sunmesh
