#pragma once

// The steps of `stations aggregate`, as [aggregate] sets them.

#include <vector>

#include "host/config/config.hpp"
#include "io/stations/write_table.hpp"

namespace sunmesh {

/// What aggregate.to asks for.
Resolution read_aggregation_target(const Config& config);

/// Gives stations from read_raw_hours() their records at `target`, where they have what it takes.
void aggregate(std::vector<Station>& stations, Resolution target, const Config& config);

}  // namespace sunmesh
