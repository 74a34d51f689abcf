#pragma once

#include <vector>

#include "grid/blocks.hpp"
#include "io/config/settings.hpp"

namespace sunmesh {

extern const Key grid_elevation_key;

/// The grid that the [grid] section describes. Where it is silent, the stations decide: the 1 km
/// mesh if most are in Japan, and their extent.
Grid read_grid(const Settings& settings, const std::vector<Location>& stations);

/// A grid and the cells of it that the mask lets through.
struct Area {
  Grid grid;
  std::vector<Block> blocks;
};

/// Throws an InputError if no cell is left.
Area read_area(const Settings& settings, const std::vector<Location>& stations);

}  // namespace sunmesh
