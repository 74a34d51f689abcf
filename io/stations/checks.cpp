// Limits on single values, and on the totals of days and months.

#include "io/stations/checks.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/limits.hpp"
#include "io/stations/join.hpp"
#include "io/stations/readers_sun.hpp"
#include "kernels/physics/ephemeris.hpp"

namespace sunmesh {
namespace {

/// Values between `lowest` and `low`, or `high` and `highest`, are clamped.
struct Limits {
  float lowest, low, high, highest;
};

/// From the world's records, with room to spare. The sun sets the upper limits left open here.
Limits limits_of(Element element, double step_s, int days) {
  constexpr float open = 1e30F;
  const auto hours = static_cast<float>(step_s / seconds_per_hour);
  const auto month = static_cast<float>(days);
  switch (element) {
    case Element::global:
    case Element::diffuse:
    case Element::dni:
      return {step_s < seconds_per_day ? static_cast<float>(bsrn_lower_limit_w_m2) : 0, 0, open,
              open};
    case Element::sunshine:
      return {0, 0, open, open};
    case Element::cloud:
    case Element::opaque_cloud:
      return {0, 0, 10, 10};
    case Element::snow10_days:
      return {0, 0, month, std::max(month, 29.0F)};
    case Element::snow_depth:
      return {-5, 0, 3000, 3000};
    case Element::precipitation:
      return {0, 0, open, 500 + 400 * std::sqrt(hours)};
    case Element::temperature:
    case Element::dew_point:
      return {-95, -95, 65, 65};
    case Element::wind_speed:
      return {0, 0, 120, 120};
    case Element::wind_direction:
      return {0, 0, 360, 360};
    case Element::albedo:
      return {-0.1F, 0, 1, 1.5F};
    case Element::relative_humidity:
      return {0, 0, 100, 110};
    case Element::humidity_ratio:
      return {0, 0, 60, 60};
    case Element::pressure:
      return {300, 300, 1100, 1100};
    case Element::infrared:
      return {40, 40, 700, 700};  // BSRN's physically possible limits
  }
  return {};
}

std::string outside(Element element, float value, const Limits& limits, bool totals) {
  if (value < limits.lowest) {
    return fmt::format("which is impossible: the least is {:g}", limits.lowest);
  }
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

constexpr std::array sun_elements = {Element::global, Element::diffuse, Element::dni,
                                     Element::sunshine};

/// Whether totals are so far below the limits of the month's middle day that the rest need no look.
bool is_safe(const MonthlyRecord& record, const MonthSun& day, int days) {
  const auto below = [&](Element element, double limit) {
    return !(record.readings[element].value > 0.85 * limit);
  };
  return below(Element::global, day.extraterrestrial_w_m2) &&
         below(Element::diffuse, day.extraterrestrial_w_m2) && below(Element::dni, 0) &&
         below(Element::sunshine, day.possible_sunshine_h * days);
}

void warn_if_too_dark(const Station& station, const Origin& origin, double clearness,
                      Remarks& remarks) {
  constexpr double dullest_climate = 0.18;
  if (clearness >= dullest_climate) return;
  remarks.warnings.push_back(fmt::format(
      "{}: global irradiation at {} is only {:.0f} % of extraterrestrial. Is it in kWh, not MJ?",
      to_string(origin), describe(station), 100 * clearness));
}

class MonthChecker {
 public:
  MonthChecker(const Station& station, Remarks& remarks) : station_(station), remarks_(remarks) {}

  void check(MonthlyRecord& record) {
    const int days = days_in_month(record.year.value_or(typical_year), record.month);
    for (std::size_t index = 0; index < element_count; ++index) {
      const auto element = static_cast<Element>(index);
      float& value = record.readings[element].value;
      if (is_missing(value)) continue;
      const Limits limits = limits_of(element, days * seconds_per_day, days);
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
    if (seen_[Element::global] >= months_per_year && top_ > 0) {
      warn_if_too_dark(station_, records.front().origin, ground_ / top_, remarks_);
    }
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
    if (!is_missing(record.readings[Element::global].value)) {
      ground_ += record.readings[Element::global].value;
      top_ += middle->extraterrestrial_w_m2;
    }
  }

  void refuse(MonthlyRecord& record, Element element, const std::string& cause) {
    remarks_.bad_value(
        record.origin,
        fmt::format("{} for {} in {}, {}", describe(element, record.readings[element].value, true),
                    describe(station_), describe(record), cause));
    record.readings[element] = {};
    ++refused_[element];
  }

  const Station& station_;
  Remarks& remarks_;
  std::array<std::optional<MonthSun>, months_per_year> middle_days_;
  ByElement<int> seen_;
  ByElement<int> refused_;
  double ground_ = 0;
  double top_ = 0;
};

}  // namespace

void check_months(const Station& station, std::vector<MonthlyRecord>& records, Remarks& remarks) {
  MonthChecker checker(station, remarks);
  for (MonthlyRecord& record : records) checker.check(record);
  checker.finish(records);
}

void check_ranges(const Station& station, Series& series, const OriginOf& origin_of,
                  Remarks& remarks) {
  const bool daily = series.step_s == seconds_per_day;
  for (std::size_t index = 0; index < element_count; ++index) {
    const auto element = static_cast<Element>(index);
    const Limits limits = limits_of(element, series.step_s, 1);
    std::vector<float>& values = series.columns[element].values;
    const float low = limits.low;
    const float high = std::min(limits.high, limits.highest);
    for (float& value : values) {
      if (!(value < low) && !(value > high)) [[likely]]
        continue;
      if (value >= limits.lowest && value <= limits.highest) {
        value = std::clamp(value, limits.low, limits.high);
        continue;
      }
      const auto step = static_cast<std::size_t>(&value - values.data());
      remarks.bad_value(
          origin_of(element, step),
          fmt::format("{} for {} {}, {}", describe(element, value, daily), describe(station),
                      describe(series, step), outside(element, value, limits, daily)));
      value = missing_value;
    }
  }
}

void check_days(const Station& station, Series& days, const OriginOf& origin_of, Remarks& remarks) {
  check_ranges(station, days, origin_of, remarks);
  std::vector<std::optional<MonthSun>> suns(367);
  for (const Element element : sun_elements) {
    std::vector<float>& values = days.columns[element].values;
    std::size_t seen = 0;
    std::size_t refused = 0;
    for (std::size_t step = 0; step < values.size(); ++step) {
      if (is_missing(values[step])) continue;
      ++seen;
      const int day = day_of_year(to_date_time(days.step_start(step), days.utc_offset_s));
      if (!suns[day]) suns[day] = sun_of_days(station, day, 1);
      // The calendar drifts against the sun by up to a day, which matters near the poles.
      const double drift_h = std::abs(station.latitude) > 60 ? 0.5 : 0.05;
      const std::string cause = judge_total(element, values[step], *suns[day], 1, drift_h);
      if (cause.empty()) continue;
      remarks.bad_value(origin_of(element, step),
                        fmt::format("{} for {} {}, {}", describe(element, values[step], true),
                                    describe(station), describe(days, step), cause));
      values[step] = missing_value;
      ++refused;
    }
    if (refused >= 3 && refused * 4 > seen) {
      remarks.bad_value({origin_of(element, 0).file},
                        fmt::format("all {} of {} is dropped, since so much of it is impossible",
                                    element_name(element), describe(station)));
      days.columns[element] = {};
    }
  }
}

}  // namespace sunmesh
