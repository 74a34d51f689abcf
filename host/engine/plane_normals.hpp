#pragma once

// Which way each plane of a Request faces at a place, as the kernels take it.

#include <vector>

#include "host/engine/engine.hpp"
#include "kernels/cells.hpp"

namespace sunmesh {

class PlaneNormals {
 public:
  /// `request` must outlive it.
  explicit PlaneNormals(const Request& request);

  /// Sets a cell's planes, and after them that of Request::fixed_tilt. `ground` is the normal of
  /// its own slope.
  void set(kernel::Cells& cells, int cell, const Place& place,
           const Direction<double>& ground) const;

 private:
  const Request& request_;
  std::vector<Direction<double>> normals_;  ///< As north of the equator.
  std::vector<Mount> mounts_;
};

/// The normal of a plane that is tilted by so many degrees towards the equator.
Direction<double> tilted_to_equator(double tilt, const Place& place);

}  // namespace sunmesh
