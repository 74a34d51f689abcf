#include "host/preparation/daily_to_hours.hpp"

#include <algorithm>
#include <numeric>

#include "host/preparation/series_tools.hpp"
#include "host/stations/station_sun.hpp"
#include "host/stations/tally.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t regression_reach_days = 3;
constexpr double least_regression_days = 3;
constexpr double most_daily_clearness = 0.85;

using Profile = std::array<double, hours_per_day>;

double sum_of(const Profile& profile) {
  return std::accumulate(profile.begin(), profile.end(), 0.0);
}

struct Day {
  int month = 0;    ///< Counted from year 0.
  Profile above{};  ///< Extraterrestrial, on the horizontal.
  std::optional<Profile> weights;
  double global = missing_value;
};

/// As given, but 0 where missing at night. Gaps of one hour are bridged.
std::vector<double> given_weights(const HourlyWeights& weights, const Series& hours,
                                  const std::vector<StepSun>& sun) {
  const Column column = column_during(*weights.column, *weights.hours, hours.start, hours.size);
  const bool zero_at_night = weights.kind == WeightKind::share;
  std::vector<double> given(hours.size);
  for (std::size_t hour = 0; hour < hours.size; ++hour) {
    const bool night = sun[hour].lit_fraction <= 0;
    given[hour] = night && (!zero_at_night || is_missing(column.at(hour))) ? 0 : column.at(hour);
    if (given[hour] < 0 || (weights.kind == WeightKind::reflectance && given[hour] > 1.5)) {
      throw InputError("the weight of the hour ending " +
                       to_iso8601(hours.step_start(hour + 1), hours.utc_offset_s) +
                       (given[hour] < 0
                            ? " is negative"
                            : " is too large for a reflectance, which runs from 0 to 1"));
    }
  }
  std::vector<double> bridged = given;
  for (std::size_t hour = 1; hour + 1 < hours.size; ++hour) {
    if (!is_missing(given[hour])) continue;
    // A clearness or reflectance has no value at night to draw a line to.
    const bool from_before = zero_at_night || sun[hour - 1].lit_fraction > 0;
    const bool from_after = zero_at_night || sun[hour + 1].lit_fraction > 0;
    if (!from_before && !from_after) continue;
    bridged[hour] =
        (given[from_before ? hour - 1 : hour + 1] + given[from_after ? hour + 1 : hour - 1]) / 2;
  }
  return bridged;
}

double share_of(double weight, WeightKind kind, double above) {
  if (kind == WeightKind::share) return weight;
  return above * (kind == WeightKind::clearness ? weight : std::max(1 - weight, 0.0));
}

std::vector<Day> days_of(const Series& daily, const HourlyWeights& weights, const Series& hours,
                         Location location) {
  const std::vector<StepSun> sun = sun_through(hours.start, seconds_per_hour, hours.size, location);
  const std::vector<double> given =
      weights.column != nullptr ? given_weights(weights, hours, sun) : std::vector<double>();
  std::vector<Day> days(daily.size);
  for (std::size_t d = 0; d < days.size(); ++d) {
    Day& day = days[d];
    const DateTime date = to_date_time(daily.step_start(d), daily.utc_offset_s);
    day.month = date.year * months_per_year + date.month;
    day.global = daily.columns[Element::global].at(d);
    Profile shares{};
    for (std::size_t h = 0; h < hours_per_day; ++h) {
      day.above[h] = sun[d * hours_per_day + h].horizontal();
      shares[h] = given.empty()
                      ? missing_value
                      : share_of(given[d * hours_per_day + h], weights.kind, day.above[h]);
    }
    if (sum_of(shares) > 0) day.weights = shares;
  }
  return days;
}

/// A straight line of the daily total on the sum of the weights.
double regressed_global(const std::vector<Day>& days, std::size_t target) {
  if (!days[target].weights) return missing_value;
  double count = 0, x = 0, y = 0, xx = 0, xy = 0;
  for (std::size_t d = target - std::min(target, regression_reach_days);
       d <= target + regression_reach_days && d < days.size(); ++d) {
    if (!days[d].weights || is_missing(days[d].global)) continue;
    const double weight = sum_of(*days[d].weights);
    ++count;
    x += weight;
    y += days[d].global;
    xx += weight * weight;
    xy += weight * days[d].global;
  }
  const double spread = count * xx - x * x;
  // Weights that sum to the same every day, such as shares of 1, say nothing of the total.
  if (count < least_regression_days || spread <= 1e-6 * x * x) return missing_value;
  const double global =
      y / count + (count * xy - x * y) / spread * (sum_of(*days[target].weights) - x / count);
  return std::clamp(global, 0.0, most_daily_clearness * sum_of(days[target].above) / hours_per_day);
}

/// The day's own weights; else those of the most similar day; else extraterrestrial irradiance.
Profile profile_of(const std::vector<Day>& days, std::size_t target) {
  const Day& day = days[target];
  if (day.weights) return *day.weights;
  constexpr std::size_t month_days = 31;
  const Day* likest = nullptr;
  for (std::size_t d = target - std::min(target, month_days);
       d < std::min(target + month_days, days.size()); ++d) {
    const Day& other = days[d];
    if (other.month != day.month || !other.weights || is_missing(other.global)) continue;
    if (likest == nullptr ||
        std::abs(other.global - day.global) < std::abs(likest->global - day.global)) {
      likest = &other;
    }
  }
  if (likest == nullptr) return day.above;
  Profile borrowed = *likest->weights;
  for (std::size_t h = 0; h < hours_per_day; ++h) {
    if (day.above[h] <= 0) borrowed[h] = 0;
  }
  return sum_of(borrowed) > 0 ? borrowed : day.above;
}

void spread(double mean, const Profile& profile, std::size_t day, Series& hours, Element element) {
  const double whole = sum_of(profile);
  for (std::size_t h = 0; h < hours_per_day; ++h) {
    const std::size_t hour = day * hours_per_day + h;
    if (!is_missing(hours.columns[element].at(hour))) continue;
    // In the polar night there is no sun to follow.
    const double value = whole > 0 ? mean * hours_per_day * profile[h] / whole : mean;
    set_reading(hours.columns[element], hours.size, hour,
                {static_cast<float>(value), Flag::estimated});
  }
}

}  // namespace

Series hours_from_daily_totals(const Series& daily, const HourlyWeights& weights,
                               Location location) {
  Series hours = empty_series(daily, daily.start, seconds_per_hour, daily.size * hours_per_day);
  if (weights.hours != nullptr) {
    for_each_column(hours, *weights.hours, [&](Column& column, const Column& given) {
      column = column_during(given, *weights.hours, hours.start, hours.size);
    });
  }
  const std::vector<Day> days = days_of(daily, weights, hours, location);
  for (std::size_t d = 0; d < days.size(); ++d) {
    const Profile profile = profile_of(days, d);
    spread(is_missing(days[d].global) ? regressed_global(days, d) : days[d].global, profile, d,
           hours, Element::global);
    if (daily.columns[Element::diffuse].empty()) continue;
    spread(daily.columns[Element::diffuse].at(d), profile, d, hours, Element::diffuse);
  }
  return hours;
}

}  // namespace sunmesh
