#pragma once

#include <vector>

#include "host/preparation/valid_ranges.hpp"
#include "host/stations/period.hpp"
#include "io/stations/read_stations.hpp"
#include "io/stations/write_table.hpp"

namespace sunmesh {

/// Reads the stations unchecked but for `ranges`, with every series made hourly. Readings under an
/// hour apart are streamed.
StationSet read_raw_hours(const Settings& settings, const ValidRanges& ranges);

/// The same from the reader's usual checks, which refuse a wrong unit or clock. Missing global
/// is made up of diffuse and direct, where there are both.
StationSet read_checked_hours(const Settings& settings, ReadScope scope = ReadScope::everything);

/// Where a station's days begin: period.utc_offset; else its file's clock, if that is within three
/// hours of the sun; else the whole hour nearest to the sun.
int local_utc_offset(const Station& station, const Period& period);

/// The station's days: those it has, and where it has none, those that its hours make.
std::optional<Series> days_of(const Station& station, const Period& period);

/// What aggregate.to asks for.
Resolution read_aggregation_target(const Settings& settings);

/// Gives stations from read_raw_hours() their records at `target`, where they have what it takes.
void aggregate(std::vector<Station>& stations, Resolution target, const Settings& settings);

}  // namespace sunmesh
