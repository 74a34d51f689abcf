#pragma once

// Reads records of seconds or minutes that are too long to hold.

#include <functional>
#include <string>
#include <vector>

#include "io/stations/read_stations.hpp"

namespace sunmesh {

/// One row of a table whose steps are shorter than an hour.
struct FineRow {
  std::string station_id;
  UnixTime start = 0;
  UnixTime label = 0;  ///< The time as the file gives it.
  int step_s = 0;
  int utc_offset_s = 0;
  ByElement<Reading> readings;
  std::vector<std::string> extra_names;
  std::vector<Reading> extras;
  /// False while the station, step and columns are those of the row before.
  bool new_columns = true;
};

/// Reads as ReadScope::raw does, but hands the rows of steps under an hour to `visit` and does not
/// keep them, so that memory stays bounded. Rows come on the calling thread, each station's in the
/// order of files and lines, repeats included. Their stations are in the result, without them.
StationSet stream_readings(const Config& config, const std::function<void(const FineRow&)>& visit);

}  // namespace sunmesh
