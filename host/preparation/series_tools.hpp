#pragma once

#include <span>
#include <vector>

#include "grid/neighbours.hpp"
#include "host/records.hpp"
#include "host/stations/station_sun.hpp"

namespace sunmesh {

inline Location location_of(const Station& station) {
  return {station.latitude, station.longitude};
}

/// For steps of at most an hour.
inline std::vector<StepSun> sun_of(const Series& series, Location location) {
  return sun_through(series.start, series.step_s, series.size, location);
}

/// The step of `series` that holds `time`. It may lie before the first or after the last.
std::int64_t step_at(const Series& series, UnixTime time);

/// `size` steps of a column of `series`, the first being that which overlaps most a step from
/// `start`. They are missing outside the series; an empty column stays empty.
Column column_during(const Column& column, const Series& series, UnixTime start, std::size_t size);
/// The same for all columns.
Series series_during(const Series& series, UnixTime start, std::size_t size);

/// Both, over the whole of their time: `first` wherever it has a value. They have the same step.
Series overlay(const Series& first, const Series& second);

/// Hours that do not begin on the hour of their clock, moved there by linear interpolation.
Series on_the_hour(const Series& hours);

/// The median; missing if there are no values.
double median_of(std::vector<double> values);

}  // namespace sunmesh
