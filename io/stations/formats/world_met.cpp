// NEDO's monthly data for Asia: WRDC.txt, KIKOU5.txt, ASIAN_MET.txt and the viewer's
// worldmet_*.csv. After sections 2-4-2 and 5-2 of the manual; no real file was at hand.

#include <algorithm>
#include <set>

#include "io/stations/formats/fields.hpp"
#include "io/stations/formats/formats.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t id_length = 6;
constexpr int least_elements = 10;
constexpr int most_elements = 12;
constexpr std::size_t first_value = 2;
constexpr std::size_t values_per_line = months_per_year + 1;

constexpr std::array<NumberedElement, 7> elements = {
    {{1, Element::global, 1 / mj_per_day_per_watt},
     {2, Element::diffuse, 1 / mj_per_day_per_watt},
     {4, Element::sunshine},
     {6, Element::temperature},
     {9, Element::snow10_days},
     {11, Element::precipitation},
     {12, Element::wind_speed}}};

/// The manual shows both commas and blanks between fields, so all of them separate.
std::string with_blanks(std::string_view text) {
  std::string spaced = narrowed(text);
  const bool decimal_commas = guess_delimiter(text) == ';';
  std::ranges::replace_if(
      spaced, [&](char one) { return one == ';' || one == '"' || (one == ',' && !decimal_commas); },
      ' ');
  return spaced;
}

bool starts_with_id(const RowReader& row) {
  const std::string_view first = row.cell(0);
  return std::ranges::find_if_not(first, is_digit) - first.begin() == id_length;
}

bool is_element_line(const RowReader& row) {
  const std::optional<int> number = row.integer(1);
  return starts_with_id(row) && row.cell(0).size() == id_length && number >= 1 &&
         number <= most_elements;
}

/// Degrees, two digits of minutes, then 1 for south or west.
std::optional<double> unpack_angle(int packed) {
  const int minutes = packed / 10 % 100;
  if (packed < 0 || minutes > 60 || packed % 10 > 1) return std::nullopt;
  const int degrees = packed / 1000;
  return (degrees + minutes / 60.0) * (packed % 10 == 1 ? -1 : 1);
}

/// The two angles from the numbers before the elevation. The parts of each may stand apart, or a
/// blank for the tens of minutes may cut it in two.
std::optional<Location> position_of(std::vector<int> parts) {
  const auto fuse = [&](std::size_t at, int places) {
    parts[at] = parts[at] * places + parts[at + 1];
    parts.erase(parts.begin() + static_cast<std::ptrdiff_t>(at) + 1);
  };
  if (parts.size() == 6) {
    for (const std::size_t at : {0, 1}) {
      if (parts[at] > 180 || parts[at + 1] > 60 || parts[at + 2] > 1) return std::nullopt;
      fuse(at, 100);
      fuse(at, 10);
    }
  }
  for (const std::size_t at : {0, 1}) {
    if (parts.size() > 2 && parts[at] <= (at == 0 ? 90 : 180) && parts[at + 1] < 100)
      fuse(at, 1000);
  }
  if (parts.size() != 2) return std::nullopt;
  const std::optional<double> latitude = unpack_angle(parts[0]);
  const std::optional<double> longitude = unpack_angle(parts[1]);
  return latitude && longitude ? std::optional(Location{*latitude, *longitude}) : std::nullopt;
}

std::string data_set_of(const std::string& file) {
  const std::string name = folded(file_name(file));
  for (const char* known : {"WRDC", "KIKOU5", "ASIAN_MET"}) {
    if (name.starts_with(folded(known))) return known;
  }
  return "";
}

