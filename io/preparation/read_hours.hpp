#pragma once

// Reads station files for the commands that work on hours, whatever steps the files have.

#include "host/preparation/valid_ranges.hpp"
#include "io/stations/read_stations.hpp"

namespace sunmesh {

/// Reads the stations unchecked but for `ranges`, with every series made hourly. Readings under an
/// hour apart are streamed.
StationSet read_raw_hours(const Config& config, const ValidRanges& ranges);

/// The same from the reader's usual checks, which refuse a wrong unit or clock. Missing global
/// is made up of diffuse and direct, where there are both.
StationSet read_checked_hours(const Config& config, ReadScope scope = ReadScope::everything);

}  // namespace sunmesh
