// Writes hourly records for EnergyPlus.

#include <fmt/format.h>

#include <algorithm>

#include "base/version.hpp"
#include "host/preparation/series_tools.hpp"
#include "io/stations/write_weather.hpp"
#include "kernels/physics/ephemeris.hpp"

namespace sunmesh {
namespace {

/// EPW has no quoting.
std::string as_field(std::string text) {
  std::ranges::replace_if(text, [](char c) { return c == ',' || c == '\n' || c == '\r'; }, ' ');
  return text;
}

DateTime start_of(const Series& hours, std::size_t step) {
  return to_date_time(hours.step_start(step), hours.utc_offset_s);
}

bool has_leap_day(const Series& hours) {
  for (std::size_t step = 0; step < hours.size; step += hours_per_day) {
    const DateTime date = start_of(hours, step);
    if (date.month == 2 && date.day == 29) return true;
  }
  return false;
}

constexpr std::array<std::string_view, 7> weekday_names = {
    "Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"};

std::string header(const Station& place, const Series& hours, const std::string& title,
                   const std::string& remarks) {
  const DateTime first = start_of(hours, 0);
  const DateTime last = start_of(hours, hours.size - 1);
  return fmt::format(
      "LOCATION,{},-,-,sunmesh {},{},{:.4f},{:.4f},{:g},{:.1f}\n"
      "DESIGN CONDITIONS,0\nTYPICAL/EXTREME PERIODS,0\nGROUND TEMPERATURES,0\n"
      "HOLIDAYS/DAYLIGHT SAVINGS,{},0,0,0\nCOMMENTS 1,{}\nCOMMENTS 2,{}\n"
      "DATA PERIODS,1,1,Data,{},{}/{},{}/{}\n",
      as_field(place.name.empty() ? place.id : place.name), version(), as_field(place.id),
      place.latitude, place.longitude, static_cast<double>(hours.utc_offset_s) / seconds_per_hour,
      place.elevation_m.value_or(0), has_leap_day(hours) ? "Yes" : "No", as_field(title),
      as_field(remarks), weekday_names.at(weekday_of(first)), first.month, first.day, last.month,
      last.day);
}

}  // namespace

void write_epw(std::ostream& out, const Station& place, const Series& hours,
               const std::string& title, const std::string& remarks) {
  out << header(place, hours, title, remarks);
  const Frame<double> frame = frame_at(place.latitude, place.longitude);
  const auto steps = sun_steps(static_cast<double>(hours.start), seconds_per_hour, hours.size);
  for (std::size_t step = 0; step < hours.size; ++step) {
    using enum Element;
    const auto field = [&](Element element, int decimals, const char* missing_code) -> std::string {
      const double value = hours.columns[element].at(step) * (element == pressure ? 100.0 : 1.0);
      return is_missing(value) ? missing_code : fmt::format("{:.{}f}", value, decimals);
    };
    const DateTime date = start_of(hours, step);
    const int source_year = hours.source_years[static_cast<std::size_t>(date.month - 1)];
    out << fmt::format("{},{},{},{},60,?,", source_year != 0 ? source_year : date.year, date.month,
                       date.day, date.hour + 1);
    out << fmt::format("{},{},{},{},", field(temperature, 1, "99.9"), field(dew_point, 1, "99.9"),
                       field(relative_humidity, 0, "999"), field(pressure, 0, "999999"));
    const Sunlit<double> lit = sunlit(sun_path(frame, steps[step]));
    const double normal = steps[step].extraterrestrial * lit.part.fraction;
    out << fmt::format("{:.0f},{:.0f},{},{},{},{},999999,999999,999999,9999,", normal * lit.sun.up,
                       normal, field(infrared, 0, "9999"), field(global, 0, "9999"),
                       field(dni, 0, "9999"), field(diffuse, 0, "9999"));
    out << fmt::format(
        "{},{},{},{},9999,99999,9,999999999,999,0.999,{},99,{},{},{}\n",
        field(wind_direction, 0, "999"), field(wind_speed, 1, "999"), field(cloud, 0, "99"),
        field(opaque_cloud, 0, "99"), field(snow_depth, 0, "999"), field(albedo, 2, "999"),
        field(precipitation, 1, "999"), is_missing(hours.columns[precipitation].at(step)) ? 99 : 1);
  }
}

}  // namespace sunmesh