void add_station(const RowReader& row, const std::shared_ptr<Source>& source, Findings& findings) {
  std::size_t numbers_at = row.filled() - 1;
  std::vector<int> parts;
  for (; numbers_at > 1 && parts.size() < 6; --numbers_at) {
    const std::optional<int> part = row.integer(numbers_at - 1);
    if (!part || *part < 0 || *part > 999999) break;
    parts.insert(parts.begin(), *part);
  }
  const std::optional<Location> position = position_of(parts);
  if (!position) {
    row.refuse(
        "a station's line must end in its latitude (DDMMH), longitude (DDDMMH) and elevation, "
        "where H is 0 for north or east and 1 for south or west");
  }
  Mention& station = findings.add(source, row.cell(0).substr(0, id_length), row.line());
  station.name = trimmed(joined_cells(row, 0, numbers_at).substr(id_length));  // country and place
  station.elevation_m = number_in(row, row.filled() - 1, findings.remarks);
  station.had_rows = true;
  findings.place(station, *position);
}

void read_element(const RowReader& row, Mention& station, Remarks& remarks) {
  // Each of 13 values has a remark after it; then come the first, last and count of years.
  if (row.filled() != first_value + 2 * values_per_line + 3) {
    row.refuse_cut(
        "the line must have 12 months and the year, each with a remark, then three numbers for the "
        "period");
  }
  const auto* meaning = std::ranges::find(elements, *row.integer(1), &NumberedElement::number);
  const std::optional<int> first = row.integer(row.filled() - 3);
  const std::optional<int> last = row.integer(row.filled() - 2);
  for (int month = 1; meaning != elements.end() && month <= months_per_year; ++month) {
    const std::size_t cell = first_value + 2 * static_cast<std::size_t>(month - 1);
    const std::optional<double> value = number_in(row, cell, remarks);
    if (!value) continue;
    // 2 is an estimate from sunshine, as is a value beside WRDC's 3, "not observed". Days with
    // any snow stand in for days with 10 cm.
    const bool estimated =
        is_one_of(row.cell(cell + 1), "2 3") || meaning->element == Element::snow10_days;
    MonthlyRecord& record =
        station.add_month({.month = month, .origin = row.origin()}, meaning->element,
                          *value * meaning->scale, estimated ? Flag::estimated : Flag::observed);
    if (meaning->element == Element::global && first >= earliest_year && last >= first &&
        last <= latest_year) {
      record.first_year = first;
      record.last_year = last;
    }
  }
}

void read_world_met(RowReader& file, Findings& findings) {
  const std::string text = with_blanks(file.rest());
  RowReader rows(text, ' ', file.file());
  const auto source = std::make_shared<Source>(
      Source{.file = rows.file(), .format = "WORLD-MET", .data_set = data_set_of(rows.file())});
  std::vector<Mention>& stations = findings.mentions;
  std::set<int> seen;
  const auto finish_station = [&] {
    for (int number = 1; !stations.empty() && number <= least_elements; ++number) {
      if (!seen.contains(number))
        rows.refuse_cut("station {} has no line for element {}", stations.back().id, number);
    }
    seen.clear();
  };
  while (rows.next()) {
    if (is_element_line(rows)) {
      if (stations.empty() || stations.back().id != rows.cell(0))
        rows.refuse("the line is not under that of its station");
      read_element(rows, stations.back(), findings.remarks);
      seen.insert(*rows.integer(1));
    } else if (starts_with_id(rows)) {
      finish_station();
      add_station(rows, source, findings);
    } else if (is_digit(rows.cell(0)[0]) && !stations.empty()) {
      rows.refuse("the line does not start with a station number of six digits");
    }
  }
  finish_station();
}

bool is_world_met(RowReader& file) {
  const std::string text = with_blanks(file.rest().substr(0, 2048));
  RowReader rows(text, ' ', file.file());
  std::string station;
  for (int count = 0; count < 6 && rows.next(); ++count) {
    if (names_columns(rows)) break;
    if (is_element_line(rows)) return rows.cell(0) == station;
    station = starts_with_id(rows) ? rows.cell(0).substr(0, id_length) : "";
  }
  return false;
}

}  // namespace

const Format world_met_format = {"WORLD-MET", is_world_met, read_world_met};

}  // namespace sunmesh
