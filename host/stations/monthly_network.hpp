#pragma once

// The entry to the monthly method.

#include <vector>

#include "host/stations/period.hpp"
#include "host/stations/station_climate.hpp"

namespace sunmesh {

/// Mean months of global, diffuse and snow for each station that has what it takes. Daily and
/// hourly records are reduced to months first.
Network monthly_network(const std::vector<Station>& stations, const Period& period,
                        const Config& config);

}  // namespace sunmesh
