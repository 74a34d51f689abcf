// NEDO's monthly data for Asia: WRDC.txt, KIKOU5.txt, ASIAN_MET.txt and the viewer's
// worldmet_*.csv. After sections 2-4-2 and 5-2 of the manual; no real file was at hand.

#include <fmt/core.h>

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

std::optional<ScaledElement> element_of(int number) {
  switch (number) {
    case 1:
      return ScaledElement{Element::global, 1 / mj_per_day_per_watt};
    case 2:
      return ScaledElement{Element::diffuse, 1 / mj_per_day_per_watt};
    case 4:
      return ScaledElement{Element::sunshine, 1};
    case 6:
      return ScaledElement{Element::temperature, 1};
    case 9:
      return ScaledElement{Element::snow10_days, 1};
    case 11:
      return ScaledElement{Element::precipitation, 1};
    case 12:
      return ScaledElement{Element::wind_speed, 1};
    default:
      return std::nullopt;
  }
}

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
  const std::optional<int> number = parse_integer(row.cell(1));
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
std::optional<std::pair<double, double>> position_of(std::vector<int> parts) {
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
  return latitude && longitude ? std::optional(std::pair(*latitude, *longitude)) : std::nullopt;
}

std::string data_set_of(const std::string& file) {
  const std::string name = folded(file.substr(file.rfind('/') + 1));
  for (const char* known : {"WRDC", "KIKOU5", "ASIAN_MET"}) {
    if (name.starts_with(folded(known))) return known;
  }
  return "";
}

class WorldMetReader {
 public:
  WorldMetReader(const Document& document, Findings& findings)
      : findings_(findings),
        text_(with_blanks(document.text)),
        rows_(text_, ' ', document.file),
        source_(std::make_shared<Source>(Source{.file = document.file,
                                                .format = "WORLD-MET",
                                                .data_set = data_set_of(document.file)})) {}

  void read() {
    while (rows_.next()) {
      if (is_element_line(rows_)) {
        read_element();
      } else if (starts_with_id(rows_)) {
        finish_station();
        begin_station();
      } else if (is_digit(rows_.cell(0)[0]) && !findings_.sightings.empty()) {
        throw InputError(rows_.origin(),
                         "the line does not start with a station number of six digits");
      }
    }
    finish_station();
  }

 private:
  void begin_station() {
    std::size_t numbers_at = rows_.filled() - 1;
    std::vector<int> parts;
    for (; numbers_at > 1 && parts.size() < 6; --numbers_at) {
      const std::optional<int> part = parse_integer(rows_.cell(numbers_at - 1));
      if (!part || *part < 0 || *part > 999999) break;
      parts.insert(parts.begin(), *part);
    }
    const auto position = position_of(parts);
    if (!position) {
      throw InputError(rows_.origin(),
                       "a station's line must end in its latitude (DDMMH), longitude (DDDMMH) and "
                       "elevation, where H is 0 for north or east and 1 for south or west");
    }
    Sighting& station = findings_.add(source_, rows_.cell(0).substr(0, id_length), rows_.line());
    station.name =
        trimmed(joined_cells(rows_, 0, numbers_at).substr(id_length));  // country and place
    station.elevation_m = number_in(rows_, rows_.filled() - 1, findings_.remarks);
    station.had_rows = true;
    findings_.place(station, position->first, position->second);
    seen_.clear();
  }

  void finish_station() const {
    for (int number = 1; !findings_.sightings.empty() && number <= least_elements; ++number) {
      if (seen_.contains(number)) continue;
      throw InputError(rows_.origin(),
                       fmt::format("station {} has no line for element {}: is the file cut short?",
                                   findings_.sightings.back().id, number));
    }
  }

  void read_element() {
    if (findings_.sightings.empty() || findings_.sightings.back().id != rows_.cell(0)) {
      throw InputError(rows_.origin(), "the line is not under that of its station");
    }
    // Each of 13 values has a remark after it; then come the first, last and count of years.
    if (rows_.filled() != first_value + 2 * values_per_line + 3) {
      throw InputError(rows_.origin(),
                       "the line must have 12 months and the year, each with a remark, then three "
                       "numbers for the period: is the file cut short?");
    }
    Sighting& station = findings_.sightings.back();
    const int number = *parse_integer(rows_.cell(1));
    seen_.insert(number);
    const std::optional<ScaledElement> meaning = element_of(number);
    for (int month = 1; meaning && month <= months_per_year; ++month) {
      const std::size_t cell = first_value + 2 * static_cast<std::size_t>(month - 1);
      const std::optional<double> value = number_in(rows_, cell, findings_.remarks);
      if (!value) continue;
      // 2 is an estimate from sunshine, as is a value beside WRDC's 3, "not observed". Days with
      // any snow stand in for days with 10 cm.
      const std::string_view remark = rows_.cell(cell + 1);
      const bool estimated =
          remark == "2" || remark == "3" || meaning->element == Element::snow10_days;
      MonthlyRecord record{.month = month, .origin = rows_.origin()};
      record.readings[meaning->element] = {static_cast<float>(*value * meaning->scale),
                                           estimated ? Flag::estimated : Flag::observed};
      if (meaning->element == Element::global) take_period(record);
      station.monthly.push_back(record);
    }
  }

  void take_period(MonthlyRecord& record) const {
    const std::optional<int> first = parse_integer(rows_.cell(rows_.filled() - 3));
    const std::optional<int> last = parse_integer(rows_.cell(rows_.filled() - 2));
    if (first >= earliest_year && last >= first && last <= latest_year) {
      record.first_year = first;
      record.last_year = last;
    }
  }

  Findings& findings_;
  std::string text_;
  RowReader rows_;
  std::shared_ptr<const Source> source_;
  std::set<int> seen_;
};

bool is_world_met(const Document& head) {
  const std::string text = with_blanks(head.text.substr(0, 2048));
  RowReader rows(text, ' ', head.file);
  std::string station;
  for (int count = 0; count < 6 && rows.next(); ++count) {
    if (names_columns(rows)) break;
    if (is_element_line(rows)) return rows.cell(0) == station;
    station = starts_with_id(rows) ? rows.cell(0).substr(0, id_length) : "";
  }
  return false;
}

}  // namespace

const Format world_met_format = {"WORLD-MET", is_world_met,
                                 [](const Document& document, Findings& findings) {
                                   WorldMetReader(document, findings).read();
                                 }};

}  // namespace sunmesh
