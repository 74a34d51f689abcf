#include "io/stations/weather_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <sstream>
#include <tuple>

#include "base/log.hpp"
#include "host/preparation/derived_weather.hpp"
#include "host/preparation/series_tools.hpp"
#include "host/preparation/typical_year.hpp"
#include "host/stations/totals.hpp"
#include "io/stations/columns.hpp"
#include "io/stations/write_weather.hpp"
#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

constexpr int half_hour_s = seconds_per_hour / 2;

/// An element that a simulation needs, and what EnergyPlus does in a file without it.
struct Need {
  Element element;
  std::string_view name;
  std::string_view instead;
  float stand_in = missing_value;  ///< For HASP, which must have a number.
};

constexpr std::array<Need, 8> needs = {
    {{Element::global, "irradiance", "no sun"},
     {Element::temperature, "temperature", "6 C"},
     {Element::relative_humidity, "humidity", "50 %", 50},
     {Element::pressure, "pressure", "that at sea level"},
     {Element::infrared, "infrared radiation", "a sky worked out from its stand-ins"},
     {Element::wind_speed, "wind speed", "2.5 m/s", 2.5F},
     {Element::wind_direction, "wind direction", "south", 180},
     {Element::precipitation, "rain", "dry weather"}}};

bool is_hasp(RecordFormat format) {
  return format == RecordFormat::hasp || format == RecordFormat::hasp_kcal;
}

std::string format_title(RecordFormat format) {
  if (is_hasp(format)) return "HASP";
  return format == RecordFormat::epw ? "EPW" : "METPV text";
}

std::size_t gaps_in(const Series& hours, Element element) {
  return hours.size - known_steps(hours.columns[element]);
}

/// Warns of what an EPW file lacks, and returns the same for its comment.
std::string report_epw_gaps(const Station& place) {
  const Series& hours = *place.series;
  std::vector<std::string> absent;
  std::vector<std::string> partly;
  for (const Need& need : needs) {
    const std::size_t gaps = gaps_in(hours, need.element);
    if (gaps == hours.size) {
      absent.push_back(fmt::format("{} (it takes {})", need.name, need.instead));
    } else if (gaps > 0) {
      partly.push_back(fmt::format("{} hours of {}", gaps, need.name));
    }
  }
  std::string comment;
  if (!absent.empty()) {
    comment = fmt::format("EnergyPlus will run without {}", fmt::join(absent, "; "));
    warn("the EPW file has missing elements: " + comment);
  }
  if (partly.empty()) return comment;
  const std::string gaps = fmt::format("{}", fmt::join(partly, "; "));
  warn(
      fmt::format("{}: the EPW file is missing {}. EnergyPlus takes no sun or rain in such hours, "
                  "and repeats the last value of the rest",
                  place.id, gaps));
  return comment + (comment.empty() ? "" : ". ") + "Missing: " + gaps;
}

void add_stand_ins(Station& place) {
  Series& hours = *place.series;
  add_humidity(hours, place.elevation_m);
  for (const Need& need : needs) {
    const std::size_t gaps = gaps_in(hours, need.element);
    if (gaps == 0) continue;
    if (need.element == Element::global || need.element == Element::temperature) {
      throw InputError(fmt::format("HASP has no code for missing, but {} lacks {} hours of {}",
                                   place.id, gaps, need.name));
    }
    if (is_missing(need.stand_in)) continue;
    warn(
        fmt::format("HASP has no code for missing, so where the records have no {} the file has "
                    "{}, which a simulation will take for weather",
                    need.name, need.instead));
    Column& column = hours.columns[need.element];
    column.values.resize(hours.size, missing_value);
    std::ranges::replace_if(column.values, is_missing, need.stand_in);
  }
}

}  // namespace

std::string_view ending_of(RecordFormat format) {
  constexpr std::array<std::string_view, 5> endings = {".csv", ".txt", ".epw", ".has", ".has"};
  return endings.at(static_cast<std::size_t>(format));
}

