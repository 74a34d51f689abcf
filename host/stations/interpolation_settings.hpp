#pragma once

#include <optional>

#include "grid/neighbours.hpp"
#include "io/config/settings.hpp"

namespace sunmesh {

/// `chosen` replaces the defaults: give it Network::neighbours.
Interpolation read_interpolation(const Settings& settings,
                                 std::optional<NeighbourChoice> chosen = std::nullopt);

/// Whether the settings leave nothing for cross-validation to choose.
bool neighbours_are_set(const Settings& settings);

}  // namespace sunmesh
