// The CSV weather format of NREL's System Advisor Model, in which the NSRDB is served: a line of
// names and a line of values for the site, then the names of the columns, then the rows.

#include <algorithm>

#include "base/transformed.hpp"
#include "io/stations/formats/formats.hpp"
#include "io/stations/formats/weather_file.hpp"

namespace sunmesh {
namespace {

constexpr std::array<WeatherColumn, 11> known_columns = {
    {{"ghi gh global global_horizontal global_horizontal_irradiance", Element::global},
     {"dni dn beam direct_normal direct_normal_irradiance", Element::dni},
     {"dhi df diffuse diffuse_horizontal diffuse_horizontal_irradiance", Element::diffuse},
     {"tdry temperature dry_bulb dry_bulb_temp ambient ambient_temp", Element::temperature},
     {"tdew dew_point dew_point_temperature", Element::dew_point},
     {"rh rhum humidity relative_humidity", Element::relative_humidity},
     {"pres pressure air_pressure", Element::pressure},
     {"wspd wind_speed windspeed", Element::wind_speed},
     {"wdir wind_direction", Element::wind_direction},
     {"snow snow_depth snow_cover", Element::snow_depth},
     {"alb albedo surface_albedo", Element::albedo}}};

constexpr std::string_view latitude_names = "latitude lat";
constexpr std::string_view zone_names = "time_zone timezone tz";

struct TimeCells {
  std::size_t year, month, day, hour;
  std::optional<std::size_t> minute;
};

std::optional<TimeCells> find_time_cells(const RowReader& header) {
  const auto year = find_cell(header.cells(), "year yr");
  const auto month = find_cell(header.cells(), "month mo");
  const auto day = find_cell(header.cells(), "day");
  const auto hour = find_cell(header.cells(), "hour hr");
  if (!year || !month || !day || !hour) return std::nullopt;
  return TimeCells{*year, *month, *day, *hour, find_cell(header.cells(), "minute min")};
}

/// Leaves the reader on the names of the site's fields.
bool find_site(RowReader& rows) {
  for (int count = 0; count < 5 && rows.next(); ++count) {
    if (!find_cell(rows.cells(), latitude_names) || !find_cell(rows.cells(), zone_names)) continue;
    RowReader ahead = rows;
    return ahead.next() && ahead.next() && !find_time_cells(rows) && find_time_cells(ahead);
  }
  return false;
}

DateTime time_of(const RowReader& row, const TimeCells& cells) {
  const auto whole = [&](std::size_t cell) { return row.integer(cell).value_or(-1); };
  const DateTime time{whole(cells.year), whole(cells.month), whole(cells.day), whole(cells.hour),
                      cells.minute ? whole(*cells.minute) : 0};
  if (!is_valid_date(2000, time.month, time.day) || time.hour < 0 || time.hour > 24 ||
      time.minute < 0 || time.minute > 59) {
    if (row.unfinished()) row.refuse_cut("the row stops too soon");
    row.refuse("the row has no valid month, day, hour and minute");
  }
  return time;
}

/// A unit may stand in brackets after a column's name, or in a row of `units`. SAM's own holds for
/// one that is unknown, or that is an energy: hourly files say Wh/m2 for W/m2.
void add_columns(const RowReader& header, const RowReader* units, WeatherFile& file) {
  for (const WeatherColumn& column : known_columns) {
    const auto in_brackets = [](std::string_view cell) {
      return cell.substr(std::min(cell.find_first_of("(["), cell.size()));
    };
    // Not "GHI (clear sky)".
    const auto names = transformed(header.cells(), [&](std::string_view cell) {
      const bool has_unit = find_unit(column.element, folded(in_brackets(cell))).has_value();
      return cell.substr(0, cell.size() - (has_unit ? in_brackets(cell).size() : 0));
    });
    std::optional<std::size_t> cell = find_cell(header.cells(), column.names);
    if (!cell) cell = find_cell(names, column.names);
    if (!cell) continue;
    std::string text = folded(header.cell(*cell).substr(names[*cell].size()));
    if (text.empty() && units != nullptr) text = folded(units->cell(*cell));
    Unit unit = find_unit(column.element, text).value_or(Unit{});
    if (unit.basis != Basis::as_is) unit = {};
    file.add_column({column.element},
                    {.cells = {*cell}, .scale = unit.scale, .offset = unit.offset});
  }
}

void read_sam(RowReader& rows, Findings& findings) {
  RowReader values = rows;
  values.next();
  const auto field = [&](std::string_view wanted) {
    return values.cell(find_cell(rows.cells(), wanted).value_or(values.cells().size()));
  };
  const bool from_nsrdb = folded(field("source")).starts_with("nsrdb");
  WeatherFile file(from_nsrdb ? "NSRDB" : "SAM CSV", values.origin(),
                   {.id = field("location_id id station_id station wban"),
                    .name = field("city"),
                    .latitude = parse_degrees(field(latitude_names)),
                    .longitude = parse_degrees(field("longitude lon long lng")),
                    .zone_h = header_number(field(zone_names)),
                    .elevation_m = header_number(field("elevation elev el site_elevation"))},
                   findings);
  file.source().said_to_be_typical = names_typical_year(field("source"));

  rows = values;
  rows.next();
  const std::size_t width = rows.filled();
  const TimeCells cells = *find_time_cells(rows);
  RowReader below = rows;
  const bool has_units = below.next() && !below.integer(cells.month);
  add_columns(rows, has_units ? &below : nullptr, file);
  if (has_units) rows.next();
  // With a minute, a row is an instant. Without, it is the mean of the hour that it begins.
  file.source().label = cells.minute ? TimeLabel::mid : TimeLabel::start;
  while (rows.next()) file.add_row(time_of(rows, cells), rows, width);
  const auto has_hour = [&](int hour) {
    return std::ranges::count(file.labels(), hour, &DateTime::hour) > 0;
  };
  if (!cells.minute && has_hour(24) && !has_hour(0)) file.source().label = TimeLabel::end;
  file.finish();
}

}  // namespace

const Format sam_format = {"SAM CSV", find_site, read_sam};

}  // namespace sunmesh