Series empty_hours(RecordFormat format, TimeRange period, int utc_offset_s, bool typical) {
  const auto date = [&](UnixTime time) { return to_date_time(time, utc_offset_s); };
  // The days that the period reaches into by more than `slack_s`.
  const auto days_within = [&](int slack_s) {
    const UnixTime start = start_of_day(period.start + slack_s, utc_offset_s);
    const UnixTime last = start_of_day(std::max(period.end - slack_s - 1, start), utc_offset_s);
    return TimeRange{start, last + seconds_per_day};
  };
  const auto fits = [&](TimeRange days) {
    const DateTime first = date(days.start);
    const DateTime last = date(days.end - 1);
    return std::tuple(last.year - 1, last.month, last.day) <
           std::tuple(first.year, first.month, first.day);
  };
  // Hours that are centred on the hour stick out by half of one, and a year of UTC by some more.
  TimeRange days = days_within(half_hour_s);
  const bool too_long = !fits(days);
  if (too_long) days = days_within(seconds_per_day / 2);
  const DateTime last = date(days.end - 1);
  const bool calendar_year =
      day_of_year(date(days.start)) == 1 && last.month == 12 && last.day == 31;
  if (!fits(days) || (format != RecordFormat::epw && !calendar_year)) {
    throw InputError(fmt::format(
        "{} holds {}, but the records run from {} to {}. Choose a year, as with --set "
        "period.years=[{},{}]",
        format_title(format), format == RecordFormat::epw ? "a year at most" : "one calendar year",
        to_iso8601(period.start, utc_offset_s), to_iso8601(period.end, utc_offset_s), last.year,
        last.year));
  }
  if (too_long) {
    warn(fmt::format(
        "a weather file holds a year at most, so hours before {} or after {} are left out",
        to_iso8601(days.start, utc_offset_s), to_iso8601(days.end, utc_offset_s)));
  }
  Series hours{.start = days.start,
               .size = static_cast<std::size_t>((days.end - days.start) / seconds_per_hour),
               .utc_offset_s = utc_offset_s,
               .typical = typical};
  if (is_hasp(format)) {
    hours.start += half_hour_s;
    hours.label_s = half_hour_s;
  }
  return hours;
}

std::string WeatherFileWriter::derive(Station& place) {
  const std::vector<std::string> derived = add_air_and_sky(place);
  if (derived.empty()) return {};
  const std::string list = fmt::format("{}", fmt::join(derived, "; "));
  if (noted_.insert(list).second) note("derived: " + list);
  return "Derived: " + list + ". ";
}

std::string WeatherFileWriter::text(Station place, const std::string& title) {
  Series& hours = *place.series;
  if (const std::size_t filled = is_hasp(format_) ? fill_gaps(hours, location_of(place)) : 0)
    warn(fmt::format("{}: gaps in {} hours were filled from those around them", place.id, filled));
  add_components(place, split_);
  std::ostringstream out;
  if (format_ == RecordFormat::metpv) {
    if (const std::size_t gaps = gaps_in(hours, Element::global))
      warn(fmt::format("{}: {} hours have no irradiance, and are written as missing", place.id,
                       gaps));
    write_metpv(out, place, hours);
  } else if (format_ == RecordFormat::epw) {
    std::string remarks = derive(place);
    remarks += report_epw_gaps(place);
    write_epw(out, place, hours, title,
              place.elevation_m ? remarks : "The elevation is unknown. " + remarks);
  } else {
    add_stand_ins(place);
    derive(place);
    if (gaps_in(hours, Element::infrared) > 0)
      throw InputError(
          fmt::format("HASP needs night radiation, but {} has no cloud or infrared "
                      "radiation for days without sun",
                      place.id));
    const std::string_view unit = format_ == RecordFormat::hasp ? "0.01MJ/m2" : "kcal/m2";
    if (noted_.emplace(unit).second) {
      note(fmt::format("HASP states no unit or zone: radiation is in {} an hour, at UTC{:+g}", unit,
                       static_cast<double>(hours.utc_offset_s) / seconds_per_hour));
    }
    write_hasp(out, hours, find_unit(Element::global, folded(unit))->scale / seconds_per_hour);
  }
  return std::move(out).str();
}

}  // namespace sunmesh
