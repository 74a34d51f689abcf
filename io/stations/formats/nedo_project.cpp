// Hours from NEDO's overseas projects, a file for each month. After sections 2-4-4 and 5-4 of the
// Asian database's manual; no real file was at hand.

#include <algorithm>
#include <map>

#include "io/stations/formats/fields.hpp"
#include "io/stations/formats/formats.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t hours_at = 3;
constexpr std::size_t row_length = hours_at + hours_per_day;

struct Meaning {
  std::optional<Element> element;
  std::string_view extra;
  double scale = 1;
};

constexpr std::array<Meaning, 9> meanings = {{{Element::global, "", 1e6 / seconds_per_hour},
                                              {std::nullopt, "tilted1_mj_m2"},
                                              {std::nullopt, "tilted2_mj_m2"},
                                              {Element::sunshine},
                                              {Element::temperature},
                                              {Element::wind_direction, "", 22.5},
                                              {Element::wind_speed},
                                              {Element::precipitation},
                                              {Element::snow_depth}}};

bool find_first_row(RowReader& rows) {
  for (int count = 0; count < 5 && rows.next(); ++count) {
    if (names_columns(rows) && !rows.cell(0).starts_with("要素")) break;
    if (!rows.integer(0)) continue;
    return rows.filled() > hours_at && rows.cells().size() >= row_length &&
           rows.filled() <= row_length && rows.integer(0) == 1 && parse_month(rows.cell(1)) &&
           rows.integer(2) >= 1;
  }
  return false;
}

struct FileName {
  std::string station;
  int year = 0;
  int month = 0;
};

/// "5-200003.csv" in the archive; "country(place)-20000301.csv" from the viewer.
FileName parse_file_name(const std::string& file) {
  const std::string name = narrowed(file_name(file));
  const std::size_t dash = name.rfind('-');
  const std::string date = name.substr(dash + 1, name.find('.', dash + 1) - dash - 1);
  const std::optional<Stamp> stamp = parse_stamp(trimmed(date));
  if (dash == std::string::npos || dash == 0 || !stamp || !is_plausible_year(stamp->at.year)) {
    throw InputError({file},
                     "NEDO-PROJECT files have their year only in their name, which must be as NEDO "
                     "gives it: STATION-YYYYMM.csv");
  }
  return {std::string(trimmed(std::string_view(name).substr(0, dash))), stamp->at.year,
          stamp->at.month};
}

/// One element of one day.
struct Line {
  std::int64_t number = 0;
  std::vector<float> values;
};
using Days = std::map<int, std::array<Line, meanings.size()>>;

Days read_days(RowReader& rows, const FileName& name, Remarks& remarks) {
  Days days;
  do {
    if (rows.cells().size() < row_length) rows.refuse_cut("the line stops before its 24 hours");
    const auto element = static_cast<std::size_t>(rows.integer(0).value_or(0) - 1);
    const int day = rows.integer(2).value_or(0);
    if (element >= meanings.size() || parse_month(rows.cell(1)) != name.month ||
        !is_valid_date(name.year, name.month, day)) {
      rows.refuse("the line does not start with an element from 1 to 9 and a day of {} {}",
                  month_names[name.month - 1], name.year);
    }
    Line& line = days[day][element];
    if (line.number != 0) rows.refuse("this element and day are also on line {}", line.number);
    line.number = static_cast<std::int64_t>(rows.line());
    for (std::size_t cell = hours_at; cell < row_length; ++cell) {
      const double value = number_in(rows, cell, remarks).value_or(missing_value);
      line.values.push_back(static_cast<float>(value * meanings[element].scale));
    }
  } while (rows.next());
  return days;
}

void read_nedo_project(RowReader& rows, Findings& findings) {
  const FileName name = parse_file_name(rows.file());
  const auto source = std::make_shared<Source>(
      Source{.file = rows.file(), .format = "NEDO-PROJECT", .step_s = seconds_per_hour});
  Fragment& hours =
      findings.add(source, findings.options.id.value_or(name.station), rows.line()).rows;
  hours.local_clock = true;
  for (const Meaning& meaning : meanings)
    hours.columns.push_back({meaning.element, std::string(meaning.extra)});
  for (const auto& [day, lines] : read_days(rows, name, findings.remarks)) {
    for (int hour = 1; hour <= 24; ++hour)
      hours.times.push_back(to_unix_time({name.year, name.month, day, hour}, 0));
    for (std::size_t element = 0; element < lines.size(); ++element) {
      if (lines[element].number == 0) rows.refuse_cut("day {} lacks some of its 9 elements", day);
      hours.columns[element].day_lines.push_back(lines[element].number);
      for (const float value : lines[element].values)
        hours.columns[element].push_back(value, Flag::observed);
    }
  }
}

}  // namespace

const Format nedo_project_format = {"NEDO-PROJECT", find_first_row, read_nedo_project};

}  // namespace sunmesh
