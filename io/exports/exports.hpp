#pragma once

// What a run writes beside its GeoTIFFs: styles, pictures, and the formats of [export].

#include <filesystem>

#include "host/products/map_set.hpp"

namespace sunmesh {

/// Refuses bad settings of write_exports() before any work is done.
void check_exports(const Config& config);
/// The same for those that depend on the records and on which maps there are.
void check_exports(const MapSet& maps);

/// Adds to `folder`, which holds the finished maps and stations.csv and is not yet under its final
/// name. `run` is what run.json will hold.
void write_exports(const Config& config, const std::filesystem::path& folder,
                   const std::vector<MapSpec>& maps, const nlohmann::json& run);

}  // namespace sunmesh
