#pragma once

// Writes records as a plain table.

#include <iosfwd>
#include <optional>
#include <span>
#include <string>

#include "host/records.hpp"

namespace sunmesh {

/// Which of a Station's records a table holds.
enum class Resolution { monthly, daily, series };

enum class FlagColumns {
  where_needed,  ///< For columns with an estimated or corrected value.
  always,        ///< For every column, with "missing" beside an empty cell.
};

/// The finest records that any station has.
Resolution finest_resolution(std::span<const Station> stations);
bool has_records(const Station& station, Resolution resolution);

/// The plain table, with positions, which reads back to the same values. Stations without such
/// records are left out. No cell is one that a spreadsheet would run as a formula.
void write_table(std::ostream& out, std::span<const Station> stations, Resolution resolution,
                 FlagColumns flags = FlagColumns::where_needed);

}  // namespace sunmesh
