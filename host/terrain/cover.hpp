#pragma once

// Warnings that say how much of what is shaded has no height in the DEM.

#include <span>

#include "grid/area.hpp"
#include "host/config/config.hpp"

namespace sunmesh {

/// By the cells' centres. A large area is judged by an even sample of them.
void warn_of_cover(const Config& config, const Area& area);
void warn_of_cover(const Config& config, std::span<const Location> sites);

}  // namespace sunmesh
