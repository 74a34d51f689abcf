#pragma once

// Skies from the mean months of stations or nodes.

#include "host/stations/skies/sky_source.hpp"

namespace sunmesh {

using MonthSkies = std::array<kernel::MonthSky, months_per_year>;

MonthSkies month_skies_of(const StationClimate& station, SkyModel sky, const Albedo& albedo);
std::vector<MonthSkies> month_skies_of(const Network& network, const Config& config);

/// `skies` are by station, or else by one of the `nodes`. A month that the first lacks is left out.
std::shared_ptr<SkySource> monthly_skies(std::vector<MonthSkies> skies,
                                         std::shared_ptr<const NodeWeights> nodes, int utc_offset_s,
                                         const Config& config);

}  // namespace sunmesh
