#include "host/stations/period.hpp"

#include <cmath>

#include "kernels/physics/real.hpp"

namespace sunmesh {
namespace {

/// The mean of directions, so that a network across the 180th meridian does not land on the prime
/// one.
double mean_longitude(const std::vector<Station>& stations) {
  double east = 0;
  double along = 0;
  for (const Station& station : stations) {
    east += std::sin(radians(station.longitude));
    along += std::cos(radians(station.longitude));
  }
  return degrees(std::atan2(east, along));
}

}  // namespace

Period period_for(const Config& config, const std::vector<Station>& stations) {
  const PeriodConfig& asked = config.period;
  const double hours = asked.utc_offset.value_or(std::round(mean_longitude(stations) / 15));
  Period period{.min_years = asked.min_years,
                .utc_offset_s = static_cast<int>(std::lround(hours * seconds_per_hour)),
                .utc_offset_given = asked.utc_offset.has_value()};
  if (!asked.years.empty()) {
    period.first_year = static_cast<int>(asked.years.front());
    period.last_year = static_cast<int>(asked.years.back());
  }
  return period;
}

}  // namespace sunmesh
