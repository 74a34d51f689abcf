#pragma once

// NEDO's climate zones, as far as MONSOLA-11's tables betray them. NEDO's own map is not at hand.

#include <optional>

#include "grid/neighbours.hpp"

namespace sunmesh {

/// From 1 to 5: the zone whose diffuse formula best fits the tables around. Empty outside Japan.
std::optional<int> inferred_zone(Location place);

}  // namespace sunmesh
