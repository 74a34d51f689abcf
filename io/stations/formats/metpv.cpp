// NEDO's METPV-11, METPV-20 and METPV-ASIA: a typical year, a line for each day and element.

#include <algorithm>
#include <cstring>

#include "grid/mesh.hpp"
#include "io/stations/formats/fields.hpp"
#include "io/stations/formats/formats.hpp"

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

/// The beam on the horizontal (2) and possible sunshine (10) follow from the rest.
constexpr std::array<NumberedElement, 8> elements = {{{1, Element::global, watts_per_unit},
                                                      {3, Element::diffuse, watts_per_unit},
                                                      {4, Element::sunshine, 0.1},
                                                      {5, Element::temperature, 0.1},
                                                      {6, Element::wind_direction, 22.5},
                                                      {7, Element::wind_speed, 0.1},
                                                      {8, Element::precipitation, 0.1},
                                                      {9, Element::snow_depth}}};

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

/// METPV-20 has 1 for observed and 9 for estimated. The others follow table 5-10 of the Asian
/// database's manual, where 9 is missing; 7, sunshine from an older recorder, is a correction.
using RemarkMeanings = std::array<Flag, 10>;
RemarkMeanings remark_meanings(bool metpv20) {
  constexpr Flag observed = Flag::observed;
  constexpr Flag estimated = Flag::estimated;
  return {estimated, observed,  observed,        estimated, estimated,
          estimated, estimated, Flag::corrected, observed,  metpv20 ? estimated : Flag::missing};
}

std::optional<MetpvYear> year_in_name(const std::string& file) {
  const std::string name = folded(file_name(file));
  const auto starts = [&](std::string_view text, std::string_view csv) {
    return name.starts_with(text) || (name.starts_with(csv) && is_digit(name[2]));
  };
  if (starts("mea", "hm")) return MetpvYear::average;
  if (starts("max", "hx")) return MetpvYear::sunny;
  return starts("min", "hn") ? std::optional(MetpvYear::dull) : std::nullopt;
}

/// As NEDO serves it. Its viewer saves CSV.
bool is_fixed(const RowReader& rows) {
  return rows.delimiter() == ' ';
}

/// Moves to the next line of hours, past remarks.
bool next_hours(RowReader& rows) {
  while (is_fixed(rows) ? rows.next_line() : rows.next()) {
    if (std::ranges::none_of(rows.text(), is_digit)) continue;
    // The daily statistics follow the hours, so a line cut inside its last hour shows too.
    if (is_fixed(rows) ? rows.text().size() < line_width
                       : rows.filled() <= csv_hours_at + hours_per_day)
      rows.refuse_cut("the line stops before its 24 hours");
    return true;
  }
  return false;
}

/// Element, month and day.
std::array<int, 3> line_head(const RowReader& row) {
  if (!is_fixed(row))
    return {row.integer(0).value_or(0), row.integer(1).value_or(0), row.integer(2).value_or(0)};
  const char* at = row.text().data();
  return {fixed_integer(at, at + 5), fixed_integer(at + 5, at + 8), fixed_integer(at + 8, at + 10)};
}

/// METPV-20's source year; in the others, the anemometer's height.
double year_or_height(const RowReader& row) {
  if (!is_fixed(row)) return row.number(3).value_or(0);
  return parse_number(trimmed(row.text().substr(10, 5))).value_or(-1);
}

Reading csv_hour(const RowReader& row, std::size_t hour, const NumberedElement& meaning,
                 Remarks& remarks) {
  const std::optional<double> value = number_in(row, csv_hours_at + hour, remarks);
  if (!value || *value == no_value) return {};
  // The viewer drops the remarks.
  return {static_cast<float>(*value * meaning.scale), flag_in_typical_year(meaning.element)};
}

Reading refuse_hour(const RowReader& row, std::size_t hour, Remarks& remarks) {
  remarks.bad_value(row.origin(), "hour {} is {}, not a number of four places and a remark",
                    hour + 1, excerpt(row.text().substr(hours_at + hour * hour_width, hour_width)));
  return {};
}

/// Fills the 24 steps of `column` from `first` on.
void read_hours(const RowReader& row, const NumberedElement& meaning,
                const RemarkMeanings& remark_flags, Column& column, std::size_t first,
                Remarks& remarks) {
  const auto set = [values = &column.values[first], flags = &column.flags[first]](std::size_t hour,
                                                                                  Reading reading) {
    values[hour] = reading.value;
    flags[hour] = reading.flag;
  };
  if (!is_fixed(row)) {
    for (std::size_t hour = 0; hour < hours_per_day; ++hour)
      set(hour, csv_hour(row, hour, meaning, remarks));
    return;
  }
  const char* at = row.text().data() + hours_at;
  for (std::size_t hour = 0; hour < hours_per_day; ++hour, at += hour_width) {
    // Most hours have no sun, rain or snow.
    const int value = std::memcmp(at, "   0", 4) == 0 ? 0 : fixed_integer(at, at + 4);
    if (value == no_number || !is_digit(at[4])) {
      set(hour, refuse_hour(row, hour, remarks));
      continue;
    }
    const Flag flag = remark_flags[at[4] - '0'];
    const bool known = flag != Flag::missing && value < no_value && value != -999;
    set(hour, known ? Reading{static_cast<float>(value * meaning.scale), flag} : Reading{});
  }
}

