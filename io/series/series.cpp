#include "io/series/series.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "base/csv.hpp"
#include "base/transformed.hpp"
#include "host/series/region_series.hpp"
#include "io/exports/formats.hpp"
#include "io/exports/polygons.hpp"
#include "io/files.hpp"
#include "io/output_endings.hpp"
#include "io/output_file.hpp"
#include "io/run/job.hpp"
#include "io/run/progress.hpp"
#include "io/site/tables.hpp"

namespace sunmesh {
namespace {

/// With the weights of polygons.csv.
std::vector<RegionCells> read_regions(const PolygonSource& source, const Grid& grid) {
  const std::vector<Polygon> polygons = read_polygons(source, grid);
  std::vector<RegionCells> regions = transformed(polygons, [](const Polygon& polygon) {
    return RegionCells{polygon.key.empty() ? std::to_string(polygon.feature) : polygon.key};
  });
  const Overlay overlay(polygons, grid);
  for (const auto& [corner, tile] : overlay.tiles) {
    for (const auto& [polygon, run, km2] : tile.pieces) {
      regions[polygon].runs.push_back({run.row, run.column, run.cells, run.share, km2});
    }
  }
  return regions;
}

void write_csv(const RegionSeries& series, OutputFile& file) {
  CsvWriter table(file.stream());
  table.texts({"region", "time_end"});
  for (const SeriesColumn& column : series.columns)
    table.text(hourly_heading(column.name, column.is_yield));
  table.end_row();
  const std::vector<std::string> times = transformed(series.step_starts, [&](UnixTime start) {
    return to_iso8601(start + series.step_s, series.utc_offset_s);
  });
  for (std::size_t region = 0; region < series.regions.size(); ++region) {
    for (std::size_t step = 0; step < times.size(); ++step) {
      table.texts({series.regions[region], times[step]});
      for (const SeriesColumn& column : series.columns) {
        const double value = column.values[step * series.regions.size() + region];
        const double per_unit = column.is_yield ? 1e5 : 1e2;
        table.number(std::rint(value * per_unit) / per_unit, "{:g}");
      }
      table.end_row();
    }
  }
}

/// GDAL writes NetCDF only under a name of its own, so that file is copied.
void write_netcdf(const RegionSeries& series, const Config& config,
                  const std::filesystem::path& output, OutputFile& file) {
  const std::filesystem::path draft =
      output.parent_path() / fmt::format(".{}.{}.nc", output.stem().string(), getpid());
  const auto remove = [](const std::filesystem::path* path) { std::remove(path->c_str()); };
  const std::unique_ptr<const std::filesystem::path, decltype(remove)> removed(&draft, remove);
  write_netcdf_series(draft, series, config.series.weights ? "" : "km2",
                      {.credit = config.output.credit.value_or("")});
  file.write(read_whole_file(draft));
}

}  // namespace

void write_series(Config config, const std::filesystem::path& output) {
  if (!config.series.regions) throw InputError("no regions: give --regions FILE or series.regions");
  const bool netcdf = format_ending(output) == ".nc";
  if (!netcdf) require_ending(output, ".csv");
  require_hours(config);
  const PolygonSource source{.file = *config.series.regions,
                             .name_field = config.series.region_name,
                             .join_by_name = true,
                             .encoding = config.stations.encoding.value_or("")};
  check_polygons(source);
  // No map is written.
  config.output.extra_maps.clear();
  config.output.uncertainty = false;
  config.exports = {.pictures = WhichMaps::none, .netcdf = netcdf};
  config.picture = {};
  const Job job(config, {});
  const std::vector<RegionCells> regions = read_regions(source, job.maps->area.grid);
  if (config.series.weights) config.series.weights.open();  // So that it cannot be overwritten.
  OutputFile file(output);
  Progress progress("Computing", 1);
  const RegionSeries series = region_series(*job.session, job.maps->area, regions,
                                            [&](double share) { progress.advance(share); });
  if (netcdf) {
    write_netcdf(series, config, output, file);
  } else {
    write_csv(series, file);
  }
  file.commit();
}

}  // namespace sunmesh
