// NEDO's MONSOLA-11 tables of monthly irradiation on tilted planes, in kWh/m2/day.

#include "io/stations/formats/fields.hpp"
#include "io/stations/formats/formats.hpp"

namespace sunmesh {
namespace {

/// Twelve months, the year and four seasons.
constexpr std::size_t row_length = 17;
using Row = std::array<double, row_length>;

/// The numbers that end the next line, which may start with a label or a plane.
Row next_row(RowReader& rows) {
  if (!rows.next() || rows.filled() < row_length)
    rows.refuse_cut("a MONSOLA-11 table has 128 lines of 12 months, the year and four seasons");
  Row row;
  for (std::size_t index = 0; index < row_length; ++index) {
    const std::string_view cell = rows.cell(rows.filled() - row_length + index);
    const std::optional<double> value = parse_number(cell);
    if (value ? std::abs(*value) > 1e6 : !is_missing_word(cell))
      rows.refuse("{} is not a number that the table can hold", excerpt(cell));
    row[index] = !value || is_missing_number(*value) ? missing_value : *value;
  }
  return row;
}

/// What follows from the other lines is only checked for its shape.
void pass_derived_rows(RowReader& rows) {
  constexpr int extreme_years = 2;
  constexpr int optimal_tilts_and_ratios = 5;
  for (int line = 0; line < extreme_years; ++line) next_row(rows);
  for (int azimuth = 0; azimuth <= 180; azimuth += 15) {
    for (int tilt = 10; tilt <= 90; tilt += 10) {
      next_row(rows);
      if (rows.integer(0) != azimuth || rows.integer(1) != tilt)
        rows.refuse("the line should be that of azimuth {} and tilt {}", azimuth, tilt);
    }
  }
  for (int line = 0; line < optimal_tilts_and_ratios; ++line) next_row(rows);
}

void read_monsola(RowReader& heading, Findings& findings) {
  RowReader rows = heading;
  const Row global = next_row(rows);
  pass_derived_rows(rows);
  const Row temperature = next_row(rows);
  const Row diffuse = next_row(rows);
  const Row snow_index = next_row(rows);  // the share of days with 10 cm of snow
  if (rows.next() && rows.filled() > 7)
    rows.refuse("more follows the table's last line, that of snow: keep one table to a file");

  Mention& station = add_nedo_station(heading, 1, {rows.file(), "MONSOLA-11"}, findings);
  for (int month = 1; month <= months_per_year; ++month) {
    MonthlyRecord record{.month = month, .origin = {rows.file(), heading.line() + 1}};
    const auto set = [&](Element element, const Row& row, double scale, Flag flag) {
      if (!is_missing(row[month - 1]))
        record.readings[element] = {static_cast<float>(row[month - 1] * scale), flag};
    };
    // The tables do not say which stations measure irradiation, and most do not.
    set(Element::global, global, 1 / kwh_per_day_per_watt, Flag::estimated);
    set(Element::diffuse, diffuse, 1 / kwh_per_day_per_watt, Flag::estimated);
    set(Element::snow10_days, snow_index, days_in_month(typical_year, month), Flag::estimated);
    set(Element::temperature, temperature, 1, Flag::observed);
    station.monthly.push_back(record);
  }
}

/// It has a number for the kind of station before the id.
bool find_heading(RowReader& rows) {
  for (int count = 0; count < 6 && rows.next(); ++count) {
    if (rows.filled() <= 12 && rows.integer(0) && is_nedo_heading(rows, 1)) {
      RowReader ahead = rows;
      return !ahead.next() || ahead.filled() >= row_length || ahead.rest().empty();
    }
    if (names_columns(rows)) break;
  }
  return false;
}

}  // namespace

const Format monsola_format = {"MONSOLA-11", find_heading, read_monsola, "CP932"};

}  // namespace sunmesh
