#pragma once

// Where places lie on a grid, and whether they belong to the area that is mapped.

#include <functional>
#include <span>

#include "grid/area.hpp"
#include "grid/neighbours.hpp"

namespace sunmesh {

/// From the grid's CRS to cells from its top left corner. A line stays in one piece across the
/// 180th meridian, on the grid's side of it.
void to_cells(std::span<Point> line, const Grid& grid);

/// Whether a place belongs to some part of the world.
using Region = std::function<bool(Location)>;

inline bool everywhere(Location /*place*/) {
  return true;
}

/// The places on the grid that have a mapped cell within about 2 km: many stations stand on a
/// shore that a mask misses. `area` must outlive it.
Region region_of(const Area& area);

}  // namespace sunmesh
