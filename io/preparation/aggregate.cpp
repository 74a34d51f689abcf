#include "io/preparation/aggregate.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/log.hpp"
#include "host/preparation/daily_to_hours.hpp"
#include "host/preparation/local_time.hpp"
#include "host/preparation/series_tools.hpp"
#include "host/preparation/valid_ranges.hpp"
#include "host/quality/clock_fit.hpp"
#include "host/stations/totals.hpp"
#include "io/stations/join.hpp"

namespace sunmesh {
namespace {

bool has_global(const std::optional<Series>& series) {
  return series && !std::ranges::all_of(series->columns[Element::global].values, is_missing);
}

/// Raw readings are not held against the sun as they are read.
void warn_of_clock(const Station& station) {
  const ClockFit fit = fit_clock(station, *station.series);
  if (!fit.is_off()) return;
  warn(fmt::format("{} {}. {}", describe(station), describe(fit, *station.series),
                   clock_advice(fit, station)));
}

/// A table of days names no zone, and the guess for it is a whole hour, which India's is not.
void begin_on_the_hours_of(const Series& hours, Series& days) {
  auto earlier_s =
      static_cast<int>(modulo(hours.utc_offset_s - days.utc_offset_s, seconds_per_hour));
  if (earlier_s > 0 && hours.utc_offset_s < days.utc_offset_s) earlier_s -= seconds_per_hour;
  days.start -= earlier_s;
  days.utc_offset_s += earlier_s;
}

void spread_days(Station& station, const Config& config) {
  const std::string& name = config.aggregate.weights;
  HourlyWeights weights{.hours = station.series ? &*station.series : nullptr,
                        .kind = config.aggregate.weight_kind};
  if (!has_global(station.daily)) return;
  if (station.series && station.series->extras.contains(name))
    weights.column = &station.series->extras.at(name);
  if (weights.column == nullptr) {
    if (config.gives(name))
      config.refuse(config.aggregate.weights,
                    fmt::format("is {}, but {} has no such hourly column", name, station.id));
    if (has_global(station.series)) return;
    note(fmt::format("{}: no hourly weights, so each day's total is spread at an even clearness",
                     station.id));
  }
  if (station.series) begin_on_the_hours_of(*station.series, *station.daily);
  const Series hours = hours_from_daily_totals(*station.daily, weights, location_of(station));
  station.series = station.series ? overlay(hours, *station.series) : hours;
  station.series->extras.erase(name);
}

/// The station's days: those it has, and where it has none, those that its hours make.
std::optional<Series> days_of(const Station& station, const Period& period) {
  if (!station.series) return station.daily;
  const Series days =
      daily_totals(*station.series, location_of(station), local_utc_offset(station, period));
  return station.daily ? overlay(*station.daily, days) : days;
}

/// Likewise its months, from its days.
std::vector<MonthlyRecord> months_of(const Station& station) {
  std::vector<MonthlyRecord> months = monthly_totals(*station.daily);
  if (station.monthly.empty()) return months;
  months.insert(months.begin(), station.monthly.begin(), station.monthly.end());
  const ReadOptions given_first{{.on_duplicate = OnDuplicate::first}};
  Remarks none(given_first);
  return join_months(station, std::move(months), given_first, none);
}

}  // namespace

Resolution read_aggregation_target(const Config& config) {
  const AggregateTo target = config.aggregate.to;
  if (target == AggregateTo::hour) return Resolution::series;
  return target == AggregateTo::day ? Resolution::daily : Resolution::monthly;
}

void aggregate(std::vector<Station>& stations, Resolution target, const Config& config) {
  const Period period = period_for(config, stations);
  for (Station& station : stations) {
    if (station.series) zero_negative_light(*station.series);
    if (station.series && config.stations.check_clock) warn_of_clock(station);
    if (station.daily) zero_negative_light(*station.daily);
    if (target == Resolution::series) {
      spread_days(station, config);
      continue;
    }
    station.daily = days_of(station, period);
    if (target == Resolution::daily || !station.daily) continue;
    station.monthly = months_of(station);
    if (!station.daily->extras.empty()) {
      warn(fmt::format("the monthly table has no place for carried columns, such as {}",
                       station.daily->extras.begin()->first));
    }
  }
}

}  // namespace sunmesh
