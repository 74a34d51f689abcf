#pragma once

// Skies from mean months, for the nodes of a grid. Those of stations are in sky_source.hpp.

#include "host/stations/skies/sky_source.hpp"

namespace sunmesh {

using MonthSkies = std::array<kernel::MonthSky, months_per_year>;

MonthSkies month_skies_of(const StationClimate& station, SkyModel sky, const Albedo& albedo);

/// `skies` are by node. A month that the first lacks is left out.
std::shared_ptr<SkySource> monthly_skies(std::vector<MonthSkies> skies,
                                         std::shared_ptr<const NodeWeights> nodes,
                                         const Period& period, const Config& config);

}  // namespace sunmesh
