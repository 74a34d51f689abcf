#pragma once

// The styles and pictures that lie beside the maps of a run.

#include <filesystem>
#include <vector>

#include "io/exports/run_facts.hpp"
#include "io/pictures/map_picture.hpp"

namespace sunmesh {

/// Writes NAME.qml, NAME.png and NAME.pdf beside each map in `folder`, as `config` asks.
void write_styles_and_pictures(const Config& config, const std::filesystem::path& folder,
                               const std::vector<MapSpec>& maps, const Grid& grid,
                               const RunFacts& run);

}  // namespace sunmesh
