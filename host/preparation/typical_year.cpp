#include "host/preparation/typical_year.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "base/statistics.hpp"
#include "host/preparation/finkelstein_schafer.hpp"
#include "host/preparation/local_time.hpp"
#include "host/preparation/resample.hpp"
#include "host/preparation/series_tools.hpp"
#include "host/preparation/sunshine_fit.hpp"
#include "host/stations/tally.hpp"
#include "host/stations/totals.hpp"

namespace sunmesh {
namespace {

// The handbook's section 5-1, step 6, and its table 5-2.
constexpr std::size_t join_reach_h = 48;
constexpr std::array<std::pair<Element, double>, 3> join_limits = {
    {{Element::temperature, 5.0}, {Element::wind_speed, 7.0}, {Element::precipitation, 10.0}}};
constexpr std::array<double, 5> old_month_weights = {0.9, 0.7, 0.5, 0.3, 0.1};
constexpr std::size_t blended_before_midnight = 3;
constexpr std::array joined_elements = {
    Element::temperature, Element::dew_point, Element::wind_speed,        Element::precipitation,
    Element::snow_depth,  Element::cloud,     Element::relative_humidity, Element::humidity_ratio,
    Element::pressure,    Element::infrared,  Element::opaque_cloud};

constexpr std::size_t longest_interpolated_h = 3;
constexpr std::size_t furthest_borrowed_days = 7;

UnixTime month_start(int year, int month, const Series& series) {
  return to_unix_time({year, month}, series.utc_offset_s);
}

std::size_t steps_in(int days, const Series& series) {
  return static_cast<std::size_t>(days) * (seconds_per_day / series.step_s);
}

/// The month as a typical year holds it.
Series month_of(const Series& record, int year, int month) {
  return series_during(record, month_start(year, month, record),
                       steps_in(days_in_month(typical_year, month), record));
}

std::size_t gaps_in(const Series& series) {
  std::size_t gaps = 0;
  for (const Column& column : series.columns.all)
    gaps += std::ranges::count_if(column.values, is_missing);
  for (const auto& [name, column] : series.extras)
    gaps += std::ranges::count_if(column.values, is_missing);
  return gaps;
}

struct Candidate {
  int year = 0;
  std::vector<double> totals;  ///< Sorted.
  std::size_t gaps = 0;
  std::size_t gaps_in_year = 0;
  Series days;
};

std::vector<Candidate> candidates_for(int month, const Series& daily, const Series& record,
                                      YearKind kind, const Period& period) {
  std::vector<Candidate> candidates;
  const int days = days_in_month(typical_year, month);
  for (int year = to_date_time(daily.start, daily.utc_offset_s).year;
       month_start(year, month, daily) < daily.end(); ++year) {
    if (!period.includes(year)) continue;
    Candidate candidate{year};
    const Series totals = month_of(daily, year, month);
    for (const float total : totals.columns[Element::global].values) {
      if (!is_missing(total)) candidate.totals.push_back(total);
    }
    const Series steps = month_of(record, year, month);
    candidate.gaps = gaps_in(steps);
    if (kind == YearKind::fewest_gaps) {
      const Series nothing = series_during(record, record.end(), steps.size);
      if (candidate.gaps == gaps_in(nothing)) continue;
      candidate.gaps_in_year =
          gaps_in(series_during(record, month_start(year, 1, record), steps_in(365, record)));
    } else if (reaches_a_tenth(days - static_cast<double>(candidate.totals.size()), days)) {
      continue;
    }
    std::ranges::sort(candidate.totals);
    candidate.days = totals;
    candidates.push_back(std::move(candidate));
  }
  return candidates;
}

/// Each candidate's daily values of an element; none where a tenth of them is missing.
DaysByYear days_of(const std::vector<Candidate>& candidates, Element element) {
  DaysByYear years;
  for (const Candidate& candidate : candidates) {
    std::vector<double>& days = years.emplace_back();
    std::ranges::remove_copy_if(candidate.days.columns[element].values, std::back_inserter(days),
                                is_missing);
    const auto all = static_cast<double>(candidate.days.size);
    if (reaches_a_tenth(all - static_cast<double>(days.size()), all)) days.clear();
  }
  return years;
}

std::size_t iso_choice(const std::vector<Candidate>& candidates, Element humidity) {
  // An element that most years lack would only favour the few that have it.
  const auto if_common = [&](Element element) {
    DaysByYear years = days_of(candidates, element);
    const auto lacking = std::ranges::count_if(years, [](auto& days) { return days.empty(); });
    return 2 * lacking > std::ssize(years) ? DaysByYear(years.size()) : years;
  };
  return most_typical_year(
      std::array{if_common(Element::temperature), if_common(Element::global), if_common(humidity)},
      if_common(Element::wind_speed));
}

double warmer_than_all(const std::vector<Candidate>& candidates, std::size_t chosen) {
  const DaysByYear years = days_of(candidates, Element::temperature);
  std::vector<double> means;
  for (const std::vector<double>& days : years) {
    if (!days.empty()) means.push_back(mean(days));
  }
  return years[chosen].empty() ? 0 : mean(years[chosen]) - mean(means);
}

/// Between the cumulative distributions of two sorted samples, `part` being drawn from `all`.
double area_between(const std::vector<double>& part, const std::vector<double>& all) {
  double area = part.empty() ? missing_value : 0;
  for (std::size_t i = 1; i < all.size(); ++i) {
    const auto below =
        static_cast<double>(std::ranges::upper_bound(part, all[i - 1]) - part.begin());
    const double gap = below / static_cast<double>(part.size()) -
                       static_cast<double>(i) / static_cast<double>(all.size());
    area += std::abs(gap) * (all[i] - all[i - 1]);
  }
  return area;
}

MonthChoice choose_among(const std::vector<Candidate>& candidates, YearKind kind,
                         Element humidity) {
  std::vector<double> all;
  for (const Candidate& candidate : candidates)
    all.insert(all.end(), candidate.totals.begin(), candidate.totals.end());
  std::ranges::sort(all);
  // The signed area between the distributions is the difference of their means.
  const auto score = [&](const Candidate& candidate) {
    if (kind == YearKind::sunny) return -mean(candidate.totals);
    if (kind == YearKind::dull) return mean(candidate.totals);
    // Rounded, because two years alone are equally far from their union.
    return kind == YearKind::average ? std::round(1e6 * area_between(candidate.totals, all)) : 0;
  };
  const auto by_irradiation =
      std::ranges::min_element(candidates, {}, [&](const Candidate& candidate) {
        return std::tuple(score(candidate), candidate.gaps, candidate.gaps_in_year,
                          -candidate.year);
      });
  const std::size_t chosen = kind == YearKind::iso15927
                                 ? iso_choice(candidates, humidity)
                                 : static_cast<std::size_t>(by_irradiation - candidates.begin());
  const Candidate& best = candidates[chosen];
  return {best.year,
          static_cast<int>(candidates.size()),
          mean(best.totals),
          mean(all),
          area_between(best.totals, all),
          best.gaps,
          warmer_than_all(candidates, chosen)};
}

void append(Column& column, const Column& more) {
  column.values.insert(column.values.end(), more.values.begin(), more.values.end());
  column.flags.insert(column.flags.end(), more.flags.begin(), more.flags.end());
}

/// The two years' hours around the midnight at which one month gives way to the next.
struct Seam {
  Series old_year;
  Series new_year;
  std::size_t first = 0;  ///< Where both begin in the typical year.

