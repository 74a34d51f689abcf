#pragma once

// What the columns of a plain table mean.

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "io/stations/findings.hpp"
#include "io/stations/formats/table_head.hpp"

namespace sunmesh {

/// The first four are of stations; `points` and `meshes` are lists of places to compute.
enum class TableKind { positions, monthly, daily, series, points, meshes };

struct ValueColumn {
  std::size_t cell = 0;
  std::optional<std::size_t> flag_cell;
  std::string name;                ///< As the file spells it.
  std::optional<Element> element;  ///< Absent for an extra, and where each row names its own.
  Unit unit;
  std::string extra;
  int month = 0;  ///< Where the months run across the columns.
};

/// What the head of a plain table says about all its rows.
struct TableLayout {
  std::shared_ptr<const Source> source;
  TableKind kind = TableKind::positions;
  char delimiter = ',';
  DecimalMark decimal = DecimalMark::point;
  bool points_are_decimal = true;  ///< 1.234 is taken as it looks unless commas are decimal too.
  DateOrder date_order = DateOrder::unknown;
  std::optional<int> utc_offset_s;  ///< From a name such as time_end_utc.

  std::vector<std::string> header;
  std::size_t width = 0;  ///< Up to the last column with a name.
  std::array<std::optional<std::size_t>, role_count> roles;
  std::optional<std::size_t> clock_cell;  ///< The time, or the hour of the day.
  std::optional<std::size_t> day_of_year_cell;
  std::optional<std::size_t> mesh_cell;
  std::optional<std::size_t> station_cell;  ///< Of the station that a point lies at.
  double elevation_unit_m = 1;
  std::vector<ValueColumn> values;
  std::size_t first_row_line = 0;

  void take_head(const TableHead& head) {
    delimiter = head.delimiter;
    header = head.header;
    width = header.size();
    first_row_line = head.first_row_line;
  }
  const std::optional<std::size_t>& cell_of(Role role) const {
    return roles[static_cast<std::size_t>(role)];
  }
  std::optional<std::size_t>& cell_of(Role role) { return roles[static_cast<std::size_t>(role)]; }
  bool has(Role role) const { return cell_of(role).has_value(); }
};

/// Spreadsheets date a month by its first day, and pandas by its last.
inline bool stands_for_its_month(const DateTime& date) {
  return date.day == 1 || date.day == days_in_month(date.year, date.month);
}

/// Nothing if no line near the top names a station table's columns. Throws if one does, but
/// leaves open what they mean.
std::optional<TableLayout> find_table_layout(const Document& head, Findings& findings);

/// The element and unit that a name stands for in a table of this kind, if it names one.
/// Throws if it names an element without a unit.
std::optional<ValueColumn> value_column(std::string_view name, TableKind kind, const Origin& origin,
                                        const ReadOptions& options);

}  // namespace sunmesh
