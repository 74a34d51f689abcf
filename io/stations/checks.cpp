// Limits on single values, and on the totals of days and months.

#include "io/stations/checks.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/limits.hpp"
#include "host/preparation/series_tools.hpp"
#include "kernels/physics/ephemeris.hpp"

namespace sunmesh {
namespace {

/// Missing values pass. Nearly every column does, so this looks at several values at once.
bool all_within(std::span<const float> values, float low, float high) {
  int beyond = 0;
#pragma omp simd reduction(| : beyond)
  for (const float* value = values.data(); value < values.data() + values.size(); ++value)
    beyond |= static_cast<int>(*value < low) | static_cast<int>(*value > high);
  return beyond == 0;
}

std::string outside(Element element, float value, const Limits& limits, bool totals) {
  if (value < limits.lowest)
    return fmt::format("which is impossible: the least is {:g}", limits.lowest);
  return fmt::format("which is impossible: the most is {:g}{}", limits.highest,
                     totals || element == Element::temperature ? ". Is its unit right?" : "");
}

/// The sun of whole days of a common year, for any place.
MonthSun sun_of_days(const Station& station, int first_day, int days) {
  const SunCache::Run year =
      readers_sun().steps(to_unix_time({typical_year}, 0), seconds_per_hour, 367 * hours_per_day);
  const auto first = year->begin() + (first_day - 1) * static_cast<std::ptrdiff_t>(hours_per_day);
  return month_sun({first, first + days * static_cast<std::ptrdiff_t>(hours_per_day)},
                   station.latitude, station.longitude);
}

/// Why a total of `days` days cannot be, or nothing. Clamps sunshine that is just too long.
std::string judge_total(Element element, float& value, const MonthSun& sun, int days,
                        double slack_h) {
  if (element == Element::sunshine) {
    if (value > sun.possible_sunshine_h + sunshine_tolerance_h * days + slack_h) {
      return fmt::format(
          "but the sun is up for only {:.{}f} h. Is it in tenths of an hour, or is the "
          "position wrong?",
          sun.possible_sunshine_h, days > 1 ? 0 : 1);
    }
    value = std::min(value, static_cast<float>(sun.possible_sunshine_h + slack_h));
    return {};
  }
  // Twilight gives a little light where the sun hardly rises.
  constexpr double twilight_w_m2 = 5;
  const double limit = element == Element::dni
                           ? 1.04 * solar_constant_w_m2 * sun.possible_sunshine_h / (24.0 * days)
                           : sun.extraterrestrial_w_m2;
  if (value <= limit + twilight_w_m2) return {};
  return fmt::format(
      "but only {:.1f} reaches the top of the atmosphere there (extraterrestrial). Is "
      "the unit or the position wrong?",
      limit * mj_per_day_per_watt);
}

/// Whether totals are so far below the limits of the month's middle day that the rest need no look.
bool is_safe(const MonthlyRecord& record, const MonthSun& day, int days) {
  const auto below = [&](Element element, double limit) {
    return !(record.readings[element].value > 0.85 * limit);
  };
  return below(Element::global, day.extraterrestrial_w_m2) &&
         below(Element::diffuse, day.extraterrestrial_w_m2) && below(Element::dni, 0) &&
         below(Element::sunshine, day.possible_sunshine_h * days);
}

class MonthChecker {
 public:
  MonthChecker(const Station& station, Remarks& remarks) : station_(station), remarks_(remarks) {}

  void check(MonthlyRecord& record) {
    const int days = days_in_month(record.year.value_or(typical_year), record.month);
    for (const Element element : all_elements) {
      float& value = record.readings[element].value;
      if (is_missing(value)) continue;
      const Limits limits = limits_of(element, days * seconds_per_day);
      ++seen_[element];
      if (value < limits.lowest || value > limits.highest) {
        refuse(record, element, outside(element, value, limits, true));
      } else {
        value = std::clamp(value, limits.low, limits.high);
      }
    }
    check_against_sun(record, days);
    const float global = record.readings[Element::global].value;
    float& diffuse = record.readings[Element::diffuse].value;
    if (diffuse > 1.05 * global + 1) {
      refuse(record, Element::diffuse, "but " + describe(Element::global, global, true));
    } else if (diffuse > global) {
      diffuse = global;
    }
  }

  /// Where most values of an element are impossible, the rest share their fault.
  void finish(std::vector<MonthlyRecord>& records) {
    for (const Element element : sun_elements) {
      if (refused_[element] < 3 || refused_[element] * 2 <= seen_[element]) continue;
      for (MonthlyRecord& record : records) {
        if (is_missing(record.readings[element].value)) continue;
        refuse(record, element, "and goes with the rest, most of which are impossible");
      }
    }
    if (seen_[Element::global] >= months_per_year)
      brightness_.warn_if_dull(station_, records.front().origin, remarks_);
  }

