// NEDO's METPV-11, METPV-20 and METPV-ASIA: a typical year, a line for each day and element.

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "grid/mesh.hpp"
#include "io/stations/formats/fields.hpp"
#include "io/stations/formats/formats.hpp"
#include "io/text/delimited.hpp"

namespace sunmesh {
namespace {

// Places in a fixed-width line, whose fields may touch.
constexpr std::size_t hours_at = 15;
constexpr std::size_t hour_width = 5;
constexpr std::size_t line_width = hours_at + hour_width * hours_per_day;
constexpr std::size_t csv_hours_at = 4;

constexpr int no_value = 8888;
constexpr int most_elements = 10;
constexpr int least_elements = 9;
constexpr double watts_per_unit = 1e4 / seconds_per_hour;  // 0.01 MJ/m2 in an hour

/// By element number. The beam on the horizontal (2) and possible sunshine (10) follow from the
/// rest.
constexpr std::array<std::optional<ScaledElement>, most_elements> elements = {
    ScaledElement{Element::global, watts_per_unit},  std::nullopt,
    ScaledElement{Element::diffuse, watts_per_unit}, ScaledElement{Element::sunshine, 0.1},
    ScaledElement{Element::temperature, 0.1},        ScaledElement{Element::wind_direction, 22.5},
    ScaledElement{Element::wind_speed, 0.1},         ScaledElement{Element::precipitation, 0.1},
    ScaledElement{Element::snow_depth, 1},           std::nullopt};

struct Heading {
  std::string id;
  std::string name;
  double latitude = 0;
  double longitude = 0;
  double elevation_m = 0;
};

/// Id, name, latitude and longitude in degrees and minutes, elevation.
std::optional<Heading> parse_heading(const RowReader& row) {
  const std::size_t count = row.filled();
  if (count < 7 || count > 14 || row.cell(0).size() < 4 || !parse_integer(row.cell(0)) ||
      parse_number(row.cell(1))) {
    return std::nullopt;
  }
  const auto position = degrees_and_minutes(row, count - 5);
  const std::optional<double> elevation = parse_number(row.cell(count - 1));
  if (!position || !elevation) return std::nullopt;
  return Heading{station_id_of(row.cell(0)), joined_cells(row, 1, count - 5), position->first,
                 position->second, *elevation};
}

/// The reader on the heading, which may come after a title.
std::optional<Heading> find_heading(RowReader& rows) {
  for (int count = 0; count < 6 && rows.next(); ++count) {
    if (std::optional<Heading> heading = parse_heading(rows)) return heading;
    if (rows.filled() > hours_per_day || names_columns(rows)) break;
  }
  return std::nullopt;
}

/// Blanks, a sign and digits; `no_number` for anything else.
constexpr int no_number = -1000000;
inline int fixed_integer(const char* at, const char* end) {
  while (at < end && *at == ' ') ++at;
  const bool negative = at < end && *at == '-';
  if (negative) ++at;
  if (at == end) return no_number;
  int value = 0;
  for (; at < end; ++at) {
    if (!is_digit(*at)) return no_number;
    value = value * 10 + (*at - '0');
  }
  return negative ? -value : value;
}

/// The same for four places. Blanks and digits, which is nearly all, take no branch.
inline int four_places(const char* at) {
  static constexpr auto worth = [] {
    std::array<int, 256> table{};
    for (int byte = 0; byte < 256; ++byte)
      table[byte] = byte >= '0' && byte <= '9' ? byte - '0' : (byte == ' ' ? 0 : -10000);
    return table;
  }();
  const auto place = [&](int index) { return worth[static_cast<unsigned char>(at[index])]; };
  const int value = place(0) * 1000 + place(1) * 100 + place(2) * 10 + place(3);
  // Of blanks and digits, only digits have this bit: no blank may follow one.
  const int gap = (at[0] & ~at[1]) | (at[1] & ~at[2]) | ~at[3];
  return value >= 0 && (gap & 0x10) == 0 ? value : fixed_integer(at, at + 4);
}

/// METPV-20 has 1 for observed and 9 for estimated. The others follow table 5-10 of the Asian
/// database's manual, where 9 is missing; 7, sunshine from an older recorder, is a correction.
std::array<Flag, 10> remark_meanings(bool metpv20) {
  constexpr Flag observed = Flag::observed;
  constexpr Flag estimated = Flag::estimated;
  return {estimated, observed,  observed,        estimated, estimated,
          estimated, estimated, Flag::corrected, observed,  metpv20 ? estimated : Flag::missing};
}

std::optional<MetpvYear> year_in_name(const std::string& file) {
  const std::string name = folded(std::filesystem::path(file).filename().string());
  const auto starts = [&](std::string_view text, std::string_view csv) {
    return name.starts_with(text) || (name.starts_with(csv) && is_digit(name[2]));
  };
  if (starts("mea", "hm")) return MetpvYear::average;
  if (starts("max", "hx")) return MetpvYear::sunny;
  return starts("min", "hn") ? std::optional(MetpvYear::dull) : std::nullopt;
}

struct LineHead {
  int element = 0;
  int month = 0;
  int day = 0;
  double year_or_height = 0;  ///< METPV-20's source year; in the others, the anemometer's height.
};

class MetpvReader {
 public:
  MetpvReader(const Document& document, Findings& findings)
      : findings_(findings),
        delimiter_(guess_delimiter(document.text)),
        rows_(document.text, delimiter_, document.file) {}

