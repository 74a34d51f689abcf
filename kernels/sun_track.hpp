#pragma once

// The order in which the kernels take a month's steps: not day after day, but one hour of the day
// through all the days, then the next hour. Along such a track the sun barely moves, so one test
// settles night or day for all of it, and the sky stays in one of Perez's bins for days on end.

#include "kernels/physics/sun.hpp"

namespace sunmesh::kernel {

/// Steps first_step, first_step + stride, ... before end_step: the same time of successive days.
struct SunTrack {
  int first_step, end_step, stride;
  /// The sun at the start, middle and end of a step, half way through the days. On any day it lies
  /// within `scatter` of a line that reaches from there to `drift` on either side.
  Vector<float> start, middle, end, drift;
  float scatter;
  /// The sum of extraterrestrial x middle, Wh/m2, and the same weighted by its own x, y and z.
  Vector<float> total, by_x, by_y, by_z;
};

/// The sine of the sun's elevation at the ends of a track's steps lies within these at a place.
template <class Real>
struct HeightRange {
  Real lowest, highest;
};

template <class Real>
SUNMESH_INLINE HeightRange<Real> height_range(const Frame<Real>& place, const SunTrack& track) {
  const Real start = place.up(track.start);
  const Real end = place.up(track.end);
  const Real margin = magnitude(place.up(track.drift)) + Real(track.scatter);
  return {min(start, end) - margin, max(start, end) + margin};
}

/// Over a track whose sun is up throughout, the sum of extraterrestrial irradiation on the
/// horizontal times the sun's direction.
template <class Real>
SUNMESH_INLINE Direction<Real> weighted_sun(const Frame<Real>& place, const SunTrack& track) {
  return place.local(
      Vector<Real>{place.up(track.by_x), place.up(track.by_y), place.up(track.by_z)});
}

/// For a step in which the sun neither rises nor sets.
template <class Real, class Scalar>
SUNMESH_INLINE Sunlit<Real> lit_throughout(const Frame<Real>& place, const SunStep<Scalar>& step) {
  return {{Real(1.0F), Real(0.0F)}, above_ground(place.local(step.middle))};
}

/// Calls visit(step, Sunlit) for each step of a track in which the sun is up in any lane.
/// A lane gets the same bits whichever branch its neighbours force.
template <class Real, class Scalar, class Visit>
SUNMESH_INLINE void for_each_lit_step(const Frame<Real>& place, const SunStep<Scalar>* steps,
                                      const SunTrack& track, const Visit& visit) {
  const Real zero(0.0F);
  const HeightRange<Real> heights = height_range(place, track);
  if (all(heights.highest < zero)) return;

  if (all(heights.lowest > zero)) {
    for (int step = track.first_step; step < track.end_step; step += track.stride) {
      visit(step, lit_throughout(place, steps[step]));
    }
    return;
  }
  for (int step = track.first_step; step < track.end_step; step += track.stride) {
    const SunPath<Real> path = sun_path(place, steps[step]);
    if (all(min(path.start.up, path.end.up) > zero)) {
      visit(step, lit_throughout(place, steps[step]));
    } else if (any(max(path.start.up, path.end.up) > zero)) {
      visit(step, sunlit(path));
    }
  }
}

}  // namespace sunmesh::kernel
