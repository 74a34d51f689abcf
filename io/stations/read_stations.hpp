#pragma once

// The entry to the station readers.

#include <cstdint>
#include <string>
#include <vector>

#include "host/config/config.hpp"
#include "host/records.hpp"
#include "host/station_set.hpp"

namespace sunmesh {

enum class ReadScope {
  everything,
  for_maps,  ///< Of a Series, drops what no map needs (wind, extras), to save time and memory.
  raw,  ///< For diagnosis: no value is judged or clamped, and any column of numbers is an extra.
};

/// Reads, joins and checks everything that [stations] names.
StationSet read_stations(const Config& config, ReadScope scope = ReadScope::everything);
/// With a background, stations are not needed.
StationSet read_stations_if_any(const Config& config, ReadScope scope);

}  // namespace sunmesh
