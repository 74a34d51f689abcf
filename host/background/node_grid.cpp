#include "host/background/node_grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/transformed.hpp"
#include "host/records.hpp"

namespace sunmesh {
namespace {

int divided_up(int count, int by) {
  return (count + by - 1) / by;
}

PixelFrame coarser(const PixelFrame& frame, int factor) {
  std::array<double, 6> affine = frame.geotransform();
  for (const int term : {1, 2, 4, 5}) affine.at(term) *= factor;
  return {frame.crs(), affine, divided_up(frame.columns(), factor),
          divided_up(frame.rows(), factor)};
}

class CoarserCube final : public Cube {
 public:
  CoarserCube(std::shared_ptr<const Cube> fine, int factor, bool zero_is_sea)
      : Cube(fine->facts, coarser(fine->frame, factor)),
        fine_(std::move(fine)),
        factor_(factor),
        zero_is_sea_(zero_is_sea) {}

  void read_into(const Window& window, int first_layer, int layers,
                 std::span<float> sums) const override {
    constexpr int rows_at_once = 128;
    std::ranges::fill(sums, 0);
    std::vector<float> counts(sums.size());
    for (int layer = 0; layer < layers; ++layer) {
      for (int row = 0; row < window.rows; row += rows_at_once) {
        Window part{window.column * factor_, (window.row + row) * factor_};
        part.columns = std::min<int>(window.columns * factor_,
                                     fine_->frame.columns() - static_cast<int>(part.column));
        part.rows = std::min<int>(std::min(rows_at_once, window.rows - row) * factor_,
                                  fine_->frame.rows() - static_cast<int>(part.row));
        const std::vector<float> values = fine_->read(part, first_layer + layer, 1);
        for (std::size_t i = 0; i < values.size(); ++i) {
          if (is_missing(values[i])) continue;
          const std::size_t at = layer * window.size() +
                                 (row + i / part.columns / factor_) * window.columns +
                                 i % part.columns / factor_;
          if (zero_is_sea_ && counts[at] > 0 && (values[i] > 0) != (sums[at] > 0)) {
            if (sums[at] > 0) continue;
            sums[at] = counts[at] = 0;
          }
          sums[at] += values[i];
          ++counts[at];
        }
      }
    }
    std::ranges::transform(sums, counts, sums.begin(), std::divides());
  }

 private:
  std::shared_ptr<const Cube> fine_;
  int factor_;
  bool zero_is_sea_;  ///< Where some pixels have light, those without do not count.
};

}  // namespace

NodeGrid::NodeGrid(const PixelFrame& frame)
    : frame_(frame),
      from_degrees_(degrees_for(frame.crs()), frame.crs()),
      to_degrees_(frame.crs(), degrees_for(frame.crs())),
      wraps_(frame.crs().geographic() &&
             std::abs(frame.extent().east - frame.extent().west - 360) < 0.01) {
  const Point middle{(frame.columns() - 1) / 2.0, (frame.rows() - 1) / 2.0};
  const auto ends = locations_at({{middle.x, middle.y - 0.5}, {middle.x, middle.y + 0.5}});
  spacing_km_ = distance_km(ends[0], ends[1]);
}

std::vector<Point> NodeGrid::positions(std::span<const Location> places) const {
  std::vector<Point> points = from_degrees_.points_of(places);
  const double middle = (frame_.extent().west + frame_.extent().east) / 2;
  for (Point& point : points) {
    if (frame_.crs().geographic()) point.x -= 360 * std::round((point.x - middle) / 360);
    const Point pixel = frame_.pixel_of(point);
    point = {pixel.x - 0.5, pixel.y - 0.5};
  }
  return points;
}

std::vector<Location> NodeGrid::locations_at(std::vector<Point> positions) const {
  for (Point& point : positions) point = frame_.point_of({point.x + 0.5, point.y + 0.5});
  std::vector<Location> places = to_degrees_.locations_of(std::move(positions));
  for (Location& place : places) place.longitude = std::remainder(place.longitude, 360);
  return places;
}

std::vector<Location> NodeGrid::locations(std::span<const Node> nodes) const {
  std::vector<Point> points =
      transformed(nodes, [](Node node) { return Point{1.0 * node.column, 1.0 * node.row}; });
  return locations_at(std::move(points));
}

bool NodeGrid::covers(Point position, double margin) const {
  const double half = 0.501 + margin;
  return position.x >= -half && position.x <= frame_.columns() - 1 + half && position.y >= -half &&
         position.y <= frame_.rows() - 1 + half;
}

Node NodeGrid::within(int row, int column) const {
  const int columns = frame_.columns();
  return {std::clamp(row, 0, frame_.rows() - 1),
          wraps_ ? (column % columns + columns) % columns : std::clamp(column, 0, columns - 1)};
}

std::vector<Location> NodeGrid::outline() const {
  constexpr int parts = 4;
  std::vector<Node> nodes;
  for (int down = 0; down <= parts; ++down) {
    for (int across = 0; across <= parts; ++across) {
      nodes.push_back(
          {(frame_.rows() - 1) * down / parts, (frame_.columns() - 1) * across / parts});
    }
  }
  std::vector<Location> places = locations(nodes);
  std::erase_if(places,
                [](Location place) { return !std::isfinite(place.latitude + place.longitude); });
  return places;
}

std::string NodeGrid::extent_in_words() const {
  const Bounds box = to_degrees_.apply(frame_.extent());
  return fmt::format("latitude {:.6g} to {:.6g}, longitude {:.6g} to {:.6g}", box.south, box.north,
                     box.west, box.east);
}

bool same_nodes(const PixelFrame& one, const PixelFrame& other) {
  const double slack = 0.01 * std::abs(one.geotransform()[1]);
  return one.columns() == other.columns() && one.rows() == other.rows() &&
         std::ranges::equal(one.geotransform(), other.geotransform(),
                            [&](double a, double b) { return std::abs(a - b) <= slack; });
}

Window window_around(std::span<const Node> nodes) {
  const auto [top, bottom] = std::ranges::minmax(nodes, {}, &Node::row);
  const auto [left, right] = std::ranges::minmax(nodes, {}, &Node::column);
  return {left.column, top.row, right.column - left.column + 1, bottom.row - top.row + 1};
}

std::shared_ptr<const Cube> at_most_a_node_a_kilometre(std::shared_ptr<const Cube> cube,
                                                       double spacing_km, bool zero_is_sea) {
  const auto factor = static_cast<int>(std::lround(1 / spacing_km));
  if (factor < 2) return cube;
  return std::make_shared<CoarserCube>(std::move(cube), factor, zero_is_sea);
}

}  // namespace sunmesh
