#pragma once

// Fields that several agencies' formats share.

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "io/stations/findings.hpp"
#include "io/text/delimited.hpp"

namespace sunmesh {

struct ScaledElement {
  Element element;
  double scale;
};

/// From 0, in a common year; nothing for a date that it lacks.
std::optional<std::size_t> typical_day(int month, int day);
/// "3 March".
std::string typical_day_name(std::size_t day);

/// A cell's number. Nothing if it is missing, or a bad value.
std::optional<double> number_in(const RowReader& row, std::size_t cell, Remarks& remarks);

/// Latitude and longitude from four cells of degrees and minutes.
std::optional<std::pair<double, double>> degrees_and_minutes(const RowReader& row,
                                                             std::size_t first);

/// Cells from `first` up to `end` as one name.
std::string joined_cells(const RowReader& row, std::size_t first, std::size_t end);

/// Throws unless there are 8,760.
void require_whole_year(std::size_t hours, const Origin& origin, std::string_view format);

/// Whether this is the header of a plain table, whose rows may look like any format's.
bool names_columns(const RowReader& row);

}  // namespace sunmesh
