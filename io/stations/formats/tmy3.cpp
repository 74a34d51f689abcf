// NREL's Typical Meteorological Year 3 (Wilcox and Marion, 2008, doi:10.2172/928611), and
// SolarAnywhere's two layouts: TMY3's and its own. Both add a description to TMY3's line of the
// site.

#include <algorithm>

#include "io/stations/formats/formats.hpp"
#include "io/stations/formats/weather_file.hpp"

namespace sunmesh {
namespace {

constexpr std::array<WeatherColumn, 14> known_columns = {
    {{"ghi_w_m2 global_horizontal_irradiance_ghi_w_m2", Element::global},
     {"dni_w_m2 direct_normal_irradiance_dni_w_m2", Element::dni},
     {"dhi_w_m2 diffuse_horizontal_irradiance_dif_w_m2 diffuse_horizontal_irradiance_dhi_w_m2",
      Element::diffuse},
     {"totcld_tenths", Element::cloud},
     {"opqcld_tenths", Element::opaque_cloud},
     {"dry_bulb_c ambienttemperature_deg_c", Element::temperature},
     {"dew_point_c", Element::dew_point},
     {"rhum_% relative_humidity_%", Element::relative_humidity},
     {"pressure_mbar", Element::pressure},
     {"wdir_degrees", Element::wind_direction},
     {"wspd_m_s windspeed_m_s", Element::wind_speed},
     {"alb_unitless albedo", Element::albedo},
     {"snow_depth_m", Element::snow_depth, 100},
     {"liquid_precipitation_kg_m2", Element::precipitation}}};

constexpr std::string_view date_name = "date_mm_dd_yyyy";
constexpr std::string_view local_time_name = "observationtime_lst";
constexpr std::size_t description_cell = 7;

/// Leaves the reader on the line of the site, which is above that of the columns.
bool find_site(RowReader& rows) {
  for (int count = 0; count < 5 && rows.next(); ++count) {
    RowReader ahead = rows;
    if (rows.filled() >= description_cell && ahead.next() &&
        (find_cell(ahead.cells(), date_name) || find_cell(ahead.cells(), local_time_name)))
      return true;
  }
  return false;
}

/// From a description such as "Type: Timeseries / Averaging Method: End of Period".
TimeLabel label_of(const std::string& description) {
  const auto averaged = [&](const char* how) {
    return has_part(description, std::string("averaging_method_") + how);
  };
  if (averaged("start") || averaged("begin")) return TimeLabel::start;
  return averaged("mid") || averaged("cent") || averaged("top") ? TimeLabel::mid : TimeLabel::end;
}

DateTime time_of(const RowReader& row, std::size_t date_cell, std::size_t clock_cell) {
  const std::optional<Stamp> date = parse_stamp(row.cell(date_cell), DateOrder::month_first);
  const std::optional<Stamp> clock =
      clock_cell == date_cell ? date : parse_stamp(row.cell(clock_cell));
  // Spreadsheets leave the time off a midnight that is in one cell with its date.
  if (!date || !date->has_day || !clock || (!clock->has_clock && clock_cell != date_cell)) {
    if (row.unfinished()) row.refuse_cut("the row stops too soon");
    row.refuse("the row has no date as MM/DD/YYYY and time as HH:MM");
  }
  return {date->at.year, date->at.month, date->at.day, clock->at.hour, clock->at.minute};
}

void read_tmy3(RowReader& rows, Findings& findings) {
  const std::string description = folded(joined_cells(rows, description_cell, rows.filled()));
  const bool from_vendor = has_part(description, "type_");
  WeatherFile file(from_vendor ? "SolarAnywhere" : "TMY3", rows.origin(),
                   {.id = rows.cell(0),
                    .name = rows.cell(1),
                    .latitude = parse_degrees(rows.cell(4)),
                    .longitude = parse_degrees(rows.cell(5)),
                    .zone_h = header_number(rows.cell(3)),
                    .elevation_m = header_number(rows.cell(6))},
                   findings);
  file.source().label = label_of(description);

  rows.next();
  const std::size_t width = rows.filled();
  const auto whole_time = find_cell(rows.cells(), local_time_name);
  const std::size_t date_cell = whole_time ? *whole_time : *find_cell(rows.cells(), date_name);
  const std::size_t clock_cell =
      whole_time ? date_cell : find_cell(rows.cells(), "time_hh_mm").value_or(date_cell + 1);
  file.add_columns(rows.cells(), known_columns);
  while (rows.next()) file.add_row(time_of(rows, date_cell, clock_cell), rows, width);

  const bool standard = !from_vendor && !whole_time;
  if (standard) require_whole_year(file.labels().size(), rows, "TMY3");
  file.source().typical = standard || has_part(description, "type_typical");
  file.finish();
}

}  // namespace

const Format tmy3_format = {"TMY3", find_site, read_tmy3};

}  // namespace sunmesh
