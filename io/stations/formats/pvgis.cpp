// The typical years and hourly series of the European Commission's PVGIS, as CSV and as JSON.
// Times are UTC. Irradiance is an instant: at the row's time, plus the offset that a file declares.

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "io/stations/formats/formats.hpp"
#include "io/stations/formats/weather_file.hpp"

namespace sunmesh {
namespace {

constexpr std::array<WeatherColumn, 9> known_columns = {{{"g_h", Element::global},
                                                         {"gb_n", Element::dni},
                                                         {"gd_h", Element::diffuse},
                                                         {"t2m", Element::temperature},
                                                         {"rh", Element::relative_humidity},
                                                         {"sp", Element::pressure, 0.01},
                                                         {"ir_h", Element::infrared},
                                                         {"ws10m", Element::wind_speed},
                                                         {"wd10m", Element::wind_direction}}};
constexpr std::string_view time_names = "time time_utc";

struct Header {
  WeatherSite site{.zone_h = 0};
  double offset_h = 0;
  std::optional<double> slope;  ///< Of an hourly series' plane; absent if that tracks the sun.
};

/// "20160101:0010"
std::optional<DateTime> parse_time(std::string_view cell) {
  if (cell.size() != 13 || cell[8] != ':') return std::nullopt;
  const auto stamp = parse_stamp(fmt::format("{}{}", cell.substr(0, 8), cell.substr(9)));
  return stamp && stamp->has_day && stamp->has_clock ? std::optional(stamp->at) : std::nullopt;
}

/// Begins either layout. An hourly series gives its irradiance on a plane, whole or in parts: on a
/// level plane that is global, and on any other it is carried along.
WeatherFile begin_file(const Origin& origin, const Header& header,
                       std::span<const std::string_view> names, Findings& findings) {
  WeatherFile file("PVGIS", origin, header.site, findings);
  if (std::abs(header.offset_h) > 24)
    throw InputError(origin, "the irradiance time offset is more than a day");
  file.source().label = TimeLabel::mid;
  file.source().clock_may_be_wrong = false;
  file.source().typical = find_cell(names, "g_h").has_value();
  file.add_columns(names, known_columns);
  ColumnPlace plane;
  for (const char* part : {"gb_i", "gd_i", "gr_i"}) {
    if (const auto cell = find_cell(names, part)) plane.cells.push_back(*cell);
  }
  if (const auto whole = find_cell(names, "g_i"); whole && plane.cells.empty())
    plane.cells = {*whole};
  if (plane.cells.empty()) return file;
  if (header.slope == 0) {
    file.add_column({Element::global}, plane);
    if (const auto cell = find_cell(names, "gd_i")) file.add_column({Element::diffuse}, {{*cell}});
  } else {
    file.add_column({.extra = "tilted_w_m2"}, plane);
    findings.remarks.warn(
        "{}: the irradiance is on a tilted or tracking plane, so it is only carried along, as "
        "tilted_w_m2. For maps, download the series with a fixed slope of 0",
        origin.file);
  }
  return file;
}

void finish(WeatherFile& file, const Header& header) {
  file.finish();
  file.station().rows.times.shift(utc_offset_seconds(header.offset_h));
}

/// Takes a line such as "Slope: 30 deg.", whatever cells a spreadsheet has cut it into.
void read_header_line(std::string_view line, Header& header) {
  const std::size_t colon = std::min(line.find(':'), line.size());
  const std::string name = folded(line.substr(0, colon));
  line.remove_prefix(std::min(line.find_first_not_of(":,;|\"\t ", colon), line.size()));
  line = line.substr(0, line.find_first_not_of("+-.,0123456789"));
  const auto value = header_number(line.substr(0, line.find_last_not_of(',') + 1));
  if (name.starts_with("latitude")) header.site.latitude = value;
  if (name.starts_with("longitude")) header.site.longitude = value;
  if (name.starts_with("elevation")) header.site.elevation_m = value;
  if (name.starts_with("irradiance_time_offset")) header.offset_h = value.value_or(0);
  if (name == "slope") header.slope = value;
  // A level plane does not stay level on a tracker.
  if (has_part(name, "axis")) header.slope.reset();
}

bool is_table_header(std::string_view line) {
  const std::string words = '_' + folded(line) + '_';
  return has_part(words, "_time_") && !has_part(line, ':');
}

[[noreturn]] void refuse_without_hours(const Document& document) {
  throw InputError({document.file}, "has no hourly rows: is the file cut short?");
}

void read_csv(const Document& document, Findings& findings) {
  Header header;
  RowReader lines(document.text, ',', document.file);
  std::string_view table;
  std::size_t table_line = 0;
  do {
    table = lines.rest();
    table_line = lines.rest_line();
    if (!lines.next_line()) refuse_without_hours(document);
    read_header_line(lines.text(), header);
  } while (!is_table_header(lines.text()));

  RowReader row(table, guess_delimiter(table), document.file, table_line);
  row.next();
  const std::size_t width = row.filled();
  const std::optional<std::size_t> time_cell = find_cell(row.cells(), time_names);
  if (!time_cell) refuse_without_hours(document);
  WeatherFile file =
      begin_file({document.file, 1}, header, std::span(row.cells()).first(width), findings);
  // The legend under the rows has no times.
  while (row.next()) {
    const std::string_view cell = row.cell(*time_cell);
    if (cell.empty() ? row.filled() < width / 2 : !is_digit(cell[0])) continue;
    if (row.cells().size() < width) row.refuse_cut("the row stops too soon");
    const std::optional<DateTime> time = parse_time(cell);
    if (!time) row.refuse("{} is not a time as YYYYMMDD:HHMM", excerpt(cell));
    file.add_row(*time, row, width);
  }
  finish(file, header);
}

using Json = nlohmann::json;

std::optional<double> number_at(const Json& root, const std::string& path) {
  const Json::json_pointer pointer(path);
  if (!root.contains(pointer) || !root[pointer].is_number()) return std::nullopt;
  return root[pointer].get<double>();
}

void read_json(const Document& document, Findings& findings) {
  const Json root = Json::parse(document.text, nullptr, false);
  if (!root.is_object())
    throw InputError({document.file}, "is not valid JSON: is the file cut short?");
  const Header header{
      .site = {.latitude = number_at(root, "/inputs/location/latitude"),
               .longitude = number_at(root, "/inputs/location/longitude"),
               .zone_h = 0,
               .elevation_m = number_at(root, "/inputs/location/elevation")},
      .offset_h = number_at(root, "/inputs/location/irradiance_time_offset").value_or(0),
      .slope = number_at(root, "/inputs/mounting_system/fixed/slope/value")};
  Json::json_pointer path("/outputs/tmy_hourly");
  if (!root.contains(path)) path = Json::json_pointer("/outputs/hourly");
  if (!root.contains(path) || !root[path].is_array() || root[path].empty() ||
      !root[path][0].is_object())
    refuse_without_hours(document);

  std::vector<std::string_view> names;
  for (const auto& entry : root[path][0].get_ref<const Json::object_t&>())
    names.emplace_back(entry.first);
  const std::optional<std::size_t> time_cell = find_cell(names, time_names);
  if (!time_cell) refuse_without_hours(document);
  WeatherFile file = begin_file({document.file}, header, names, findings);
  std::size_t count = 0;
  for (const Json& row : root[path]) {
    const auto refuse = [&](std::string_view name, std::string_view wanted) {
      findings.remarks.bad_value({document.file}, "{} of hour {} is not {}", name, count, wanted);
    };
    ++count;
    const auto stamp = row.find(names[*time_cell]);
    const auto time = stamp != row.end() && stamp->is_string()
                          ? parse_time(stamp->get_ref<const std::string&>())
                          : std::nullopt;
    if (!time) {
      refuse(names[*time_cell], "a time as YYYYMMDD:HHMM");
      continue;
    }
    file.add_row(*time, 0, [&](std::size_t index) -> std::optional<double> {
      const auto value = row.find(names[index]);
      if (value == row.end() || value->is_null()) return std::nullopt;
      if (value->is_number() && std::abs(value->get<double>()) < 1e9) return value->get<double>();
      refuse(names[index], "a number that it can hold");
      return std::nullopt;
    });
  }
  finish(file, header);
}

bool is_json(std::string_view text) {
  return trimmed(text).starts_with('{');
}

void read_pvgis(RowReader& rows, Findings& findings) {
  (is_json(rows.rest()) ? read_json : read_csv)({rows.file(), rows.rest()}, findings);
}

/// PVGIS's other files, such as horizons and monthly means, start alike but have no times.
bool is_pvgis(RowReader& rows) {
  const auto has = [&](std::string_view text) { return has_part(rows.rest(), text); };
  if (is_json(rows.rest()))
    return has("\"tmy_hourly\"") || (has("\"inputs\"") && has("\"hourly\""));
  RowReader lines = rows;
  bool located = false;
  for (int count = 0; count < (located ? 40 : 5) && lines.next_line(); ++count) {
    const std::string_view line = lines.text();
    if (located && is_table_header(line)) return true;
    const std::size_t colon = line.find(':');
    located |= colon != line.npos && folded(line.substr(0, colon)) == "latitude_decimal_degrees";
  }
  return false;
}

}  // namespace

const Format pvgis_format = {"PVGIS", is_pvgis, read_pvgis};

}  // namespace sunmesh