void read_days(RowReader& rows, bool metpv20, Fragment& hours, Findings& findings) {
  std::vector<NumberedElement> wanted;  // one for each column
  for (const NumberedElement& meaning : elements) {
    if (!findings.options.wants(meaning.element)) continue;
    wanted.push_back(meaning);
    hours.columns.push_back(
        {.element = meaning.element,
         .data = {std::vector<float>(hours.times.size()), std::vector<Flag>(hours.times.size())}});
  }
  const RemarkMeanings flags = remark_meanings(metpv20);
  std::vector<std::array<std::int64_t, most_elements + 1>> lines(typical_days);
  int highest = metpv20 ? most_elements : least_elements;
  do {
    const auto [number, month, day_of_month] = line_head(rows);
    const std::optional<std::size_t> day = typical_day(month, day_of_month);
    if (!day || number < 1 || number > most_elements) {
      rows.refuse(
          "the line does not start with an element from 1 to 10, a month and a day of a common "
          "year");
    }
    std::int64_t& line = lines[*day][number];
    if (line != 0) rows.refuse("element {} of this day is also on line {}", number, line);
    line = static_cast<std::int64_t>(rows.line());
    highest = std::max(highest, number);
    if (day_of_month == 15 && is_plausible_year(year_or_height(rows)))
      hours.source_years[month - 1] = static_cast<int>(year_or_height(rows));
    const auto meaning = std::ranges::find(wanted, number, &NumberedElement::number);
    if (meaning == wanted.end()) continue;
    Column& column = hours.columns[meaning - wanted.begin()].data;
    read_hours(rows, *meaning, flags, column, *day * hours_per_day, findings.remarks);
  } while (next_hours(rows));

  for (std::size_t day = 0; day < typical_days; ++day) {
    for (int number = 1; number <= highest; ++number) {
      if (lines[day][number] == 0)
        rows.refuse_cut("no line has element {} for {}", number, typical_day_name(day));
    }
    for (std::size_t column = 0; column < wanted.size(); ++column)
      hours.columns[column].day_lines.push_back(lines[day][wanted[column].number]);
  }
}

void read_metpv(RowReader& heading, Findings& findings) {
  const std::optional<MetpvYear> year = year_in_name(heading.file());
  if (year && findings.options.metpv_year && year != findings.options.metpv_year) return;
  RowReader rows = heading;
  if (!next_hours(rows)) rows.refuse("METPV data end after the heading: the file is cut short");
  if (is_fixed(rows) && year_or_height(rows) < 0) {
    rows.refuse(
        "places 11 to 15 are neither a year nor a height, which tell METPV-20 from METPV-11");
  }
  const bool metpv20 = year_or_height(rows) >= earliest_year;
  const bool asian = station_id_of(heading.cell(0)).size() == 6;
  const Source source{.file = rows.file(),
                      .format = metpv20 ? "METPV-20" : (asian ? "METPV-ASIA" : "METPV-11"),
                      .step_s = seconds_per_hour,
                      .typical = true,
                      .metpv_year = year};
  Mention& station = add_nedo_station(heading, 0, source, findings);
  if (findings.options.excludes(station.id)) return;
  const bool japanese =
      !asian && station.latitude && in_japan({*station.latitude, *station.longitude});
  set_typical_hours(station.rows, japanese ? std::optional(japan_utc_offset_s) : std::nullopt);
  read_days(rows, metpv20, station.rows, findings);
}

/// Whether a line of hours follows, or a file cut short ends.
bool has_hours_below(RowReader rows) {
  do {
    if (!rows.next()) return true;
  } while (std::ranges::none_of(rows.text(), is_digit));
  const std::optional<int> element = rows.integer(0);
  return (element >= 0 && element <= most_elements && rows.filled() > 12) || rows.rest().empty();
}

/// As sunmesh writes it for a station whose id is no number of NEDO's.
bool heads_hours_under_any_id(const RowReader& row) {
  const std::size_t cells = row.filled();
  RowReader below = row;
  return cells >= 7 && cells <= 14 && degrees_and_minutes(row, cells - 5) && below.next() &&
         below.filled() > hours_per_day && has_hours_below(row);
}

/// It may come after a title.
bool find_heading(RowReader& rows) {
  for (int count = 0; count < 6 && rows.next(); ++count) {
    if (rows.filled() <= 14 && rows.cell(0).size() >= 4 && is_nedo_heading(rows, 0))
      return has_hours_below(rows);
    if (heads_hours_under_any_id(rows)) return true;
    if (rows.filled() > hours_per_day || names_columns(rows)) break;
  }
  return false;
}

}  // namespace

const Format metpv_format = {"METPV", find_heading, read_metpv, "CP932"};

}  // namespace sunmesh
