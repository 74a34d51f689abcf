#pragma once

// The writers behind write_exports(). Each adds files to the folder, for the maps that it lists.

#include <filesystem>
#include <string>
#include <vector>

#include "io/exports/colour_scale.hpp"
#include "io/exports/run_facts.hpp"

namespace sunmesh {

/// The text of a .qml file, which QGIS applies to the map of the same name. It shows `band`.
std::string qgis_style(const ColourScale& scale, std::size_t band = 1);

/// NAME.qml, NAME.png and NAME.pdf, as `config` asks.
void write_styles_and_pictures(const MapFolder& folder, const Config& config, const RunFacts& run);

/// A band's name as that of a column: "year", "jan", "djf".
std::string period_column(std::string_view band);
/// NAME.csv: a line for each cell that has a value.
void write_cell_table(const MapFolder& folder, const MapFamily& family);

struct Threshold {
  std::string map;
  float value = 0;
};
/// export.thresholds. Throws an InputError unless each has a number and one of `maps`.
std::vector<Threshold> thresholds_for(const Config& config, const std::vector<MapSpec>& maps);
/// polygons.csv.
void write_polygon_statistics(const MapFolder& folder, const Config& config);

/// stations.gpkg, from the folder's stations.csv.
void write_station_points(const std::filesystem::path& folder);

/// Whether export.hours_from asks for hourly maps. Throws an InputError for a time it cannot read.
bool wants_hourly_maps(const Config& config);
/// Their time range, on the climate's own steps. Throws an InputError if it is not in the records.
TimeRange hourly_time_range(const Config& config, const Climate& climate);
/// hourly/NAME_START.tif for the maps that have hourly values, and hourly.nc if asked. Memory holds
/// 24 steps of one tile, whatever the time range.
void write_hourly_maps(const MapFolder& folder, const Config& config, StationSet stations,
                       const RunFacts& run);

/// maps.nc.
void write_netcdf_maps(const MapFolder& folder, const RunFacts& run);
/// Throws an InputError if two maps would become one variable.
void check_netcdf_names(const std::vector<MapSpec>& maps);

/// The files of one quantity's hourly maps, in order of time.
struct HourlyMaps {
  std::string name;
  std::vector<MapSpec> days;
};
/// hourly.nc, from maps whose bands are the steps that begin at `starts`.
void write_netcdf_hours(const MapFolder& folder, const std::vector<HourlyMaps>& maps,
                        const std::vector<UnixTime>& starts, int step_s, const RunFacts& run);

struct RegionSeries;
/// Each column by time and region. `weight_unit` is empty where it is not known.
void write_netcdf_series(const std::filesystem::path& path, const RegionSeries& series,
                         const std::string& weight_unit, const RunFacts& run);

}  // namespace sunmesh
