// Writes a typical year in the text of METPV-20.

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "host/preparation/series_tools.hpp"
#include "io/stations/write_weather.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t days_per_year = 365;
constexpr long none = 8888;
constexpr double hundredths_mj_per_watt_hour = 0.36;
constexpr double degrees_per_point = 22.5;

/// One element of one day, in the file's units.
struct Row {
  std::array<long, hours_per_day> values{};
  std::array<bool, hours_per_day> observed{};
};

/// Which daily figures an element has besides its maximum (NEDO's Asian database manual, table
/// 5-9).
struct Figures {
  bool minimum = false;
  bool sum = false;
  bool mean = false;
};

Row row_of(const Column& column, std::size_t day, double scale) {
  Row row;
  for (std::size_t hour = 0; hour < hours_per_day; ++hour) {
    const std::size_t step = day * hours_per_day + hour;
    const double value = column.at(step) * scale;
    // What does not fit four characters would shift the fields after it.
    row.values[hour] = value > -999 && value < none - 1 ? std::lround(value) : none;
    row.observed[hour] = row.values[hour] != none && column.flag(step) == Flag::observed;
  }
  return row;
}

/// On the horizontal. The difference of the rounded values, so that the parts add up in the file.
Row beam_row(const Row& global, const Row& diffuse) {
  Row beam;
  for (std::size_t hour = 0; hour < hours_per_day; ++hour) {
    const bool known = global.values[hour] != none && diffuse.values[hour] != none;
    beam.values[hour] = known ? std::max(global.values[hour] - diffuse.values[hour], 0L) : none;
    beam.observed[hour] = global.observed[hour] && diffuse.observed[hour];
  }
  return beam;
}

Column compass_points(Column column) {
  for (float& value : column.values) value = static_cast<float>(compass_point(value));
  return column;
}

Column possible_sunshine(const Station& place, const Series& year) {
  Column column;
  for (const StepSun& sun : sun_of(year, location_of(place)))
    column.values.push_back(static_cast<float>(sun.lit_fraction));
  column.flags.assign(year.size, Flag::estimated);
  return column;
}

/// The maximum is the value at the hour where `peak_of` peaks.
std::string figures_of(const Row& row, Figures figures, const Row& peak_of) {
  const auto has_gap = [](const Row& r) { return std::ranges::count(r.values, none) > 0; };
  if (has_gap(row) || has_gap(peak_of)) return fmt::format("{0:5}{0:5}{0:5}{0:5}", none);
  const auto peak = std::ranges::max_element(peak_of.values) - peak_of.values.begin();
  const long sum = std::accumulate(row.values.begin(), row.values.end(), 0L);
  return fmt::format("{:5}{:5}{:5}{:5}", row.values[static_cast<std::size_t>(peak)],
                     figures.minimum ? std::ranges::min(row.values) : none,
                     figures.sum ? sum : none,
                     figures.mean ? std::lround(static_cast<double>(sum) / hours_per_day) : none);
}

/// Degrees and minutes. The sign goes on the degrees, "-0" too.
std::string angle_text(double angle) {
  const long tenths_of_minutes = std::lround(std::abs(angle) * 600);
  return fmt::format("{:>5}{:5.1f}",
                     fmt::format("{}{}", angle < 0 ? "-" : "", tenths_of_minutes / 600),
                     static_cast<double>(tenths_of_minutes % 600) / 10);
}

/// Columns are counted in bytes, so only plain ASCII keeps them in place.
std::string name_field(const Station& place) {
  constexpr std::size_t width = 20;
  const bool plain = !place.name.empty() &&
                     std::ranges::all_of(place.name, [](char c) { return c >= ' ' && c <= '~'; });
  std::string name = plain ? place.name.substr(0, width) : "-";
  std::ranges::replace(name, ' ', '_');
  return fmt::format("{:<{}}", name, width);
}

}  // namespace

double compass_point(double degrees) {
  const double point = std::round(degrees / degrees_per_point);
  return point == 0 && degrees > 0 ? 16 : point;
}

void write_metpv(std::ostream& out, const Station& place, const Series& year) {
  if (year.step_s != seconds_per_hour || year.size != days_per_year * hours_per_day) {
    throw InputError(fmt::format("METPV text holds 8,760 hours, but {} has {} steps of {} s",
                                 place.id, year.size, year.step_s));
  }
  std::string id = place.id;
  std::ranges::replace(id, ' ', '_');
  out << fmt::format("{:>5} {}{}{}{:8.1f}\n", id, name_field(place), angle_text(place.latitude),
                     angle_text(place.longitude), place.elevation_m.value_or(0));
  const Column points = compass_points(year.columns[Element::wind_direction]);
  const Column possible = possible_sunshine(place, year);
  for (std::size_t day = 0; day < days_per_year; ++day) {
    const DateTime date = to_date_time(year.step_start(day * hours_per_day), year.utc_offset_s);
    const int source_year = year.source_years[static_cast<std::size_t>(date.month - 1)];
    int element = 0;
    const auto write = [&](const Row& row, Figures figures, const Row* peak_of = nullptr) {
      out << fmt::format("{:05} {:2}{:2}{:5}", ++element, date.month, date.day,
                         source_year != 0 ? source_year : date.year);
      for (std::size_t hour = 0; hour < hours_per_day; ++hour) {
        out << fmt::format("{:4}{}", row.values[hour], row.observed[hour] ? 1 : 9);
      }
      out << figures_of(row, figures, peak_of != nullptr ? *peak_of : row)
          << fmt::format("{:5}\n", day + 1);
    };
    const Row global = row_of(year.columns[Element::global], day, hundredths_mj_per_watt_hour);
    const Row diffuse = row_of(year.columns[Element::diffuse], day, hundredths_mj_per_watt_hour);
    const Row speed = row_of(year.columns[Element::wind_speed], day, 10);
    write(global, {.sum = true});
    write(beam_row(global, diffuse), {.sum = true});
    write(diffuse, {.sum = true});
    write(row_of(year.columns[Element::sunshine], day, 10), {.sum = true});
    write(row_of(year.columns[Element::temperature], day, 10), {.minimum = true, .mean = true});
    write(row_of(points, day, 1), {}, &speed);
    write(speed, {.mean = true});
    write(row_of(year.columns[Element::precipitation], day, 10), {.sum = true});
    write(row_of(year.columns[Element::snow_depth], day, 1), {});
    write(row_of(possible, day, 10), {.sum = true});
  }
}

}  // namespace sunmesh
