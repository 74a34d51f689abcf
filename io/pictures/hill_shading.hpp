#pragma once

// Relief to find one's way by, in pictures and in the atlas. It has no part in the computed light.

#include <span>
#include <vector>

#include "host/config/config.hpp"
#include "io/exports/map_file.hpp"

namespace sunmesh {

/// The elevation model to shade with. Null if none is wanted, or, with a warning, if it is gone.
std::shared_ptr<const Field> relief_of(const Config& config);

/// For each pixel of `map`, which covers `grid` at any size, a factor for its colour: 1 on level
/// ground and where `map` has no value, more on slopes that face north-west.
std::vector<float> hill_shading(const Field& elevation, const Grid& grid, const Pixels& map);

}  // namespace sunmesh
