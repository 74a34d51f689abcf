// The run's polygons, as boundaries and names to find one's way by.

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "app/atlas/data_files.hpp"
#include "io/exports/polygons.hpp"

namespace sunmesh {

nlohmann::json write_areas(const std::filesystem::path& site, const FinishedRun& run) {
  constexpr double finest_cells = 0.25;
  nlohmann::json areas = nlohmann::json::array();
  std::vector<float> columns;
  std::vector<float> rows;
  for (const Polygon& polygon : boundaries_of(run.config, run.grid)) {
    const std::vector<CoveredRun>& runs = polygon.cover;
    if (runs.empty()) continue;
    const auto size_of = [](const CoveredRun& row) { return row.cells * row.share; };
    double cells = 0;
    for (const CoveredRun& row : runs) cells += size_of(row);
    // The middle of the widest row is within the polygon, whatever its shape.
    const CoveredRun widest = std::ranges::max(runs, {}, size_of);
    areas.push_back({{"name", polygon.name},
                     {"x", widest.column + widest.cells / 2.0},
                     {"y", widest.row + 0.5},
                     {"cells", cells}});
    for (const Point point : thinned(outline_of(polygon), finest_cells)) {
      columns.push_back(static_cast<float>(point.x));
      rows.push_back(static_cast<float>(point.y));
    }
  }
  if (!areas.empty()) {
    write_data_file(site, "boundaries",
                    {{"columns", pack_floats(columns, 20)}, {"rows", pack_floats(rows, 20)}});
  }
  return areas;
}

}  // namespace sunmesh
