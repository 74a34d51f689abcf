#pragma once

// The audit trail of a run's stations.

#include <string>

#include "host/stations/station_climate.hpp"

namespace sunmesh {

/// stations.csv: each station-month as the maps use it, and where each value came from.
std::string station_audit(const Network& network);

}  // namespace sunmesh
