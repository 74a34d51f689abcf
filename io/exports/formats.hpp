#pragma once

// The writers behind write_exports().

#include <filesystem>
#include <string>
#include <vector>

#include "io/exports/colour_scale.hpp"
#include "io/exports/map_file.hpp"
#include "io/exports/polygons.hpp"
#include "io/exports/run_facts.hpp"

namespace sunmesh {

/// The text of a .qml file, which QGIS applies to the map of the same name. It shows `band`.
std::string qgis_style(const ColourScale& scale, std::size_t band = 1);

/// A band's name as that of a column: "year", "jan", "djf".
std::string period_column(std::string_view band);

/// NAME.csv in `folder`: a line for each cell that has a value.
void write_cell_table(const std::filesystem::path& folder, const MapFamily& family,
                      const Grid& grid);

/// Throws an InputError unless each of export.thresholds has a number and one of `maps`.
void check_thresholds(const Config& config, const std::vector<MapSpec>& maps);
/// polygons.csv in `folder`.
void write_polygon_statistics(const std::filesystem::path& folder, const std::vector<MapSpec>& maps,
                              const Grid& grid, const Config& config);

/// stations.gpkg in `folder`, from its stations.csv.
void write_station_points(const std::filesystem::path& folder);

/// maps.nc in `folder`.
void write_netcdf_maps(const std::filesystem::path& folder, const std::vector<MapSpec>& maps,
                       const Grid& grid, const RunFacts& run);

/// The files of one quantity's hourly maps, in order of time.
struct HourlyMaps {
  std::string name;
  std::vector<MapSpec> days;
};

/// hourly.nc in `folder`, from maps whose bands are the steps that begin at `starts`.
void write_netcdf_hours(const std::filesystem::path& folder, const std::vector<HourlyMaps>& maps,
                        const std::vector<UnixTime>& starts, int step_s, const Grid& grid,
                        const RunFacts& run);

struct RegionSeries;
/// Each column by time and region. `weight_unit` is empty where it is not known.
void write_netcdf_series(const std::filesystem::path& path, const RegionSeries& series,
                         const std::string& weight_unit, const RunFacts& run);

}  // namespace sunmesh
