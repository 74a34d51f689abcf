#pragma once

// NASA POWER's CSV downloads, of a region or a point: normals, months, days or hours.

#include "io/background/cubes.hpp"

namespace sunmesh {

Cubes power_cubes(const std::filesystem::path& file);

/// POWER's "LST" is the time of the 15-degree zone that a place lies in.
int power_zone_s(double longitude);

}  // namespace sunmesh