 private:
  void check_against_sun(MonthlyRecord& record, int days) {
    const int first_day = day_of_year({typical_year, record.month});
    std::optional<MonthSun>& middle = middle_days_[record.month - 1];
    if (!middle) middle = sun_of_days(station_, first_day + days / 2, 1);
    if (!is_safe(record, *middle, days)) {
      const MonthSun sun = sun_of_days(station_, first_day, days);
      const double leap_day_h =
          !record.year && record.month == 2 ? sun.possible_sunshine_h / days : 0;
      for (const Element element : sun_elements) {
        if (is_missing(record.readings[element].value)) continue;
        const std::string cause =
            judge_total(element, record.readings[element].value, sun, days, leap_day_h);
        if (!cause.empty()) refuse(record, element, cause);
      }
    }
    brightness_.add(record.readings[Element::global].value, middle->extraterrestrial_w_m2, days);
  }

  void refuse(MonthlyRecord& record, Element element, const std::string& cause) {
    remarks_.bad_value(record.origin, "{} for {} in {}, {}",
                       describe(element, record.readings[element].value, true), describe(station_),
                       describe(record), cause);
    record.readings[element] = {};
    ++refused_[element];
  }

  const Station& station_;
  Remarks& remarks_;
  std::array<std::optional<MonthSun>, months_per_year> middle_days_;
  ByElement<int> seen_;
  ByElement<int> refused_;
  Brightness brightness_;
};

}  // namespace

void Brightness::warn_if_dull(const Station& station, const Origin& origin,
                              Remarks& remarks) const {
  // No climate is duller than the first, and hardly any weather than the second.
  const bool year = days_ > 330;
  const double dullest = year ? 0.18 : 0.01;
  constexpr double telling_w_m2 = 50;
  if (days_ < 2 || top_ < telling_w_m2 * days_ || ground_ >= dullest * top_) return;
  remarks.warn("{}: global irradiation at {} is only {:.2g} % of extraterrestrial. Is it in {}?",
               to_string(origin), describe(station), 100 * ground_ / top_,
               ground_ < 0.01 * top_ ? "kW or kWh, not W or Wh" : "kWh, not MJ");
}

void check_months(const Station& station, std::vector<MonthlyRecord>& records, Remarks& remarks) {
  MonthChecker checker(station, remarks);
  for (MonthlyRecord& record : records) checker.check(record);
  checker.finish(records);
}

SunCache& readers_sun() {
  constexpr std::size_t most_runs = 400;
  static SunCache cache(most_runs);
  return cache;
}

void SeriesUnderTest::refuse(Element element, std::size_t step, const std::string& cause) const {
  float& value = values(element)[step];
  remarks.bad_value(origin(element, step), "{} for {} {}, {}",
                    describe(element, value, series.step_s == seconds_per_day), describe(station),
                    describe(series, step), cause);
  value = missing_value;
}

void check_ranges(const SeriesUnderTest& tested) {
  const int step_s = tested.series.step_s;
  for (const Element element : all_elements) {
    const Limits limits = limits_of(element, step_s);
    const std::span<float> values = tested.values(element);
    if (all_within(values, limits.low, std::min(limits.high, limits.highest))) continue;
    for (std::size_t step = 0; step < values.size(); ++step) {
      float& value = values[step];
      if (value < limits.lowest || value > limits.highest)
        tested.refuse(element, step, outside(element, value, limits, step_s == seconds_per_day));
      value = std::clamp(value, limits.low, limits.high);
    }
  }
}

void check_days(const SeriesUnderTest& days) {
  check_ranges(days);
  Series& series = days.series;
  // The calendar drifts against the sun by up to a day, which matters near the poles.
  const double drift_h = std::abs(days.station.latitude) > 60 ? 0.5 : 0.05;
  std::vector<std::optional<MonthSun>> suns(367);
  Brightness brightness;
  for (const Element element : sun_elements) {
    std::vector<float>& values = days.values(element);
    const std::size_t seen = known_steps(series.columns[element]);
    for (std::size_t step = 0; step < values.size(); ++step) {
      if (is_missing(values[step])) continue;
      const int day = day_of_year(to_date_time(series.step_start(step), series.utc_offset_s));
      if (!suns[day]) suns[day] = sun_of_days(days.station, day, 1);
      const std::string cause = judge_total(element, values[step], *suns[day], 1, drift_h);
      if (!cause.empty()) days.refuse(element, step, cause);
      if (element == Element::global)
        brightness.add(values[step], suns[day]->extraterrestrial_w_m2, 1);
    }
    const std::size_t refused = seen - known_steps(series.columns[element]);
    if (refused >= 3 && refused * 4 > seen) {
      days.remarks.bad_value({days.origin(element, 0).file},
                             "all {} of {} is dropped, since so much of it is impossible",
                             element_name(element), describe(days.station));
      series.columns[element] = {};
    }
  }
  brightness.warn_if_dull(days.station, days.origin(Element::global, 0), days.remarks);
}

}  // namespace sunmesh
