#pragma once

// The skies of an hourly background, made a year at a time.

#include "host/background/node_records.hpp"

namespace sunmesh {

/// Takes the mean months of some nodes, the first of which is `first` in Background::nodes().
using NodeClimateSink = std::function<void(std::uint32_t first, std::vector<StationClimate>)>;

/// Goes through all hours once, and gives every node's months to `take`. The skies are kept if they
/// fit in run.sky_cache_mb; else each batch of cells has those of its own nodes made again.
std::shared_ptr<SkySource> node_skies(std::shared_ptr<const Background> background,
                                      const Period& period, const Config& config,
                                      const NodeClimateSink& take);

}  // namespace sunmesh
