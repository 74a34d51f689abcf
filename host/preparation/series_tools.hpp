#pragma once

// Cutting, joining and looking into the series of a station.

#include <span>
#include <vector>

#include "grid/neighbours.hpp"
#include "host/records.hpp"
#include "host/stations/station_sun.hpp"

namespace sunmesh {

/// For steps of at most an hour.
inline std::vector<StepSun> sun_of(const Series& series, Location location) {
  return sun_through(series.start, series.step_s, series.size, location);
}

/// Those of the elements, empty or not, and the carried ones.
std::vector<Column*> columns_of(Series& series);

/// Calls visit(to's column, from's column) for each column of `from`.
void for_each_column(Series& to, const Series& from, const auto& visit) {
  for (const Element element : all_elements) visit(to.columns[element], from.columns[element]);
  for (const auto& [name, column] : from.extras) visit(to.extras[name], column);
}

/// A series without values, on the clock and the calendar of `like`.
Series empty_series(const Series& like, UnixTime start, int step_s, std::size_t size);

/// 0 is Sunday.
std::size_t weekday_of(const DateTime& date);

/// The step of `series` that holds `time`. It may lie before the first or after the last.
std::int64_t step_at(const Series& series, UnixTime time);

/// `size` steps of a column of `series`, the first being that which overlaps most a step from
/// `start`. They are missing outside the series; an empty column stays empty.
Column column_during(const Column& column, const Series& series, UnixTime start, std::size_t size);
/// The same for all columns.
Series series_during(const Series& series, UnixTime start, std::size_t size);

/// Both, over the whole of their time: `first` wherever it has a value. They have the same step.
Series overlay(const Series& first, const Series& second);

/// How many of a column's values are not missing.
std::size_t known_steps(const Column& column);

/// The value of a missing step on the line between the values around its gap. Missing if the gap
/// is longer than `longest_gap` steps.
double interpolated(const Column& column, std::size_t step, std::size_t longest_gap);

}  // namespace sunmesh
