// EnergyPlus weather files.

#include <fmt/core.h>

#include <algorithm>

#include "io/stations/formats/fields.hpp"
#include "io/stations/formats/formats.hpp"

namespace sunmesh {
namespace {

struct Field {
  std::size_t cell;
  Element element;
  double missing_from;
};

constexpr std::array<Field, 11> fields = {{{6, Element::temperature, 99},
                                           {7, Element::dew_point, 99},
                                           {13, Element::global, 9999},
                                           {14, Element::dni, 9999},
                                           {15, Element::diffuse, 9999},
                                           {20, Element::wind_direction, 999},
                                           {21, Element::wind_speed, 999},
                                           {22, Element::cloud, 99},
                                           {30, Element::snow_depth, 999},
                                           {32, Element::albedo, 2},
                                           {33, Element::precipitation, 999}}};
/// Older files end after the days since the last snow.
constexpr std::size_t shortest_row = 32;

bool find_location(RowReader& rows) {
  for (int count = 0; count < 5 && rows.next(); ++count) {
    if (folded(rows.cell(0)) == "location") return true;
  }
  return false;
}

struct Period {
  int steps_per_hour = 1;
  std::optional<std::pair<int, int>> last_day;  ///< Month and day.
};

/// Leaves the reader on the first row of values.
Period read_period(RowReader& rows) {
  Period period;
  while (rows.next() && !parse_integer(rows.cell(0))) {
    if (folded(rows.cell(0)) != "data_periods") continue;
    period.steps_per_hour = parse_integer(rows.cell(2)).value_or(0);
    if (period.steps_per_hour < 1 || 60 % period.steps_per_hour != 0) {
      throw InputError(rows.origin(), "the count of records in an hour must divide 60");
    }
    RowReader parts(rows.cell(rows.filled() - 1), '/', "");
    if (!parts.next()) continue;
    const std::size_t first = parse_integer(parts.cell(0)) > months_per_year ? 1 : 0;
    const std::optional<int> month = parse_integer(parts.cell(first));
    const std::optional<int> day = parse_integer(parts.cell(first + 1));
    if (month && day) period.last_day.emplace(*month, *day);
  }
  if (rows.filled() == 0)
    throw InputError(rows.origin(), "the EPW header has no rows under it: is the file cut short?");
  return period;
}

void read_values(const RowReader& row, Fragment& steps, Remarks& remarks) {
  for (std::size_t index = 0; index < fields.size(); ++index) {
    const Field& field = fields[index];
    const std::optional<double> value = number_in(row, field.cell, remarks);
    const bool known =
        value && *value < field.missing_from && (field.element != Element::albedo || *value > 0);
    // Most EPW irradiation is modelled, and the files do not say which.
    steps.columns[index].push_back(
        known ? static_cast<float>(*value) : missing_value,
        field.element <= Element::dni ? Flag::estimated : Flag::observed);
  }
}

void read_epw(const Document& document, Findings& findings) {
  RowReader rows(document.text, guess_delimiter(document.text), document.file);
  find_location(rows);
  // From the end, since a place's name may have commas.
  const std::size_t count = std::max<std::size_t>(rows.filled(), 10);
  const std::string_view number = rows.cell(count - 5);
  const bool numbered = !is_missing_word(number) && number.find_first_not_of("09") != number.npos &&
                        folded(number) != "unknown";
  const auto source = std::make_shared<Source>(Source{document.file, "EPW"});
  Sighting& station = findings.add(
      source, numbered ? std::string(number) : default_station_id(document.file, findings.options),
      rows.line());
  station.name = without_formula_guard(rows.cell(1));
  take_site(
      rows,
      {.latitude = count - 4, .longitude = count - 3, .zone = count - 2, .elevation = count - 1},
      station, findings);

  const Period period = read_period(rows);
  source->step_s = seconds_per_hour / period.steps_per_hour;
  for (const Field& field : fields) station.rows.columns.push_back({field.element});
  const std::size_t width = std::max(rows.filled(), shortest_row);
  std::vector<DateTime> ends;
  do {
    if (rows.cells().size() < (rows.rest().empty() ? width : shortest_row)) {
      throw InputError(rows.origin(), "the row stops too soon: is the file cut short?");
    }
    const auto whole = [&](std::size_t cell) {
      return parse_integer(rows.cell(cell)).value_or(-1);
    };
    const int part = static_cast<int>(ends.size() % period.steps_per_hour) + 1;
    const int hour = whole(3);
    if (!is_valid_date(2000, whole(1), whole(2)) || hour < 1 || hour > 24) {
      throw InputError(rows.origin(),
                       "the row does not start with a year, month, day and an hour from 1 to 24");
    }
    ends.push_back({whole(0), whole(1), whole(2), hour - 1, part * 60 / period.steps_per_hour});
    station.rows.lines.push_back(static_cast<std::int64_t>(rows.line()));
    read_values(rows, station.rows, findings.remarks);
  } while (rows.next());

  const DateTime last = ends.back();
  if (last.hour != 23 || last.minute != 60 ||
      period.last_day.value_or(std::pair(12, 31)) != std::pair(last.month, last.day)) {
    throw InputError(rows.origin(),
                     "the rows stop before the end of DATA PERIODS: is the file cut short?");
  }
  source->typical = !are_real_dates(ends, source->step_s);
  lay_out_times(ends, station.rows);
}

bool is_epw(const Document& head) {
  RowReader rows(head.text, guess_delimiter(head.text), head.file);
  if (!find_location(rows)) return false;
  return rows.filled() >= 10 ? parse_number(rows.cell(rows.filled() - 3)).has_value()
                             : rows.unfinished();
}

}  // namespace

const Format epw_format = {"EPW", is_epw, read_epw};

}  // namespace sunmesh