  void read() {
    const Heading heading = *find_heading(rows_);
    const std::size_t heading_line = rows_.line();
    const std::string file = rows_.origin().file;
    const std::optional<MetpvYear> year = year_in_name(file);
    const ReadOptions& options = findings_.options;
    if (year && options.metpv_year && year != options.metpv_year) return;
    if (!next())
      throw InputError(rows_.origin(), "METPV data end after the heading: the file is cut short");

    if (fixed() && line_head().year_or_height < 0)
      throw InputError(
          rows_.origin(),
          "places 11 to 15 are neither a year nor a height, which tell METPV-20 from METPV-11");
    const bool metpv20 = line_head().year_or_height >= earliest_year;
    const bool asian = heading.id.size() == 6;
    flags_ = remark_meanings(metpv20);
    const auto source = std::make_shared<Source>(
        Source{.file = file,
               .format = metpv20 ? "METPV-20" : (asian ? "METPV-ASIA" : "METPV-11"),
               .step_s = seconds_per_hour,
               .typical = true,
               .metpv_year = year});
    Sighting& station = findings_.add(source, heading.id, heading_line);
    if (options.excludes(heading.id)) return;
    station.name = heading.name;
    station.elevation_m = heading.elevation_m;
    findings_.place(station, heading.latitude, heading.longitude);
    const bool japanese = !asian && in_japan({heading.latitude, heading.longitude});
    station.rows =
        typical_hours(source, japanese ? std::optional(japan_utc_offset_s) : std::nullopt);
    read_days(station.rows, metpv20);
  }

 private:
  bool fixed() const { return delimiter_ == ' '; }
  bool next() {
    while (fixed() ? rows_.next_line() : rows_.next()) {
      if (std::ranges::any_of(rows_.text(), is_digit)) return true;  // and so is no remark
    }
    return false;
  }

  LineHead line_head() const {
    // The daily statistics follow the hours, so a line cut inside its last hour shows too.
    if (fixed() ? rows_.text().size() < line_width
                : rows_.filled() <= csv_hours_at + hours_per_day) {
      throw InputError(rows_.origin(),
                       "the line stops before its 24 hours: is the file cut short?");
    }
    if (!fixed()) {
      const auto whole = [&](std::size_t cell) {
        return parse_integer(rows_.cell(cell)).value_or(0);
      };
      return {whole(0), whole(1), whole(2), parse_number(rows_.cell(3)).value_or(0)};
    }
    const char* at = rows_.text().data();
    return {fixed_integer(at, at + 5), fixed_integer(at + 5, at + 8),
            fixed_integer(at + 8, at + 10), parse_number(trimmed({at + 10, 5})).value_or(-1)};
  }

