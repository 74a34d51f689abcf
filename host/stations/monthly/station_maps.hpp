#pragma once

// Gives stations a climate zone and snow cover from the user's maps.

#include <vector>

#include "host/stations/monthly/observed.hpp"

namespace sunmesh {

/// Looks up monthly.zones and monthly.snow_map for the stations that have no value of their own.
void apply_station_maps(std::vector<ObservedStation>& stations, const Config& config);

}  // namespace sunmesh
