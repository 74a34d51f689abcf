#pragma once

// The maps of one run less those of another, cell by cell.

#include <filesystem>
#include <vector>

#include "io/exports/polygons.hpp"
#include "io/report/finished_run.hpp"

namespace sunmesh {

/// A map that both runs have. Its figures are over the cells where both have a value.
struct MapDifference {
  MapSpec spec;       ///< Of the difference, in the first run's unit.
  MapSpec original;   ///< In the first run.
  double b_to_a = 1;  ///< From the second run's unit.
  /// By area, then band.
  std::vector<AreaSummary> a;
  std::vector<AreaSummary> b;
  std::vector<AreaSummary> difference;
};

/// The rectangle that two runs share. Throws an InputError if their cells differ or lie apart.
Grid common_grid(const FinishedRun& a, const FinishedRun& b);

/// Writes NAME_difference.tif, B less A, on their common_grid(), and sums it up over `areas`.
std::vector<MapDifference> write_differences(const FinishedRun& a, const FinishedRun& b,
                                             const std::vector<Polygon>& areas,
                                             const std::filesystem::path& folder);

}  // namespace sunmesh
