#pragma once

// What is to be mapped.

#include <vector>

#include "grid/blocks.hpp"

namespace sunmesh {

/// A grid and the cells of it that the mask lets through.
struct Area {
  Grid grid;
  std::vector<Block> blocks;
};

}  // namespace sunmesh
