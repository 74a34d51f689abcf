#pragma once

// The points at which the sky is summed for the pixels around them: every hundredth of a degree.
// A pixel blends the four corners of its square, so the squares leave no trace.

#include <span>
#include <vector>

#include "grid/neighbours.hpp"
#include "kernels/cells.hpp"

namespace sunmesh {

class SkyNodes {
 public:
  /// Includes the corners around a place. Call finish() after the last.
  void add_around(Location place);
  void finish();

  std::vector<Location> locations() const;
  /// The bilinear weights of up to a group of places that have been added.
  std::vector<kernel::StationWeight> weights_of(std::span<const Location> group) const;

 private:
  /// Hundredths of a degree north and east.
  using Node = std::pair<int, int>;

  /// Sorted, so that a place's four are always added in the same order.
  std::vector<Node> nodes_;
};

}  // namespace sunmesh
