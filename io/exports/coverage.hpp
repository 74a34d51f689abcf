#pragma once

// Area weights for statistics by polygon.

#include <span>
#include <vector>

#include "grid/crs.hpp"

namespace sunmesh {

struct Ring {
  std::vector<Point> points;  ///< Either way round; the last is joined to the first.
  bool hole = false;
  double weight = 1;  ///< Below 1 for ground that is shared with others.
};

/// Cells side by side, of each of which a polygon covers the same share.
struct CoveredRun {
  int row = 0;
  int column = 0;
  int cells = 0;
  double share = 0;
};

/// The exact share of each cell of a raster that lies within a valid polygon, row by row. The
/// rings are in cells from the raster's top left corner. Memory follows the outline, not the area.
std::vector<CoveredRun> covered_runs(std::span<const Ring> rings, int columns, int rows);

/// Of a rectangle; anticlockwise from the south-west if its width and height are positive.
inline std::vector<Point> corners_around(Point middle, Point size) {
  const auto [x, y] = middle;
  const Point half{size.x / 2, size.y / 2};
  return {{x - half.x, y - half.y},
          {x + half.x, y - half.y},
          {x + half.x, y + half.y},
          {x - half.x, y + half.y}};
}

/// The area in km2, on the WGS 84 ellipsoid, of a ring of longitudes and latitudes.
double ground_area_km2(std::span<const Point> ring);

}  // namespace sunmesh
