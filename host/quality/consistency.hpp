#pragma once

// Tests of irradiance that need more than one value: flat lines, and columns that contradict one
// another. Limits on single values are in host/limits.hpp.

#include <array>
#include <cstddef>
#include <vector>

#include "host/records.hpp"

namespace sunmesh {

inline constexpr std::array irradiance_elements = {Element::global, Element::diffuse, Element::dni};

/// The sun at one place over one step, or over several short ones.
struct SunInterval {
  float normal = 0;      ///< Extraterrestrial W/m2.
  float horizontal = 0;  ///< The same on the horizontal, as a mean.
  float highest = 0;     ///< The sine of the altitude.
  float lit = 0;         ///< The share of the interval with the sun in sight.

  /// The mean cosine of the zenith angle while the sun is up.
  float cos_zenith() const { return lit > 0 ? horizontal / (normal * lit) : 0; }
};

/// The sun through a Series.
struct SeriesSun {
  int step_s = seconds_per_hour;
  std::size_t steps_per_interval = 1;
  std::vector<SunInterval> intervals;

  const SunInterval& at(std::size_t step) const {
    return intervals[steps_per_interval == 1 ? step : step / steps_per_interval];
  }
};

/// Steps `first` up to `end` read `value`, dark nights and gaps apart.
struct FlatLine {
  std::size_t first = 0;
  std::size_t end = 0;
  float value = 0;
  std::size_t steps = 0;  ///< Those that read it.
};

/// Runs of 3 hours or more. A night that the logger sets to zero does not end one.
std::vector<FlatLine> flat_lines(const Column& irradiance, const SeriesSun& sun);

/// Those where a sensor is stuck: for 8 steps and 4 hours at 50 W/m2 or more, or for 24 hours at 10
/// or more.
std::vector<FlatLine> stuck_lines(std::vector<FlatLine> lines, const SeriesSun& sun);

/// Those where global, diffuse or direct normal irradiance stays at exactly zero through 3 hours in
/// which the other two, or a high sun, show that there was some.
using LinesByElement = ByElement<std::vector<FlatLine>>;
LinesByElement zeroed_lines(LinesByElement lines, const ByElement<Column>& columns,
                            const SeriesSun& sun);

/// Steps with direct normal irradiance though the sun is down and the other columns are dark.
std::vector<std::size_t> night_dni_steps(const ByElement<Column>& columns, const SeriesSun& sun);

/// Steps that fail BSRN's comparison tests (Long and Dutton, BSRN Global Network recommended QC
/// tests, V2.0), which apply above 50 W/m2. Closure: global / (diffuse + DNI cos z) is within 8 %
/// of 1, or 15 % at a zenith angle z over 75 degrees. Diffuse / global is under 1.05, or 1.10.
std::vector<std::size_t> closure_failures(const ByElement<Column>& columns, const SeriesSun& sun);

/// The first steps of the 24-hour days whose sums, over z under 75 degrees, fail those tests. Sums
/// are used because the errors of hourly averaging, and of the producer's sun positions, cancel
/// over a day.
std::vector<std::size_t> days_without_closure(const ByElement<Column>& columns,
                                              const SeriesSun& sun);

}  // namespace sunmesh
