// EnergyPlus weather files (EnergyPlus Auxiliary Programs, "EPW Data Dictionary").

#include <fmt/core.h>

#include <algorithm>

#include "host/quality/clock_fit.hpp"
#include "io/stations/formats/formats.hpp"
#include "io/stations/formats/weather_file.hpp"

namespace sunmesh {
namespace {

struct EpwField {
  std::size_t cell;
  Element element;
  double missing_from;
  double scale = 1;
};

/// Global comes first: settle_pvgis_clock looks for it there.
constexpr std::array<EpwField, 15> fields = {{{13, Element::global, 9999},
                                              {14, Element::dni, 9999},
                                              {15, Element::diffuse, 9999},
                                              {6, Element::temperature, 99},
                                              {7, Element::dew_point, 99},
                                              {8, Element::relative_humidity, 999},
                                              {9, Element::pressure, 999999, 0.01},
                                              {12, Element::infrared, 9999},
                                              {20, Element::wind_direction, 999},
                                              {21, Element::wind_speed, 999},
                                              {22, Element::cloud, 99},
                                              {23, Element::opaque_cloud, 99},
                                              {30, Element::snow_depth, 999},
                                              {32, Element::albedo, 999},
                                              {33, Element::precipitation, 999}}};
/// Older files end after the days since the last snow.
constexpr std::size_t shortest_row = 32;
/// LOCATION, city, state, country, data set, WMO number; then latitude, longitude, zone, elevation.
constexpr std::size_t usual_latitude_cell = 6;

/// Commas in a place's name move the position along, and some producers add fields after it.
std::optional<std::size_t> find_latitude(const RowReader& row) {
  std::optional<std::size_t> found;
  for (std::size_t cell = usual_latitude_cell; cell + 2 < row.filled(); ++cell) {
    const auto latitude = parse_degrees(row.cell(cell));
    const auto longitude = parse_degrees(row.cell(cell + 1));
    const auto zone_h = header_number(row.cell(cell + 2));
    if (!latitude || !longitude || !zone_h || std::abs(*zone_h) > 14) continue;
    const bool zone_suits = std::abs(std::remainder(*zone_h - *longitude / 15, 24)) < 4;
    if (std::abs(*latitude) <= 90 && zone_suits) return cell;
    if (!found || cell + 4 == row.filled()) found = cell;
  }
  return found;
}

WeatherSite site_of(const RowReader& row, std::size_t first) {
  WeatherSite site{.id = row.cell(first - 1),
                   .name = row.cell(1),
                   .latitude = parse_degrees(row.cell(first)),
                   .longitude = parse_degrees(row.cell(first + 1)),
                   .zone_h = header_number(row.cell(first + 2)),
                   .elevation_m = header_number(row.cell(first + 3))};
  // Meteonorm writes the zones 5.5 and 5.75 with a decimal comma.
  const std::string_view decimals = row.cell(first + 3);
  const auto next = header_number(row.cell(first + 4));
  if (next && (decimals == "5" || decimals == "75")) {
    if (const auto zone_h = parse_number(fmt::format("{}.{}", row.cell(first + 2), decimals))) {
      site.zone_h = zone_h;
      site.elevation_m = next;
    }
  }
  return site;
}

struct Header {
  int steps_per_hour = 1;
  DateTime last_day{typical_year, 12, 31};
  std::optional<double> irradiance_offset_h;  ///< From the end of the hour to PVGIS's instant.
};

void read_periods(const RowReader& row, Header& header) {
  header.steps_per_hour = row.integer(2).value_or(0);
  if (header.steps_per_hour < 1 || 60 % header.steps_per_hour != 0)
    row.refuse("the count of records in an hour must divide 60");
  RowReader parts(row.cell(row.filled() - 1), '/', "");
  if (!parts.next()) return;
  const std::size_t first = parts.integer(0) > months_per_year ? 1 : 0;
  const std::optional<int> month = parts.integer(first);
  const std::optional<int> day = parts.integer(first + 1);
  if (month && day) header.last_day = {typical_year, *month, *day};
}

/// Leaves the reader on the first row of values.
Header read_header(RowReader& rows) {
  Header header;
  while (rows.next() && !rows.integer(0)) {
    if (folded(rows.cell(0)) == "data_periods") read_periods(rows, header);
    const std::string_view comment = rows.cell(1);
    if (!folded(comment).starts_with("irradiance_time_offset")) continue;
    header.irradiance_offset_h = header_number(trimmed(comment.substr(comment.find(':') + 1)));
    if (std::abs(header.irradiance_offset_h.value_or(99)) > 24)
      rows.refuse("the irradiance time offset is not a number of hours");
  }
  if (rows.filled() == 0) rows.refuse_cut("the EPW header has no rows under it");
  return header;
}

void read_rows(RowReader& rows, int steps_per_hour, WeatherFile& file) {
  const std::size_t width = std::max(rows.filled(), shortest_row);
  do {
    const auto whole = [&](std::size_t cell) { return rows.integer(cell).value_or(-1); };
    // Producers disagree on the minute field, so the order of rows gives the minute.
    const int part = static_cast<int>(file.labels().size() % steps_per_hour) + 1;
    const int hour = std::clamp(whole(3), 0, 25);
    const DateTime end{whole(0), whole(1), whole(2), hour - 1, part * 60 / steps_per_hour};
    file.add_row(end, rows, rows.rest().empty() ? width : shortest_row);
    if (!is_valid_date(2000, end.month, end.day) || hour < 1 || hour > 24)
      rows.refuse("the row does not start with a year, month, day and an hour from 1 to 24");
  } while (rows.next());
}

/// Some producers name the day after the last, the midnight of which ends the rows.
void check_end(const DateTime& last, const DateTime& stated, const RowReader& rows,
               Remarks& remarks) {
  const auto is_stated = [&](const DateTime& date) {
    return date.month == stated.month && date.day == stated.day;
  };
  const bool whole_day = last.hour == 23 && last.minute == 60;
  if (whole_day && is_stated(last)) return;
  const int year = std::clamp(last.year, earliest_year, latest_year);
  const DateTime next = to_date_time(to_unix_time({year, last.month, last.day, 24}, 0), 0);
  if (!whole_day || !is_stated(next) || is_stated({typical_year, 12, 31})) {
    rows.refuse_cut("the rows stop before the end of DATA PERIODS");
  }
  remarks.warn("{}: DATA PERIODS ends on {} {}, but the rows end with the day before", rows.file(),
               stated.day, month_names[stated.month - 1]);
}

/// PVGIS writes instants, `offset_h` from the end of their hour. It counts its hours in UTC though
/// LOCATION names the local zone; a copy that was moved to that zone keeps the comment. The sun
/// tells which this is.
void settle_pvgis_clock(double offset_h, WeatherFile& file) {
  Mention& station = file.station();
  Fragment& rows = station.rows;
  const int step_s = file.source().step_s;
  const int zone_s = *rows.utc_offset_s;
  rows.times.shift(utc_offset_seconds(offset_h) + step_s / 2);
  const Series hours{.start = rows.times.at(0) - step_s, .step_s = step_s};
  const ClockFit fit = fit_clock(rows.columns.front().data.values, hours,
                                 station.latitude.value_or(0), station.longitude.value_or(0));
  const int fitted_s = fit.spans.empty() ? zone_s : 60 * fit.spans.front().shift_min;
  if (std::abs(std::remainder(fitted_s - zone_s, seconds_per_day)) <= std::abs(fitted_s))
    rows.times.shift(zone_s);
  file.source().clock_may_be_wrong = false;
}

void read_epw(RowReader& rows, Findings& findings) {
  const std::size_t latitude_cell = find_latitude(rows).value_or(usual_latitude_cell);
  WeatherFile file("EPW", rows.origin(), site_of(rows, latitude_cell), findings);
  file.source().said_to_be_typical = names_typical_year(rows.cell(latitude_cell - 2));
  const Header header = read_header(rows);
  file.source().step_s = seconds_per_hour / header.steps_per_hour;
  for (const EpwField& field : fields)
    file.add_column({field.element}, {{field.cell}, field.scale, field.missing_from});
  read_rows(rows, header.steps_per_hour, file);

  const DateTime last = file.labels().back();
  check_end(last, header.last_day, rows, findings.remarks);
  // A leap year without its leap day is no real year.
  file.source().typical =
      file.labels().size() == typical_days * hours_per_day * header.steps_per_hour &&
      last.month == 12 && is_valid_date(last.year, 2, 29);
  file.finish();
  if (header.irradiance_offset_h) settle_pvgis_clock(*header.irradiance_offset_h, file);
}

/// Leaves the reader on LOCATION.
bool find_location(RowReader& rows) {
  for (int count = 0; count < 5 && rows.next(); ++count) {
    if (folded(rows.cell(0)) != "location") continue;
    if (rows.filled() < 10) return rows.unfinished();
    return find_latitude(rows) || rows.number(rows.filled() - 3);
  }
  return false;
}

}  // namespace

const Format epw_format = {"EPW", find_location, read_epw};

}  // namespace sunmesh
