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

/// Which cells of a line describe a site.
struct SiteCells {
  std::size_t latitude, longitude, zone, elevation;
};
/// Sets a station's position and its rows' offset from UTC. Throws if they are not numbers.
void take_site(const RowReader& row, SiteCells cells, Sighting& station, Findings& findings);

/// Whether these readings of a clock follow one another in real years.
bool are_real_dates(const std::vector<DateTime>& ends, int step_s);
/// Gives the rows their times. A typical year is laid on `typical_year`, without 29 February.
void lay_out_times(const std::vector<DateTime>& ends, Fragment& rows);

/// Throws unless there are 8,760.
void require_whole_year(std::size_t hours, const Origin& origin, std::string_view format);

/// Whether this is the header of a plain table, whose rows may look like any format's.
bool names_columns(const RowReader& row);

}  // namespace sunmesh
