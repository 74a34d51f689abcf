#pragma once

// The settings that ask for more than the standard maps.

#include <optional>
#include <string>
#include <vector>

#include "io/exports/formats.hpp"

namespace sunmesh {

extern const Key extra_maps_key;

enum class ExtraMap { seasons, diffuse_ratio, thin_cloud, snow, temperature, pv };

/// In the order of the enumeration, each once.
std::vector<ExtraMap> read_extra_maps(const Settings& settings);

enum class Pictures { yearly, all, none };

/// The [export] section, less the hourly window.
struct ExportRequest {
  bool styles = true;
  Pictures pictures = Pictures::yearly;
  bool netcdf = false;
  bool csv = false;
  bool stations = false;
  std::optional<PolygonSource> polygons;
};

ExportRequest read_export_request(const Settings& settings);

/// The families that export.maps names, by default all. Throws an InputError for another name.
std::vector<MapFamily> exported_families(const Settings& settings,
                                         const std::vector<MapSpec>& maps);

}  // namespace sunmesh
