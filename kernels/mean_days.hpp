#pragma once

// The hour loop for a DEM's pixels. Its steps are those of mean days, each the sum of all hours
// with that sun (host/engine/sun_positions.hpp). The azimuths at which a step's sun is looked for
// are the same for a whole tile, so a pixel only reads its horizon there, and the light that no
// horizon can hide comes summed by month.

#include "kernels/hours.hpp"

namespace sunmesh::kernel {

/// Stands for the skies of a table with sightings, which walk() takes from the table itself.
template <class Real, class Table>
struct MeanDays {
  SUNMESH_INLINE MeanDays(const Receiver<Real>& /*cell*/, const Table& /*table*/, int /*stretch*/) {
  }
};

/// The sines of a horizon within a sector.
template <class Real>
SUNMESH_INLINE HeightRange<Real> height_range(const Horizon<Real>& horizon, const Sector& sector) {
  HeightRange<Real> range{Real(1.0F), Real(0.0F)};
  for (int azimuth = sector.first; azimuth < sector.first + sector.count; ++azimuth) {
    const Real sine =
        horizon.sine(azimuth < horizon_azimuths ? azimuth : azimuth - horizon_azimuths);
    range = {min(range.lowest, sine), max(range.highest, sine)};
  }
  return range;
}

/// Narrows `seen` from the whole step to the part in which the sun clears the horizon. False if
/// there is none in any lane. No horizon lies below the level, so this finds sunrise too.
template <class Real, class Scalar>
SUNMESH_INLINE bool sight(const Frame<Real>& frame, const Horizon<Real>& horizon,
                          const SunStep<Scalar>& step, const Sighting& azimuths,
                          Sunlit<Real>& seen) {
  const Real start = frame.up(step.start);
  const Real middle = seen.sun.up;
  const Real end = frame.up(step.end);
  Real clearance[points_per_step] = {start, on_parabola(start, middle, end, Real(-0.5F)), middle,
                                     on_parabola(start, middle, end, Real(0.5F)), end};
  Real least(1.0F);
  Real most(-1.0F);
  SUNMESH_UNROLL
  for (int point = 0; point < points_per_step; ++point) {
    const Real before = horizon.sine(azimuths.before[point]);
    const Real after = horizon.sine(azimuths.before[point] + 1);
    clearance[point] =
        clearance[point] - mul_add(Real(azimuths.onwards[point]), after - before, before);
    least = min(least, clearance[point]);
    most = max(most, clearance[point]);
  }
  if (all(least > Real(0.0F))) return true;
  if (!any(most > Real(0.0F))) return false;
  seen.part = clear_portion(clearance);
  const auto at_centre = [&](Scalar first, Scalar centre, Scalar last) {
    return on_parabola(Real(first), Real(centre), Real(last), seen.part.centre);
  };
  seen.sun = frame.local(Vector<Real>{at_centre(step.start.x, step.middle.x, step.end.x),
                                      at_centre(step.start.y, step.middle.y, step.end.y),
                                      at_centre(step.start.z, step.middle.z, step.end.z)});
  return true;
}

/// As walk() in hours.hpp.
template <bool shaded, class Real, class Table, class Direct, class TrackDone>
SUNMESH_INLINE Totals<Real> walk(const Receiver<Real>& cell, const Table& table,
                                 MeanDays<Real, Table>& /*skies*/, int interval,
                                 const Direct& direct, const TrackDone& track_done) {
  const Frame<Real> frame = cell.frame();
  const Real zero(0.0F);
  // The sine of the sun's elevation strays no further from its values at the ends of an hour.
  const Real bulge(0.009F);
  const Sky<Real> open = blend_sums(cell, &table.open_sums[interval], table.interval_count);
  Totals<Real> sum{zero, zero, zero, spread_light(open, Real(1.0F)), open.beam + open.diffuse};
  const Interval steps = table.intervals[interval];
  for (int index = steps.first_track; index < steps.end_track; ++index) {
    const SunTrack& track = table.tracks[index];
    const HeightRange<Real> heights = height_range(frame, track);
    if (!any(heights.highest > zero)) continue;
    const HeightRange<Real> land = height_range(cell.horizon(), table.sectors[index]);
    if (all(heights.highest + bulge < land.lowest)) continue;
    const bool clear = all(heights.lowest - bulge > land.highest);
    for (int step = track.first_step; step < track.end_step; step += track.stride) {
      const auto& sun = table.sun[step];
      Sunlit<Real> seen{{Real(1.0F), zero}, frame.local(sun.middle)};
      if (!clear && !sight(frame, cell.horizon(), sun, table.sightings[step], seen)) continue;
      seen.sun = above_ground(seen.sun);
      const Sky<Real> sky = blend_direct(cell, table, step);
      const Real normal = Real(sun.extraterrestrial) * seen.part.fraction;
      sum.add_on_level(sky, normal * seen.sun.up);
      const DirectLight<Real> light = direct_light(table.model[0], sky, seen.sun, normal);
      sum.dni = sum.dni + light.beam;
      direct(light);
    }
    track_done();
  }
  return sum;
}

}  // namespace sunmesh::kernel
