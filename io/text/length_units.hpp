#pragma once

// The units that heights come in, as rasters and tables name them.

#include <optional>
#include <string_view>

namespace sunmesh {

/// Metres in the unit that `name` spells: "m", "Feet", "US survey foot", "m above sea level".
std::optional<double> metres_per_unit(std::string_view name);

}  // namespace sunmesh
