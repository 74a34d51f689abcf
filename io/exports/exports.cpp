#include "io/exports/exports.hpp"

#include <fmt/ranges.h>
#include <gdal.h>

#include <functional>
#include <nlohmann/json.hpp>

#include "base/parallel.hpp"
#include "base/transformed.hpp"
#include "io/exports/formats.hpp"
#include "io/exports/polygons.hpp"
#include "io/run/inputs.hpp"
#include "io/run/run_record.hpp"

namespace sunmesh {
namespace {

/// Those of the families that export.maps names, by default all.
std::vector<MapSpec> exported_maps(const Config& config, const std::vector<MapSpec>& maps) {
  const std::vector<std::string>& wanted = config.exports.maps;
  const std::vector<MapFamily> families = map_families(maps);
  for (const std::string& name : wanted) {
    if (std::ranges::count(families, name, &MapFamily::name) > 0) continue;
    config.refuse(wanted, fmt::format("has \"{}\", but takes only {}", name,
                                      fmt::join(transformed(families, &MapFamily::name), ", ")));
  }
  std::vector<MapSpec> exported;
  for (const MapFamily& family : families) {
    if (wanted.empty() || std::ranges::count(wanted, family.name) > 0)
      exported.insert(exported.end(), family.maps.begin(), family.maps.end());
  }
  return exported;
}

}  // namespace

void check_exports(const Config& config) {
  wants_hourly_maps(config);
  const ExportConfig& request = config.exports;
  if (request.polygons) check_polygons(exported_polygons(config));
  const auto needs_polygons = [&](bool given, const auto& key) {
    if (given && !request.polygons) config.refuse(key, "needs export.polygons");
  };
  needs_polygons(request.polygon_name.has_value(), request.polygon_name);
  needs_polygons(request.polygon_key.has_value(), request.polygon_key);
  needs_polygons(!request.polygon_fields.empty(), request.polygon_fields);
  needs_polygons(!request.percentiles.empty(), request.percentiles);
  needs_polygons(!request.thresholds.empty(), request.thresholds);
  fixed_scales(config);
  if (config.picture.boundaries) check_polygons({*config.picture.boundaries});
  if (request.pictures != WhichMaps::none) start_loading_fonts();
  if (!request.netcdf) return;
  start_gdal();
  if (GDALGetDriverByName("netCDF") == nullptr)
    throw InputError("export.netcdf needs GDAL's netCDF driver, which this GDAL lacks");
}

void check_exports(const MapSet& maps) {
  const Config& config = maps.session.config;
  const std::vector<MapSpec> exported = exported_maps(config, maps.specs());
  thresholds_for(config, exported);
  if (config.exports.netcdf) check_netcdf_names(exported);
  for (const auto& [name, ends] : fixed_scales(config)) {
    if (std::ranges::count(maps.specs(), name, &MapSpec::name) > 0) continue;
    config.refuse(config.picture.scales,
                  fmt::format("names \"{}\", but this run has no such map", name));
  }
  if (wants_hourly_maps(config)) hourly_time_range(config, maps.session.climate);
}

void write_exports(const Config& config, const std::filesystem::path& folder,
                   const std::vector<MapSpec>& maps, const nlohmann::json& run) {
  const ExportConfig& request = config.exports;
  const MapFolder all{folder, grid_of_run(run), maps};
  write_styles_and_pictures(all, config, run_facts(run, config.picture.language));

  const MapFolder exported{folder, all.grid, exported_maps(config, maps)};
  const RunFacts facts = run_facts(run);
  // The slowest come first, so that the threads finish together.
  std::vector<std::function<void()>> tasks;
  if (request.netcdf) tasks.emplace_back([&] { write_netcdf_maps(exported, facts); });
  if (request.polygons) {
    require_same_input(run, config.given, "export.polygons");
    tasks.emplace_back([&] { write_polygon_statistics(exported, config); });
  }
  for (const MapFamily& family : map_families(exported.maps)) {
    if (request.csv) tasks.emplace_back([&, family] { write_cell_table(exported, family); });
  }
  if (request.stations) tasks.emplace_back([&] { write_station_points(folder); });
  parallel_for(tasks.size(), [&](std::size_t task) { tasks[task](); });

  if (wants_hourly_maps(config)) {
    StationSet stations = read_stations_if_any(config, ReadScope::for_maps);
    require_same_climate_inputs(run, config.given, stations.files);
    write_hourly_maps(exported, config, std::move(stations), facts);
  }
}

}  // namespace sunmesh
