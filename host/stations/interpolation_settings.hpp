#pragma once

#include <optional>

#include "grid/neighbours.hpp"
#include "io/config/settings.hpp"

namespace sunmesh {

/// `neighbours` replaces the default number: give it Network::neighbours.
Interpolation read_interpolation(const Settings& settings,
                                 std::optional<std::size_t> neighbours = std::nullopt);

bool neighbours_are_set(const Settings& settings);

}  // namespace sunmesh
