#pragma once

#include "grid/neighbours.hpp"
#include "io/config/settings.hpp"

namespace sunmesh {

Interpolation read_interpolation(const Settings& settings);

}  // namespace sunmesh
