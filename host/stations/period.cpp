#include "host/stations/period.hpp"

#include <cmath>

#include "kernels/physics/real.hpp"

namespace sunmesh {
namespace {

const Key years_key{"period.years"};
const Key min_years_key{"period.min_years"};
const Key utc_offset_key{"period.utc_offset"};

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

Period read_period(const Settings& settings, const std::vector<Station>& stations) {
  Period period;
  const std::vector<double> years = settings.numbers(years_key, {1800, 2200});
  if (!years.empty()) {
    if (years.size() > 2 || years.front() > years.back() ||
        years.front() != std::floor(years.front()) || years.back() != std::floor(years.back())) {
      settings.refuse(years_key, "must be the first and the last year, such as [1991, 2020]");
    }
    period.first_year = static_cast<int>(years.front());
    period.last_year = static_cast<int>(years.back());
  }
  period.min_years = settings.integer_or(min_years_key, period.min_years, {1, 400});
  const double hours =
      settings.number_or(utc_offset_key, std::round(mean_longitude(stations) / 15), {-12, 14});
  period.utc_offset_s = static_cast<int>(std::lround(hours * seconds_per_hour));
  period.utc_offset_given = settings.has(utc_offset_key);
  return period;
}

}  // namespace sunmesh
