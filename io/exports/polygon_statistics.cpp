// polygons.csv: each map's mean, least and greatest value in each polygon.

#include "base/csv.hpp"
#include "base/log.hpp"
#include "io/exports/formats.hpp"
#include "io/output_file.hpp"

namespace sunmesh {

void write_polygon_statistics(const std::filesystem::path& folder, const std::vector<MapSpec>& maps,
                              const Grid& grid, const PolygonSource& source) {
  const std::vector<Polygon> polygons = read_polygons(source, grid);
  const Overlay overlay(polygons, grid);
  if (overlay.empty()) warn(source.file.string() + ": no polygon touches the grid");
  OutputFile file(folder / "polygons.csv");
  CsvWriter table(file.stream());
  table
      .texts({"feature", "name", "map", "period", "unit", "area_km2", "mapped_km2", "mean", "min",
              "max"})
      .end_row();
  for (const MapSpec& map : maps) {
    const MapFile values(folder, map);
    std::vector<AreaSummary> summaries(polygons.size() * map.bands.size());
    for (const Window& tile : tiles_of(grid.columns(), grid.rows())) {
      if (overlay.touches(tile) && values.may_hold(tile)) overlay.add(values.read(tile), summaries);
    }
    for (std::size_t at = 0; at < summaries.size(); ++at) {
      const Polygon& polygon = polygons[at / map.bands.size()];
      const AreaSummary& summary = summaries[at];
      table.number(polygon.feature);
      table.texts({polygon.name, map.name, map.bands[at % map.bands.size()], map.unit});
      table.number(polygon.area_km2, "{:.7g}").number(summary.area_km2, "{:.7g}");
      table.number(static_cast<float>(summary.mean())).number(summary.least).number(summary.most);
      table.end_row();
    }
  }
  file.commit();
}

}  // namespace sunmesh
