#include "io/stations/clocks.hpp"

#include <date/tz.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/log.hpp"
#include "base/spelling.hpp"
#include "grid/mesh.hpp"
#include "host/preparation/series_tools.hpp"
#include "host/quality/clock_fit.hpp"
#include "io/stations/join.hpp"

namespace sunmesh {
namespace {

/// Summer time is the greater of the offsets half a year apart.
int standard_offset_s(const tz::time_zone& zone, UnixTime time) {
  const tz::sys_seconds now{std::chrono::seconds(time)};
  return static_cast<int>(
      std::min(zone.get_info(now).offset, zone.get_info(now + tz::days(182)).offset).count());
}

/// Of a time that the end of summer time repeats, the first row is the earlier and the next the
/// later. `repeated` holds those met so far.
void move_to_utc(Fragment& rows, const tz::time_zone& zone, std::set<UnixTime>& repeated) {
  Progression times;
  rows.times.for_each([&](UnixTime label) {
    const tz::local_info info = zone.get_info(tz::local_seconds(std::chrono::seconds(label)));
    const bool again = info.result == tz::local_info::ambiguous && !repeated.insert(label).second;
    times.push_back(label - (again ? info.second : info.first).offset.count());
  });
  rows.times = std::move(times);
  rows.local_clock = false;
}

/// All days of a station must begin together. Their totals hardly depend on the zone.
int offset_of_days(const Station& station, const std::vector<Fragment*>& fragments,
                   std::optional<int> offset_s) {
  for (const Fragment* rows : fragments) {
    if (rows->utc_offset_s) offset_s = rows->utc_offset_s;
  }
  return offset_s.value_or(in_japan(location_of(station)) ? japan_utc_offset_s
                                                          : solar_zone_s(station.longitude));
}

/// The calendar year that a dated series covers, if it covers one and no more.
std::optional<int> single_year(const Series& series) {
  const int year = to_date_time((series.start + series.end()) / 2, 0).year;
  const auto near_new_year = [&](UnixTime time, int of_year) {
    return std::abs(time - to_unix_time({of_year}, series.utc_offset_s)) < seconds_per_day;
  };
  if (near_new_year(series.start, year) && near_new_year(series.end(), year + 1)) return year;
  return std::nullopt;
}

void lay_on_typical_year(Series& series, int year) {
  if (days_in_month(year, 2) == 29) {
    const UnixTime leap_day = to_unix_time({year, 2, 29}, series.utc_offset_s);
    const UnixTime first = (leap_day - series.start) / series.step_s;
    const int day_steps = seconds_per_day / series.step_s;
    const auto drop_day = [&](auto& steps) {
      if (!steps.empty()) steps.erase(steps.begin() + first, steps.begin() + first + day_steps);
    };
    for (Column* column : columns_of(series)) {
      drop_day(column->values);
      drop_day(column->flags);
    }
    series.size -= static_cast<std::size_t>(day_steps);
  }
  series.start += to_unix_time({typical_year}, 0) - to_unix_time({year}, 0);
  series.typical = true;
  series.source_years.fill(year);
}

}  // namespace

const tz::time_zone* find_zone(std::string_view name) {
#if __cpp_lib_chrono >= 201907L  // It lists a zone's other names apart.
  for (const tz::time_zone_link& link : tz::get_tzdb().links) {
    if (same_name(link.name(), name)) return tz::locate_zone(link.target());
  }
#endif
  const auto& zones = tz::get_tzdb().zones;
  const auto found = std::ranges::find_if(
      zones, [&](const tz::time_zone& zone) { return same_name(zone.name(), name); });
  return found == zones.end() ? nullptr : &*found;
}

void override_stated_clocks(const std::vector<Mention*>& mentions, const ReadOptions& options) {
  bool zone_is_free = options.utc_offset_s || options.zone != nullptr;
  bool label_is_free = options.time_label.has_value();
  for (const Mention* one : mentions) {
    const Source& source = *one->source;
    if (source.weather_file || source.daily || (one->rows.times.size() == 0 && !one->streamed))
      continue;
    label_is_free = false;
    if (one->rows.local_clock || one->streamed) zone_is_free = false;
  }
  for (Mention* one : mentions) {
    const Source& source = *one->source;
    if (!source.clock_may_be_wrong) continue;
    Fragment& rows = one->rows;
    if (label_is_free) {
      rows.times.shift(label_offset_s(source.label, source.step_s) -
                       label_offset_s(*options.time_label, source.step_s));
    }
    if (zone_is_free) {
      rows.times.shift(*rows.utc_offset_s);
      rows.local_clock = true;
    }
  }
}

void supply_zones(const Station& station, const std::vector<Mention*>& mentions,
                  const std::vector<Fragment*>& fragments, const ReadOptions& options) {
  std::optional<int> offset_s = options.utc_offset_s;
  const tz::time_zone* zone = options.zone;
  for (const Mention* one : mentions) {
    if (!one->utc_offset_s && one->zone == nullptr) continue;
    offset_s = one->utc_offset_s;
    zone = one->zone;
  }
  if (zone != nullptr) offset_s = standard_offset_s(*zone, fragments.front()->times.at(0));
  const bool daily = fragments.front()->source->daily;
  if (daily) offset_s = offset_of_days(station, fragments, offset_s);
  std::set<UnixTime> repeated;
  for (Fragment* rows : fragments) {
    if (!rows->local_clock) continue;
    if (!offset_s) {
      refuse_without_zone(rows->columns.empty() ? Origin{rows->source->file}
                                                : rows->origin(rows->columns.front(), 0));
    }
    rows->utc_offset_s = offset_s;
    // Formats that are always a typical year are in standard time.
    if (zone != nullptr && !daily && !rows->source->typical && !rows->source->weather_file)
      move_to_utc(*rows, *zone, repeated);
  }
}

void shift_clock(const Station& station, Series& series, const ReadOptions& options,
                 Remarks& remarks) {
  const ClockShift* shift = options.clock_shift_of(station.id);
  if (shift == nullptr) return;
  if (shift->minutes) {
    series.start += UnixTime{60} * *shift->minutes;
  } else if (series.step_s <= seconds_per_hour) {
    const ClockFit fit = fit_clock(station, series);
    if (!fit.is_off()) return;
    remarks.warn("{} {}, and is moved there by stations.clock_shift", describe(station),
                 describe(fit, series));
    apply_clock_fit(fit, series);
  }
}

void lay_nominal_years_together(std::vector<Station>& stations,
                                const std::vector<Mention*>& mentions) {
  std::map<std::string_view, const Source*> weather_files;
  for (const Mention* one : mentions) {
    if (one->source->weather_file) weather_files[one->id] = one->source.get();
  }
  std::vector<std::pair<Station*, int>> single_years;
  std::vector<const Series*> longer;  // or shorter: their dates are real
  bool any_typical = false;
  for (Station& station : stations) {
    if (!station.series) continue;
    Series& series = *station.series;
    const auto file = weather_files.find(station.id);
    const auto year =
        file == weather_files.end() || series.typical ? std::nullopt : single_year(series);
    if (year && file->second->said_to_be_typical) lay_on_typical_year(series, *year);
    if (series.typical) {
      any_typical = true;
    } else if (year) {
      single_years.emplace_back(&station, *year);
    } else {
      longer.push_back(&series);
    }
  }
  const auto is_shared = [&](const auto& entry) {
    const UnixTime midyear = to_unix_time({entry.second, 7}, 0);
    if (longer.empty()) return !any_typical && entry.second == single_years.front().second;
    return std::ranges::any_of(longer, [&](const Series* other) {
      return std::abs(std::clamp(midyear, other->start, other->end()) - midyear) <
             UnixTime{180} * seconds_per_day;
    });
  };
  const auto unshared = std::ranges::find_if_not(single_years, is_shared);
  if (unshared == single_years.end()) return;
  warn(fmt::format(
      "{} has only the year {}, which the other stations do not share, so every weather file of a "
      "single year is taken for a typical year",
      describe(*unshared->first), unshared->second));
  for (const auto& [station, year] : single_years) lay_on_typical_year(*station->series, year);
}

}  // namespace sunmesh
