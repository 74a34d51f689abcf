#pragma once

// Fields that several agencies' formats share.

#include <optional>
#include <string>

#include "io/stations/findings.hpp"

namespace sunmesh {

/// An element under the number that a format gives it.
struct NumberedElement {
  int number;
  Element element;
  double scale = 1;  ///< To the Element's unit.
};

/// Most irradiance in typical years is modelled, and their files do not say which.
inline Flag flag_in_typical_year(std::optional<Element> element) {
  return element <= Element::dni ? Flag::estimated : Flag::observed;
}

/// From 0, in a common year; nothing for a date that it lacks.
std::optional<std::size_t> typical_day(int month, int day);
/// "3 March".
std::string typical_day_name(std::size_t day);

/// No agency groups thousands, so a comma is a decimal mark.
std::optional<double> parse_ungrouped(std::string_view cell);
/// A cell's number. Nothing if it is missing, or a bad value.
std::optional<double> number_in(const RowReader& row, std::size_t cell, Remarks& remarks);

/// For the sign of the minutes beside it: "-0" and "0 S" are negative too.
bool is_negative_angle(std::string_view degrees);

/// Latitude and longitude from four cells of degrees and minutes.
std::optional<Location> degrees_and_minutes(const RowReader& row, std::size_t first);

/// Whether the row is the heading of one of NEDO's Japanese files: from `id_cell` on, an id, a
/// name, latitude and longitude in degrees and minutes, and the elevation.
bool is_nedo_heading(const RowReader& row, std::size_t id_cell);
Mention& add_nedo_station(const RowReader& heading, std::size_t id_cell, Source source,
                          Findings& findings);

/// The first cell whose folded text is one of `names`, which blanks part.
std::optional<std::size_t> find_cell(std::span<const std::string_view> header,
                                     std::string_view names);

/// Cells from `first` up to `end` as one name.
std::string joined_cells(const RowReader& row, std::size_t first, std::size_t end);

/// Throws unless there are 8,760.
void require_whole_year(std::size_t hours, const RowReader& rows, std::string_view format);

/// Whether this is the header of a plain table, whose rows may look like any format's.
bool names_columns(const RowReader& row);

}  // namespace sunmesh
