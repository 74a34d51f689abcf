#pragma once

// Irradiance and PV capacity factor hour by hour, as means over regions of a map.

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "grid/area.hpp"
#include "host/session.hpp"

namespace sunmesh {

/// Cells side by side, of each of which a region covers the same share and area.
struct RegionRun {
  int row = 0;
  int column = 0;
  int cells = 0;
  double share = 0;
  double km2 = 0;
};

struct RegionCells {
  std::string name;
  std::vector<RegionRun> runs;
};

struct SeriesColumn {
  std::string name;  ///< That of its map.
  std::string title;
  bool is_yield = false;      ///< In kW for each kWp; else W/m2.
  std::vector<float> values;  ///< By step, then region. NaN where there is no data.
};

struct RegionSeries {
  std::vector<UnixTime> step_starts;
  int step_s = seconds_per_hour;
  int utc_offset_s = 0;
  std::vector<std::string> regions;
  /// What each region has of the mapped cells: km2, or the sum of series.weights.
  std::vector<double> weights;
  std::vector<SeriesColumn> columns;
};

/// Cells count by their area, or by series.weights. Without an air temperature there are no yields.
/// `progress` is called with shares of the work, which sum to about 1.
RegionSeries region_series(const Session& session, const Area& area,
                           std::span<const RegionCells> regions,
                           const std::function<void(double)>& progress = {});

}  // namespace sunmesh
