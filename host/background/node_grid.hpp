#pragma once

// Where a background's nodes lie on the Earth.

#include <compare>

#include "host/background/cube.hpp"

namespace sunmesh {

struct Node {
  int row = 0;
  int column = 0;

  auto operator<=>(const Node&) const = default;
};

/// Positions count nodes: the first is at 0, 0. Safe from any thread.
class NodeGrid {
 public:
  explicit NodeGrid(const PixelFrame& frame);

  const PixelFrame& frame() const { return frame_; }
  /// From one row to the next, in the middle of the grid.
  double spacing_km() const { return spacing_km_; }

  std::vector<Point> positions(std::span<const Location> places) const;
  std::vector<Location> locations(std::span<const Node> nodes) const;
  /// Whether a position lies in the pixel of some node, or within `margin` nodes of one.
  bool covers(Point position, double margin = 0) const;
  bool covers_place(Location place) const { return covers(positions({&place, 1})[0]); }
  /// Past an edge, the node on it; on a grid that goes round the Earth, the one beyond the seam.
  Node within(int row, int column) const;

  /// The node in the middle of the grid.
  Location middle() const {
    return locations(std::array{Node{frame_.rows() / 2, frame_.columns() / 2}})[0];
  }
  /// Five rows of five nodes, from corner to corner.
  std::vector<Location> outline() const;
  /// "latitude 51 to 51.5, longitude 6.5 to 9".
  std::string extent_in_words() const;

 private:
  std::vector<Location> locations_at(std::vector<Point> positions) const;

  PixelFrame frame_;
  Transform from_degrees_;
  Transform to_degrees_;
  bool wraps_;
  double spacing_km_;
};

bool same_nodes(const PixelFrame& one, const PixelFrame& other);
Window window_around(std::span<const Node> nodes);

/// `cube` as it is; or, if its pixels are well under a kilometre, their means over about one.
std::shared_ptr<const Cube> at_most_a_node_a_kilometre(std::shared_ptr<const Cube> cube,
                                                       double spacing_km, bool zero_is_sea);

}  // namespace sunmesh
