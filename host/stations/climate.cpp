#include "host/stations/climate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>

#include "base/log.hpp"
#include "host/background/background_climate.hpp"
#include "host/stations/interpolation.hpp"
#include "host/stations/monthly/network.hpp"
#include "host/stations/skies/monthly_skies.hpp"
#include "host/stations/totals.hpp"
#include "host/trend/correction.hpp"

namespace sunmesh {
namespace {

/// Whether a station without usable hours could still give monthly means.
bool has_longer_records(const Station& station) {
  return std::ranges::any_of(std::array{Element::global, Element::sunshine}, [&](Element element) {
    return (station.daily && !station.daily->columns[element].empty()) ||
           (station.series && station.series->step_s > seconds_per_hour &&
            !station.series->columns[element].empty()) ||
           std::ranges::any_of(station.monthly, [&](const MonthlyRecord& record) {
             return !is_missing(record.readings[element].value);
           });
  });
}

/// Whether days or dated months give light, within the period, well beyond a station's hours.
bool has_other_years(const Station& station, const Period& period) {
  const Series& hours = *station.series;
  if (hours.typical) return false;
  std::vector<MonthlyRecord> months = station.monthly;
  if (station.daily) std::ranges::copy(monthly_totals(*station.daily), std::back_inserter(months));
  return std::ranges::any_of(months, [&](const MonthlyRecord& month) {
    if (!month.year || !period.includes(*month.year)) return false;
    const UnixTime middle = to_unix_time({*month.year, month.month, 15}, 0);
    return (middle < hours.start || middle > hours.end()) &&
           !(is_missing(month.readings[Element::global].value) &&
             is_missing(month.readings[Element::sunshine].value));
  });
}

bool reaches_into(const Series& hours, const Period& period) {
  const auto year_of = [](UnixTime time) { return to_date_time(time, 0).year; };
  return !period.first_year || (year_of(hours.start + seconds_per_day) <= period.last_year &&
                                year_of(hours.end() - seconds_per_day) >= period.first_year);
}

/// Hours are used where they all lie on one calendar and no station would be lost by it.
bool works_from_hours(const std::vector<Station>& stations, const Period& period,
                      const Config& config) {
  const Records& asked = config.model.records;
  const Procedure& procedure = config.procedure;
  std::size_t typical = 0;
  std::size_t dated = 0;
  std::size_t longer = 0;
  std::size_t with_other_years = 0;
  bool any_in_period = false;
  for (const Station& station : stations) {
    if (has_usable_series(station)) {
      with_other_years += has_other_years(station, period) ? 1 : 0;
      any_in_period = any_in_period || reaches_into(*station.series, period);
      ++(station.series->typical ? typical : dated);
    } else if (has_longer_records(station)) {
      ++longer;
    }
  }
  const bool two_calendars = typical > 0 && dated > 0;
  if (asked == Records::hourly) {
    if (procedure.mean_day_step_s) config.refuse(asked, "cannot be hourly in this method");
    if (two_calendars) {
      config.refuse(asked, "cannot be hourly where typical years and dated series are mixed");
    }
    return true;
  }
  if (asked == Records::monthly || procedure.mean_day_step_s || typical + dated == 0) return false;
  if (with_other_years > 0 && !any_in_period) return false;
  if (two_calendars) {
    warn("typical years and dated series share no hours, so all are reduced to monthly means");
  } else if (longer > 0) {
    warn(
        fmt::format("{} stations have no hourly values, so the {} that do are reduced to monthly "
                    "means; model.records = \"hourly\" leaves the former out instead",
                    longer, typical + dated));
  } else if (with_other_years > 0) {
    warn(
        fmt::format("{} stations have days or months beyond their hours, which are not used; "
                    "model.records = \"monthly\" takes all",
                    with_other_years));
  }
  return !two_calendars && longer == 0;
}

[[noreturn]] void refuse_empty(const Climate& climate) {
  constexpr std::size_t most_named = 3;
  const std::vector<LeftOut>& left_out = climate.network.left_out;
  std::string cause = "no usable station";
  for (std::size_t i = 0; i < std::min(left_out.size(), most_named); ++i) {
    cause += fmt::format("{} {}: {}", i == 0 ? "." : ";", left_out[i].id, left_out[i].reason);
  }
  if (left_out.size() > most_named) cause += fmt::format("; {} more", left_out.size() - most_named);
  if (!climate.records.empty()) throw InputError(climate.records[0].origin, cause);
  if (!climate.files.empty()) throw InputError({climate.files[0].path}, cause);
  throw InputError(cause);
}

void describe_period(Climate& climate) {
  const Timeline& timeline = climate.skies->timeline();
  climate.start = timeline.period.start;
  climate.end = timeline.period.end;
  climate.step_s = timeline.step_s;
  climate.hours = timeline.hours();
  climate.days = timeline.mean_days();
  climate.whole_years = timeline.whole_years();
  if (climate.whole_years) return;
  std::string short_months;
  for (int month = 0; month < months_per_year; ++month) {
    const double days = climate.days.at(month);
    if (days > days_in_month(typical_year, month + 1) - 0.5) continue;
    short_months += fmt::format("{} {} {:.3g}", short_months.empty() ? ". Days with data:" : ",",
                                month_names.at(month).substr(0, 3), days);
  }
  warn(fmt::format("the period is not whole years: {:g} hours from {} to {}{}", climate.hours,
                   to_iso8601(climate.start, climate.utc_offset_s),
                   to_iso8601(climate.end, climate.utc_offset_s), short_months));
}

void warn_of_lost_series(const Climate& climate) {
  std::vector<LeftOut> lost;
  for (const LeftOut& one : climate.network.left_out) {
    const auto record = std::ranges::lower_bound(climate.records, one.id, {}, &Station::id);
    if (record != climate.records.end() && has_usable_series(*record)) lost.push_back(one);
  }
  if (lost.empty()) return;
  warn(
      fmt::format("{} stations with hours are left out of the monthly means, such as {}: {}. A "
                  "month may lack a tenth of its days",
                  lost.size(), lost[0].id, lost[0].reason));
}

void add_stations(Climate& climate, const std::vector<LeftOut>& unread, const Period& period,
                  const Config& config) {
  climate.hourly = works_from_hours(climate.records, period, config);
  climate.typical = !climate.hourly || std::ranges::any_of(climate.records, [](const Station& one) {
    return has_usable_series(one) && one.series->typical;
  });
  if (climate.hourly) {
    if (climate.typical && period.first_year) warn("period.years does not apply to typical years");
    climate.skies = hourly_skies(climate.records, period, config, climate.network);
  } else {
    climate.network = monthly_network(climate.records, period, config);
    if (!climate.network.stations.empty()) {
      warn_of_lost_series(climate);
      climate.skies = monthly_skies(month_skies_of(climate.network, config), nullptr,
                                    period.utc_offset_s, config);
    }
  }
  std::vector<LeftOut>& left_out = climate.network.left_out;
  left_out.insert(left_out.end(), unread.begin(), unread.end());
  std::ranges::stable_sort(left_out, {}, &LeftOut::id);
  if (!climate.skies) refuse_empty(climate);
  assert(std::ranges::is_sorted(climate.network.stations, {}, &StationClimate::id));
  mark_summits(climate.network, config);
}

}  // namespace

Climate make_climate(StationSet stations, const Config& config) {
  Climate climate{.records = std::move(stations.stations),
                  .files = std::move(stations.files),
                  .skipped_values = std::move(stations.skipped_values),
                  .sky = config.model.sky,
                  .background = std::move(stations.background)};
  const Period period = period_for(config, climate.records, climate.background.get());
  climate.utc_offset_s = period.utc_offset_s;
  cut_records_to_background(climate);
  if (!climate.background || !climate.records.empty())
    add_stations(climate, stations.left_out, period, config);
  if (climate.background) add_background(climate, period, config);
  describe_period(climate);
  climate.correction = correction_for(climate, config);
  return climate;
}

}  // namespace sunmesh
