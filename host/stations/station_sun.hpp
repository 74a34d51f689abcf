#pragma once

// The sun's position through a station's series.

#include <vector>

#include "base/calendar.hpp"
#include "grid/neighbours.hpp"
#include "kernels/physics/ephemeris.hpp"

namespace sunmesh {

/// The sun over one step at one station.
struct StepSun {
  double lit_fraction = 0;      ///< Of the step; 0 at night.
  Direction<double> sun{};      ///< At the middle of the sunlit part.
  double extraterrestrial = 0;  ///< W/m2, normal to the sun.

  /// Above the atmosphere, mean W/m2 on the horizontal over the whole step.
  double horizontal() const { return extraterrestrial * lit_fraction * sun.up; }
};

std::vector<StepSun> station_sun(const std::vector<SunStep<double>>& steps, int step_s,
                                 Location station);

/// The same for one station alone: `count` steps of at most an hour each.
inline std::vector<StepSun> sun_through(UnixTime start, int step_s, std::size_t count,
                                        Location station) {
  return station_sun(sun_steps(static_cast<double>(start), step_s, count), step_s, station);
}

}  // namespace sunmesh
