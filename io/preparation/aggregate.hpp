#pragma once

// The steps of `stations aggregate`, as [aggregate] sets them.

#include <vector>

#include "io/config/settings.hpp"
#include "io/stations/write_table.hpp"

namespace sunmesh {

/// What aggregate.to asks for.
Resolution read_aggregation_target(const Settings& settings);

/// Gives stations from read_raw_hours() their records at `target`, where they have what it takes.
void aggregate(std::vector<Station>& stations, Resolution target, const Settings& settings);

}  // namespace sunmesh
