#pragma once

// A raster of installed capacity, summed into the cells of a map.

#include <map>
#include <vector>

#include "grid/area.hpp"
#include "host/field.hpp"

namespace sunmesh {

class CellCapacities {
 public:
  /// A pixel's value is shared among the cells that it covers. Nodata counts as none. Throws an
  /// InputError for a negative one.
  CellCapacities(const Field& raster, const Area& area);

  double at(Cell cell) const;

 private:
  void add(const Field& raster, const Window& window, int parts);

  const Grid& grid_;
  Transform to_grid_;
  std::map<std::pair<int, int>, std::vector<double>> by_block_;  ///< Empty while it has none.
};

}  // namespace sunmesh
