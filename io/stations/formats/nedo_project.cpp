// Hours from NEDO's overseas projects, a file for each month. After sections 2-4-4 and 5-4 of the
// Asian database's manual; no real file was at hand.

#include <fmt/core.h>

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
    if (!parse_integer(rows.cell(0))) continue;
    return rows.filled() > hours_at && rows.cells().size() >= row_length &&
           rows.filled() <= row_length && parse_integer(rows.cell(0)) == 1 &&
           parse_month(rows.cell(1)) && parse_integer(rows.cell(2)) >= 1;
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
  const std::string name = narrowed(file.substr(file.rfind('/') + 1));
  const std::size_t dash = name.rfind('-');
  const std::string date = name.substr(dash + 1, name.find('.', dash + 1) - dash - 1);
  const std::optional<Stamp> stamp = parse_stamp(trimmed(date));
  if (dash == std::string::npos || dash == 0 || !stamp || stamp->at.year < earliest_year ||
      stamp->at.year > latest_year) {
    throw InputError({file},
                     "NEDO-PROJECT files have their year only in their name, which must be as NEDO "
                     "gives it: STATION-YYYYMM.csv");
  }
  return {std::string(trimmed(std::string_view(name).substr(0, dash))), stamp->at.year,
          stamp->at.month};
}

using DayLines = std::array<std::size_t, meanings.size()>;

void read_nedo_project(const Document& document, Findings& findings) {
  RowReader rows(document.text, guess_delimiter(document.text), document.file);
  find_first_row(rows);
  const FileName name = parse_file_name(document.file);
  const auto source = std::make_shared<Source>(
      Source{.file = document.file, .format = "NEDO-PROJECT", .step_s = seconds_per_hour});
  Fragment& hours =
      findings.add(source, findings.options.id.value_or(name.station), rows.line()).rows;
  hours.local_clock = true;
  for (const Meaning& meaning : meanings)
    hours.columns.push_back({meaning.element, std::string(meaning.extra)});

  std::map<int, std::pair<std::size_t, DayLines>> days;  // each with its first row in `hours`
  do {
    if (rows.cells().size() < row_length)
      throw InputError(rows.origin(), "the line stops before its 24 hours: is the file cut short?");
    const auto number = static_cast<std::size_t>(parse_integer(rows.cell(0)).value_or(0) - 1);
    const int day = parse_integer(rows.cell(2)).value_or(0);
    if (number >= meanings.size() || parse_month(rows.cell(1)) != name.month ||
        !is_valid_date(name.year, name.month, day)) {
      throw InputError(
          rows.origin(),
          fmt::format("the line does not start with an element from 1 to 9 and a day of {} {}",
                      month_names[name.month - 1], name.year));
    }
    const auto [entry, added] = days.try_emplace(day, hours.times.size(), DayLines{});
    auto& [first, lines] = entry->second;
    if (lines[number] != 0)
      throw InputError(rows.origin(),
                       fmt::format("this element and day are also on line {}", lines[number]));
    lines[number] = rows.line();
    for (int hour = 1; added && hour <= 24; ++hour)
      hours.times.push_back(to_unix_time({name.year, name.month, day, hour}, 0));
    for (FragmentColumn& column : hours.columns)
      column.data.values.resize(hours.times.size(), missing_value);
    for (std::size_t hour = 0; hour < hours_per_day; ++hour) {
      if (const std::optional<double> value = number_in(rows, hours_at + hour, findings.remarks)) {
        hours.columns[number].data.values[first + hour] =
            static_cast<float>(*value * meanings[number].scale);
      }
    }
  } while (rows.next());

  std::map<std::size_t, DayLines> in_order;
  for (const auto& [day, entry] : days) {
    if (std::ranges::count(entry.second, 0) > 0) {
      throw InputError(
          rows.origin(),
          fmt::format("day {} lacks some of its 9 elements: is the file cut short?", day));
    }
    in_order.insert(entry);
  }
  for (const auto& [first, lines] : in_order) {
    for (std::size_t number = 0; number < lines.size(); ++number)
      hours.columns[number].day_lines.push_back(static_cast<std::int64_t>(lines[number]));
  }
}

bool is_nedo_project(const Document& head) {
  RowReader rows(head.text, guess_delimiter(head.text), head.file);
  return find_first_row(rows);
}

}  // namespace

const Format nedo_project_format = {"NEDO-PROJECT", is_nedo_project, read_nedo_project};

}  // namespace sunmesh