  /// To a hundredth, so that float error decides neither a limit nor a tie.
  double difference(Element element, std::size_t hour) const {
    return std::round(100 * std::abs(double{old_year.columns[element].at(hour)} -
                                     new_year.columns[element].at(hour))) /
           100;
  }
};

/// The last hour to take from the old month.
std::optional<std::size_t> best_join(const Seam& seam, const std::vector<StepSun>& sun) {
  std::optional<std::size_t> best;
  for (std::size_t hour = 0; hour < seam.old_year.size; ++hour) {
    const bool agree = std::ranges::all_of(join_limits, [&](const auto& limit) {
      const double difference = seam.difference(limit.first, hour);
      // Many stations lack wind or rain, but without temperature there is nothing to choose by.
      return difference < limit.second ||
             (is_missing(difference) && limit.first != Element::temperature);
    });
    if (!agree || sun[seam.first + hour].lit_fraction > 0) continue;
    if (!best || seam.difference(Element::temperature, hour) <=
                     seam.difference(Element::temperature, *best)) {
      best = hour;
    }
  }
  return best;
}

void join_at(std::size_t last_old, const Seam& seam, Element element, Series& year) {
  for (std::size_t hour = 0; hour < seam.old_year.size; ++hour) {
    const Reading reading =
        reading_at((hour <= last_old ? seam.old_year : seam.new_year).columns[element], hour);
    if (!is_missing(reading.value))
      set_reading(year.columns[element], year.size, seam.first + hour, reading);
  }
}

void blend(const Seam& seam, Element element, Series& year) {
  for (std::size_t i = 0; i < old_month_weights.size(); ++i) {
    const std::size_t hour = join_reach_h - blended_before_midnight + i;
    const double value =
        std::lerp(double{seam.new_year.columns[element].at(hour)},
                  double{seam.old_year.columns[element].at(hour)}, old_month_weights[i]);
    if (is_missing(value)) continue;
    set_reading(year.columns[element], year.size, seam.first + hour,
                {static_cast<float>(value), Flag::corrected});
  }
}

/// Before the first hour, an index wraps round to beyond the last, where all is missing.
double borrowed(const Column& column, std::size_t hour) {
  for (std::size_t days = 1; days <= furthest_borrowed_days; ++days) {
    for (const std::size_t other : {hour - 24 * days, hour + 24 * days}) {
      if (!is_missing(column.at(other))) return column.at(other);
    }
  }
  return missing_value;
}

/// Of a station with both hours and days, the days are used if they run longer by a year or more.
bool uses_hours(const Station& station) {
  if (!station.series || !station.daily) return station.series.has_value();
  return station.daily->end() - station.daily->start <
         station.series->end() - station.series->start + 365 * seconds_per_day;
}

/// A global that is borrowed from another day cannot hold a larger part of this day's.
void drop_parts_above_global(Series& hours, std::size_t hour, const StepSun& sun) {
  const float global = hours.columns[Element::global].at(hour);
  for (const auto& [part, share] : {std::pair{Element::diffuse, 1.0}, {Element::dni, sun.sun.up}}) {
    Column& column = hours.columns[part];
    if (column.at(hour) * share > global) column.values[hour] = missing_value;
  }
}

}  // namespace

Element humidity_element(const Series& series) {
  return std::ranges::max({Element::relative_humidity, Element::dew_point, Element::humidity_ratio},
                          {}, [&](Element one) { return known_steps(series.columns[one]); });
}

YearChoice choose_years(const Series& daily, const Series& record, YearKind kind,
                        const Period& period) {
  YearChoice choice;
  for (int month = 1; month <= months_per_year; ++month) {
    const auto index = static_cast<std::size_t>(month - 1);
    const std::vector<Candidate> candidates = candidates_for(month, daily, record, kind, period);
    if (candidates.empty()) {
      throw InputError(
          fmt::format("no {} has {}", month_names[index],
                      kind == YearKind::fewest_gaps
                          ? "any values"
                          : "global irradiation or hourly sunshine on more than nine days in ten"));
    }
    if (std::cmp_less(candidates.size(), period.min_years)) {
      throw InputError(fmt::format("{} has {} usable years, and period.min_years is {}",
                                   month_names[index], candidates.size(), period.min_years));
    }
    choice[index] = choose_among(candidates, kind, humidity_element(daily));
  }
  return choice;
}

Series piece_together(const Series& record, const YearChoice& choice) {
  Series year = empty_series(record, month_start(typical_year, 1, record), record.step_s, 0);
  year.typical = true;
  for (std::size_t m = 0; m < choice.size(); ++m) {
    const Series month = month_of(record, choice[m].year, static_cast<int>(m) + 1);
    year.source_years[m] = choice[m].year;
    year.size += month.size;
    for_each_column(year, month, append);
  }
  return year;
}

void join_months(Series& year, const Series& record, Location location) {
  const std::vector<StepSun> sun = sun_of(year, location);
  constexpr UnixTime reach_s = join_reach_h * seconds_per_hour;
  for (int month = 1; month < months_per_year; ++month) {
    const auto index = static_cast<std::size_t>(month);
    const UnixTime old_end = month_start(year.source_years[index - 1], month, record) +
                             days_in_month(typical_year, month) * seconds_per_day;
    const UnixTime new_start = month_start(year.source_years[index], month + 1, record);
    if (old_end == new_start) continue;
    const Seam seam{series_during(record, old_end - reach_s, 2 * join_reach_h),
                    series_during(record, new_start - reach_s, 2 * join_reach_h),
                    static_cast<std::size_t>(
                        step_at(year, month_start(typical_year, month + 1, year) - reach_s))};
    const std::optional<std::size_t> last_old = best_join(seam, sun);
    for (const Element element : joined_elements) {
      if (last_old) {
        join_at(*last_old, seam, element, year);
      } else {
        blend(seam, element, year);
      }
    }
  }
}

std::size_t fill_gaps(Series& hours, Location location) {
  std::vector<bool> filled(hours.size);
  const std::vector<StepSun> sun = sun_of(hours, location);
  for (const Element element :
       {Element::global, Element::temperature, Element::dew_point, Element::wind_speed,
        Element::wind_direction, Element::relative_humidity, Element::humidity_ratio,
        Element::pressure}) {
    const Column given = hours.columns[element];
    const bool smooth = element != Element::global && element != Element::wind_direction;
    for (std::size_t hour = 0; hour < given.values.size(); ++hour) {
      if (!is_missing(given.at(hour))) continue;
      double value = smooth ? interpolated(given, hour, longest_interpolated_h) : missing_value;
      if (is_missing(value)) value = borrowed(given, hour);
      const bool dark = element == Element::global && sun[hour].lit_fraction <= 0;
      if (dark) value = 0;
      if (!dark && !is_missing(value)) filled[hour] = true;
      set_reading(hours.columns[element], hours.size, hour,
                  {static_cast<float>(value), Flag::estimated});
      if (element == Element::global && !dark) drop_parts_above_global(hours, hour, sun[hour]);
    }
  }
  return std::ranges::count(filled, true);
}

YearChoice make_typical_year(Station& station, YearKind kind, const Period& period,
                             const SunshineModel& model) {
  if (!station.series && !station.daily)
    throw InputError("a typical year takes hourly or daily records");
  const bool hourly = uses_hours(station);
  Series record = hourly ? *station.series : *station.daily;
  if (hourly) {
    record.utc_offset_s = local_utc_offset(station, period);
    record = on_the_hour(record, location_of(station));
  }
  Series filled = record;
  if (hourly) estimate_global(filled, location_of(station), model);
  const Series daily =
      hourly ? daily_totals(filled, location_of(station), filled.utc_offset_s) : filled;
  YearChoice choice = choose_years(daily, record, kind, record.typical ? Period() : period);
  Series year = piece_together(filled, choice);
  if (hourly && (kind == YearKind::average || kind == YearKind::iso15927))
    join_months(year, filled, location_of(station));
  if (record.typical) year.source_years = record.source_years;
  station.monthly.clear();
  station.daily.reset();
  station.series.reset();
  (hourly ? station.series : station.daily) = std::move(year);
  return choice;
}

}  // namespace sunmesh