  void read_days(Fragment& hours, bool metpv20) {
    std::array<std::optional<std::size_t>, most_elements> column_of;
    for (std::size_t number = 0; number < elements.size(); ++number) {
      if (!elements[number] || !findings_.options.wants(elements[number]->element)) continue;
      column_of[number] = hours.columns.size();
      hours.columns.push_back({.element = elements[number]->element});
      hours.columns.back().data = {std::vector<float>(hours.times.size(), missing_value),
                                   std::vector<Flag>(hours.times.size(), Flag::missing)};
    }
    std::vector<std::array<std::size_t, most_elements>> lines(typical_days);
    int highest = metpv20 ? most_elements : least_elements;
    do {
      const LineHead head = line_head();
      const std::optional<std::size_t> day = typical_day(head.month, head.day);
      if (!day || head.element < 1 || head.element > most_elements) {
        throw InputError(rows_.origin(),
                         "the line does not start with an element from 1 to 10, a "
                         "month and a day of a common year");
      }
      const auto number = static_cast<std::size_t>(head.element - 1);
      if (lines[*day][number] != 0) {
        throw InputError(rows_.origin(), fmt::format("element {} of this day is also on line {}",
                                                     head.element, lines[*day][number]));
      }
      lines[*day][number] = rows_.line();
      highest = std::max(highest, head.element);
      if (head.day == 15 && head.year_or_height <= latest_year &&
          head.year_or_height >= earliest_year) {
        hours.source_years[head.month - 1] = static_cast<int>(head.year_or_height);
      }
      if (column_of[number]) {
        read_hours(*elements[number], hours.columns[*column_of[number]].data, *day * hours_per_day);
      }
    } while (next());

    for (std::size_t day = 0; day < typical_days; ++day) {
      for (int number = 0; number < highest; ++number) {
        if (lines[day][number] == 0) refuse_gap(number + 1, day);
        if (!column_of[number]) continue;
        hours.columns[*column_of[number]].day_lines.push_back(
            static_cast<std::int64_t>(lines[day][number]));
      }
    }
  }

  [[noreturn]] void refuse_gap(int element, std::size_t day) const {
    throw InputError(rows_.origin(),
                     fmt::format("no line has element {} for {}: is the file cut short?", element,
                                 typical_day_name(day)));
  }

  void read_hours(const ScaledElement& meaning, Column& column, std::size_t first) {
    float* values = column.values.data() + first;
    Flag* flags = column.flags.data() + first;
    const double scale = meaning.scale;
    if (!fixed()) {
      // The viewer drops the remarks, and most stations' irradiation is modelled.
      const bool modelled = meaning.element <= Element::dni;
      for (std::size_t hour = 0; hour < hours_per_day; ++hour) {
        const auto value = number_in(rows_, csv_hours_at + hour, findings_.remarks);
        if (!value || *value == no_value) continue;
        values[hour] = static_cast<float>(*value * scale);
        flags[hour] = modelled ? Flag::estimated : Flag::observed;
      }
      return;
    }
    const char* at = rows_.text().data() + hours_at;
    for (std::size_t hour = 0; hour < hours_per_day; ++hour, at += hour_width) {
      const int value = four_places(at);
      if (value == no_number || !is_digit(at[4])) {
        findings_.remarks.bad_value(
            rows_.origin(), fmt::format("hour {} is {}, not a number of four places and a remark",
                                        hour + 1, excerpt({at, hour_width})));
        continue;
      }
      const Flag flag = flags_[at[4] - '0'];
      if (flag == Flag::missing || value >= no_value || value == -999) continue;
      values[hour] = static_cast<float>(value * scale);
      flags[hour] = flag;
    }
  }

  Findings& findings_;
  char delimiter_;
  RowReader rows_;
  std::array<Flag, 10> flags_{};
};

bool is_metpv(const Document& head) {
  RowReader rows(head.text, guess_delimiter(head.text), head.file);
  if (!find_heading(rows)) return false;
  do {
    if (!rows.next()) return true;
  } while (std::ranges::none_of(rows.text(), is_digit));
  const std::optional<int> element = parse_integer(rows.cell(0));
  return (element >= 0 && element <= most_elements && rows.filled() > 12) || rows.rest().empty();
}

}  // namespace

const Format metpv_format = {
    "METPV", is_metpv,
    [](const Document& document, Findings& findings) { MetpvReader(document, findings).read(); },
    "CP932"};

}  // namespace sunmesh
