#include "host/quality/clock_fit.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <set>

#include "base/statistics.hpp"
#include "host/preparation/series_tools.hpp"
#include "kernels/physics/ephemeris.hpp"

namespace sunmesh {
namespace {

constexpr double minutes_per_day = 1440;
constexpr double minutes_per_radian = minutes_per_day / (2 * std::numbers::pi);

/// Sound records fit within 4 minutes over a year, and within 15 in any one month.
constexpr double least_shift_min = 15;
constexpr double least_slip_min = 25;
/// What one day can be off by through cloud alone.
constexpr double single_day_error_min = 60;
constexpr std::size_t fewest_days_in_a_month = 8;
/// Clocks slip by hours or half hours.
constexpr int slip_unit_min = 30;

double rounded(double value, double unit) {
  return unit * std::round(value / unit);
}

/// From the first of `values` to the centre of their light on the 24-hour dial, in minutes.
double centre_of_light_min(std::span<const float> values, int step_s) {
  std::vector<float> sums(static_cast<std::size_t>(seconds_per_day / step_s));
  for (std::size_t first = 0; first < values.size(); first += sums.size()) {
    const std::size_t count = std::min(sums.size(), values.size() - first);
    for (std::size_t slot = 0; slot < count; ++slot) {
      sums[slot] += values[first + slot] > 0 ? values[first + slot] : 0;
    }
  }
  std::complex<double> sum;
  for (std::size_t slot = 0; slot < sums.size(); ++slot) {
    const double minute = (static_cast<double>(slot) + 0.5) * step_s / 60;
    sum += std::polar<double>(sums[slot], minute / minutes_per_radian);
  }
  return std::arg(sum) * minutes_per_radian;
}

/// Minutes from midnight until 5 Wh/m2 have fallen; missing if the values do not show that.
/// `from_midnight` runs forwards for dawn and backwards for dusk, for `steps` up to noon.
/// Irradiance rises about linearly from sunrise, so the root of its sum is linear in time.
template <class Iterator>
double minutes_to_first_light(Iterator from_midnight, int steps, double step_h) {
  constexpr double first_light_wh_m2 = 5;
  constexpr float above_noise_w_m2 = 8;
  constexpr float most_at_midnight_w_m2 = 30;  // a sensor's offset, not the midnight sun
  constexpr float most_after_a_gap_w_m2 = 60;  // a file that leaves out its nights
  const float offset = from_midnight[0] > 0 ? from_midnight[0] : 0;
  if (offset > most_at_midnight_w_m2) return missing_value;
  const auto light = [&](int step) { return from_midnight[step] - offset; };

  int step = 1;
  while (step < steps && !(light(step) >= above_noise_w_m2)) ++step;
  if (is_missing(light(step - 1)) && light(step) > most_after_a_gap_w_m2) return missing_value;
  double sum = (std::fmax(light(step - 1), 0) + light(step)) * step_h;
  while (step < steps && sum < first_light_wh_m2) sum += light(++step) * step_h;
  if (step >= steps || !(light(step + 1) > 0)) return missing_value;
  const double root = std::sqrt(sum);
  const double rise = std::sqrt(sum + light(step + 1) * step_h) - root;
  const double steps_back = std::min((root - std::sqrt(first_light_wh_m2)) / rise, 1.5);
  return (step + 1 - steps_back) * step_h * 60;
}

struct Day {
  std::size_t first = 0;  ///< The step at the record's own midnight.
  int month = 0;
  double noon_min = 0;   ///< True solar noon, from the start of that step.
  double shift_min = 0;  ///< From the middle between dawn and dusk to true noon.
  int slip_min = 0;      ///< How far the clock has slipped from its usual shift.
};

/// The days that show both dawn and dusk.
std::vector<Day> measure_days(std::span<const float> light, const Series& series,
                              double longitude) {
  constexpr float dullest_noon_w_m2 = 80;
  constexpr int days_per_noon = 4;  // true noon moves by half a minute a day at most
  const int day_steps = seconds_per_day / series.step_s;
  const double step_h = static_cast<double>(series.step_s) / seconds_per_hour;
  const double midnight_min = centre_of_light_min(light, series.step_s) + minutes_per_day / 2;
  std::vector<Day> days;
  Day day{.first = static_cast<std::size_t>(std::lround(midnight_min / 60 / step_h) % day_steps),
          .noon_min = minutes_per_day / 2};
  // A record that starts just after that midnight has its first day too.
  if (static_cast<double>(day_steps - static_cast<int>(day.first)) * step_h < 2) day.first = 0;
  for (int count = 0; day.first + day_steps <= light.size(); day.first += day_steps, ++count) {
    if (count % days_per_noon == 0) {
      const UnixTime midday = series.step_start(day.first) + seconds_per_day / 2;
      const auto sun = sun_position(static_cast<double>(midday + seconds_per_day)).direction;
      const double sun_longitude_min = std::atan2(sun.y, sun.x) * minutes_per_radian;
      const double noon_min = minutes_per_day / 2 + sun_longitude_min - 4 * longitude;
      day.noon_min += std::remainder(noon_min - day.noon_min, minutes_per_day);
      day.month = to_date_time(midday + seconds_per_day, series.utc_offset_s).month;
    }
    const std::span<const float> values = light.subspan(day.first, day_steps);
    const double dawn = minutes_to_first_light(values.begin(), day_steps / 2, step_h);
    const double dusk =
        minutes_per_day - minutes_to_first_light(values.rbegin(), day_steps / 2, step_h);
    day.shift_min = day.noon_min - (dawn + dusk) / 2;
    if (!is_missing(day.shift_min) &&
        std::ranges::any_of(values, [](float value) { return value > dullest_noon_w_m2; })) {
      days.push_back(day);
    }
  }
  return days;
}

/// The median shift, without the jumps of the clock.
double usual_shift_min(std::span<const Day> days) {
  return median(transformed(days, [](const Day& day) { return day.shift_min - day.slip_min; }));
}

std::vector<double> monthly_shifts_min(const std::vector<Day>& days) {
  std::vector<double> shifts;
  for (auto first = days.begin(); first != days.end();) {
    const auto end =
        std::find_if(first, days.end(), [&](const Day& day) { return day.month != first->month; });
    const std::span month(first, end);
    if (month.size() >= fewest_days_in_a_month) shifts.push_back(usual_shift_min(month));
    first = end;
  }
  return shifts;
}

/// Gives each day one of the slips that whole months show, so that the days' misfits and a cost
/// for each change add up to the least (Viterbi's algorithm). That dates a slip to the day.
void find_slips(std::vector<Day>& days) {
  constexpr double worst_misfit_min = 40;
  constexpr double change_cost_min = 150;
  std::vector<double> months = monthly_shifts_min(days);
  if (months.empty()) return;
  std::ranges::sort(months);
  const double usual = months[months.size() / 2];
  std::set<int> seen;
  for (const double month : months) {
    const bool slipped = std::abs(month - usual) >= least_slip_min;
    seen.insert(slipped ? static_cast<int>(rounded(month - usual, slip_unit_min)) : 0);
  }
  if (seen.size() == 1) return;

  const std::vector<int> slips(seen.begin(), seen.end());
  std::vector<double> costs(slips.size());
  std::vector<std::vector<std::size_t>> came_from;
  const auto cheapest = [&] {
    return static_cast<std::size_t>(std::ranges::min_element(costs) - costs.begin());
  };
  for (const Day& day : days) {
    const std::size_t best = cheapest();
    const double changing = costs[best] + change_cost_min;
    std::vector<std::size_t>& from = came_from.emplace_back();
    for (std::size_t slip = 0; slip < slips.size(); ++slip) {
      from.push_back(costs[slip] <= changing ? slip : best);
      costs[slip] = std::min(costs[slip], changing) +
                    std::min(std::abs(day.shift_min - usual - slips[slip]), worst_misfit_min);
    }
  }
  std::size_t slip = cheapest();
  for (std::size_t day = days.size(); day-- > 0; slip = came_from[day][slip]) {
    days[day].slip_min = slips[slip];
  }
}

/// Whether a shift is more than cloud on these days could cause, and the light's balance about noon
/// agrees with it.
bool is_borne_out(double shift_min, std::span<const Day> days, std::span<const float> light,
                  int step_s) {
  const auto count = static_cast<double>(days.size());
  if (std::abs(shift_min) < std::max(least_shift_min, single_day_error_min / std::sqrt(count)))
    return false;
  double noon_min = 0;
  for (const Day& day : days) noon_min += day.noon_min / count;
  const std::size_t steps = days.back().first - days.front().first + seconds_per_day / step_s;
  const double beyond_shift_min = std::remainder(
      noon_min - centre_of_light_min(light.subspan(days.front().first, steps), step_s) - shift_min,
      minutes_per_day);
  return (shift_min + beyond_shift_min) / shift_min > 0.25;
}

bool is_summer_time(const std::vector<Day>& days, double latitude) {
  const auto [summer, winter] = std::ranges::minmax(days, {}, &Day::slip_min);
  const int summer_slip = summer.slip_min;
  const int midsummer = latitude >= 0 ? 7 : 1;
  const int midwinter = latitude >= 0 ? 1 : 7;
  return winter.slip_min - summer_slip == 60 && std::ranges::none_of(days, [&](const Day& day) {
           return day.month == (day.slip_min == summer_slip ? midwinter : midsummer);
         });
}

/// Steps that nothing moves into are missing.
void move_spans(const std::vector<ClockSpan>& spans, int kept_shift_min, int step_s,
                Column& column) {
  if (column.empty()) return;
  const std::size_t size = column.values.size();
  Column moved{std::vector(size, missing_value), column.flags};
  for (const ClockSpan& span : spans) {
    const auto by =
        static_cast<std::size_t>(std::lround(60.0 * (span.shift_min - kept_shift_min) / step_s));
    for (std::size_t step = span.first; step < span.end; ++step) {
      if (step + by >= size || is_missing(column.at(step))) continue;
      moved.values[step + by] = column.values[step];
      if (!moved.flags.empty()) moved.flags[step + by] = column.flags[step];
    }
  }
  column = std::move(moved);
}

std::string shift_words(int shift_min) {
  const int size = std::abs(shift_min);
  return fmt::format("{} {} {}", size % 60 == 0 ? size / 60 : size, size % 60 == 0 ? "h" : "min",
                     shift_min > 0 ? "later" : "earlier");
}

}  // namespace

ClockFit fit_clock(std::span<const float> light, const Series& series, double latitude,
                   double longitude) {
  std::vector<Day> days = measure_days(light, series, longitude);
  if (days.empty()) return {};
  find_slips(days);
  const double usual = usual_shift_min(days);
  // A wrong zone or label is off by half hours, and the fit is good to a few minutes.
  const double error_min = std::max(5.0, 20 / std::sqrt(static_cast<double>(days.size())));
  const bool by_half_hours = std::abs(std::remainder(usual, slip_unit_min)) < error_min;
  const double usual_min = rounded(usual, by_half_hours ? slip_unit_min : 5);

  ClockFit fit;
  for (auto first = days.begin(); first != days.end();) {
    const auto end = std::find_if(first, days.end(),
                                  [&](const Day& day) { return day.slip_min != first->slip_min; });
    const double shift = usual_min + first->slip_min;
    const int shift_min =
        is_borne_out(shift, {first, end}, light, series.step_s) ? static_cast<int>(shift) : 0;
    if (fit.spans.empty() || fit.spans.back().shift_min != shift_min) {
      fit.spans.push_back({fit.spans.empty() ? 0 : first->first, 0, shift_min});
    }
    fit.spans.back().end = end == days.end() ? light.size() : end->first;
    first = end;
  }
  fit.summer_time = fit.spans.size() > 1 && is_summer_time(days, latitude);
  return fit;
}

ClockFit fit_clock(const Station& station, const Series& series) {
  const Element element =
      series.columns[Element::global].empty() ? Element::diffuse : Element::global;
  return fit_clock(series.columns[element].values, series, station.latitude, station.longitude);
}

void apply_clock_fit(const ClockFit& fit, Series& series) {
  if (!fit.is_off()) return;
  const int shift_min = std::ranges::max(fit.spans, {}, [](const ClockSpan& span) {
                          return span.end - span.first;
                        }).shift_min;
  series.start += UnixTime{60} * shift_min;
  if (fit.spans.size() == 1) return;
  for (Column* column : columns_of(series))
    move_spans(fit.spans, shift_min, series.step_s, *column);
}

std::string describe(const ClockFit& fit, const Series& series) {
  if (fit.spans.size() == 1) return "fits the sun " + shift_words(fit.spans[0].shift_min);
  constexpr std::size_t most_named = 3;
  const auto date = [&](UnixTime time) {
    return to_iso8601(time, series.utc_offset_s).substr(0, 10);
  };
  std::vector<std::string> parts;
  for (const ClockSpan& span : fit.spans) {
    if (span.shift_min == 0) continue;
    parts.push_back(fmt::format("{} from {} to {}", shift_words(span.shift_min),
                                date(series.step_start(span.first) + seconds_per_day / 2),
                                date(series.step_start(span.end) - seconds_per_day / 2)));
  }
  if (parts.size() > most_named) {
    parts[most_named] = fmt::format("and is off in {} more periods", parts.size() - most_named);
    parts.resize(most_named + 1);
  }
  return fmt::format("fits the sun {}{}", fmt::join(parts, ", "),
                     fit.summer_time ? ": its clock keeps summer time" : "");
}

std::string clock_advice(const ClockFit& fit, const Station& station) {
  if (fit.spans.size() == 1) {
    return fmt::format(
        "stations.clock_shift = \"{}={:+}\" moves it there, unless the cause is a wrong time zone "
        "(stations.utc_offset), time label (stations.time_label) or longitude",
        station.id, fit.spans[0].shift_min);
  }
  return fmt::format("{}stations.clock_shift = \"{}=auto\" moves the hours to where they fit",
                     fit.summer_time ? "For times without a zone, set stations.utc_offset to the "
                                       "zone's name, such as \"Europe/Berlin\". Otherwise "
                                     : "",
                     station.id);
}

}  // namespace sunmesh
