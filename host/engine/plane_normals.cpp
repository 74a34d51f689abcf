#include "host/engine/plane_normals.hpp"

#include <algorithm>

#include "base/transformed.hpp"
#include "kernels/physics/ephemeris.hpp"

namespace sunmesh {
namespace {

Mount mount_of(const Plane& plane) {
  if (plane.tracking == Tracking::fixed) return {};
  const bool single = plane.tracking == Tracking::single_axis;
  const Direction<double> limit = direction_of(turning_limit(plane), 0);
  const Direction<double> across = direction_of(90, plane.azimuth + 90);
  return {single ? 1 : 2,
          {static_cast<float>(limit.up), static_cast<float>(limit.north)},
          static_cast<float>(plane.ground_cover),
          static_cast<float>(across.east),
          static_cast<float>(across.north),
          plane.facing == Facing::equator};
}

Direction<double> facing_equator(Direction<double> in_the_north, const Place& place) {
  if (place.location.latitude < 0) in_the_north.north = -in_the_north.north;
  return in_the_north;
}

}  // namespace

Direction<double> tilted_to_equator(double tilt, const Place& place) {
  return facing_equator(direction_of(tilt, 180), place);
}

PlaneNormals::PlaneNormals(const Request& request)
    : request_(request),
      normals_(
          transformed(request.planes,
                      [](const Plane& plane) { return direction_of(plane.tilt, plane.azimuth); })),
      mounts_(transformed(request.planes, mount_of)) {}

void PlaneNormals::set(kernel::Cells& cells, int cell, const Place& place,
                       const Direction<double>& ground) const {
  if (cell == 0 && cells.layout.trackers) std::ranges::copy(mounts_, cells.mounts.begin());
  int plane = 0;
  for (const Plane& asked : request_.planes) {
    Direction<double> normal = normals_[plane];
    if (asked.facing == Facing::equator) normal = facing_equator(normal, place);
    if (asked.facing == Facing::ground) normal = ground;
    cells.set_normal(cell, plane++, normal);
  }
  if (!request_.fixed_tilt) return;
  const double tilt = request_.fixed_tilt(place);
  const double azimuth = request_.fixed_azimuth ? request_.fixed_azimuth(place) : missing_value;
  cells.set_normal(
      cell, plane,
      is_missing(azimuth) ? tilted_to_equator(tilt, place) : direction_of(tilt, azimuth));
}

}  // namespace sunmesh
