// Writes hourly records for HASP.

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "host/preparation/series_tools.hpp"
#include "io/stations/write_weather.hpp"
#include "kernels/physics/air.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t lines_per_day = 7;

/// An hour's number in each line of its day.
std::array<double, lines_per_day> numbers_at(const Series& hours, std::size_t hour,
                                             double watts_per_unit) {
  const auto at = [&](Element element) { return double{hours.columns[element].at(hour)}; };
  const double night_radiation = black_body_w_m2(at(Element::temperature)) - at(Element::infrared);
  return {10 * (at(Element::temperature) + 50), 10 * at(Element::humidity_ratio),
          at(Element::dni) / watts_per_unit,    at(Element::diffuse) / watts_per_unit,
          night_radiation / watts_per_unit,     compass_point(at(Element::wind_direction)),
          10 * at(Element::wind_speed)};
}

}  // namespace

void write_hasp(std::ostream& out, const Series& hours, double watts_per_unit) {
  for (std::size_t first = 0; first < hours.size; first += hours_per_day) {
    const DateTime date = to_date_time(hours.step_start(first), hours.utc_offset_s);
    if (date.month == 2 && date.day == 29) continue;
    std::array<std::string, lines_per_day> lines;
    for (std::size_t hour = first; hour < first + hours_per_day; ++hour) {
      const auto numbers = numbers_at(hours, hour, watts_per_unit);
      for (std::size_t line = 0; line < lines_per_day; ++line) {
        const long number = std::lround(numbers[line]);
        if (number < -99 || number > 999) {
          throw InputError(
              fmt::format("HASP has three places for a number, but line {} of {} {} "
                          "would hold {}",
                          line + 1, date.day, month_names.at(date.month - 1), number));
        }
        lines[line] += fmt::format("{:3}", number);
      }
    }
    for (std::size_t line = 0; line < lines_per_day; ++line) {
      out << fmt::format("{}{:2}{:2}{:2}{}{}\n", lines[line], date.year % 100, date.month, date.day,
                         weekday_of(date) + 1, line + 1);
    }
  }
}

}  // namespace sunmesh
