#include "io/exports/requests.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace sunmesh {

const Key extra_maps_key{"output.extra_maps"};

namespace {

const Key styles_key{"export.styles"};
const Key pictures_key{"export.pictures"};
const Key netcdf_key{"export.netcdf"};
const Key csv_key{"export.csv"};
const Key stations_key{"export.stations"};
const Key polygons_key{"export.polygons"};
const Key polygon_name_key{"export.polygon_name"};
const Key maps_key{"export.maps"};

/// The places in `choices` of the names that a list holds.
std::vector<std::size_t> chosen_among(const Settings& settings, const Key& key,
                                      const std::vector<std::string>& choices) {
  const std::vector<std::string> names = settings.texts(key);
  for (const std::string& name : names) {
    if (std::ranges::count(choices, name) > 0) continue;
    settings.refuse(key,
                    fmt::format("has \"{}\", but takes only {}", name, fmt::join(choices, ", ")));
  }
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < choices.size(); ++i) {
    if (std::ranges::count(names, choices[i]) > 0) places.push_back(i);
  }
  return places;
}

}  // namespace

std::vector<ExtraMap> read_extra_maps(const Settings& settings) {
  std::vector<ExtraMap> maps;
  for (const std::size_t place :
       chosen_among(settings, extra_maps_key,
                    {"seasons", "diffuse_ratio", "thin_cloud", "snow", "temperature", "pv"})) {
    maps.push_back(static_cast<ExtraMap>(place));
  }
  return maps;
}

ExportRequest read_export_request(const Settings& settings) {
  ExportRequest request{
      .styles = settings.flag_or(styles_key, true),
      .pictures = settings.choice_as<Pictures>(pictures_key, {"yearly", "all", "none"}),
      .netcdf = settings.flag_or(netcdf_key, false),
      .csv = settings.flag_or(csv_key, false),
      .stations = settings.flag_or(stations_key, false)};
  if (const auto file = settings.path(polygons_key)) {
    request.polygons = {*file, settings.text(polygon_name_key)};
  } else if (settings.has(polygon_name_key)) {
    settings.refuse(polygon_name_key, "needs export.polygons");
  }
  return request;
}

std::vector<MapFamily> exported_families(const Settings& settings,
                                         const std::vector<MapSpec>& maps) {
  std::vector<MapFamily> all = map_families(maps);
  if (settings.texts(maps_key).empty()) return all;
  std::vector<std::string> names(all.size());
  std::ranges::transform(all, names.begin(), &MapFamily::name);
  std::vector<MapFamily> chosen;
  for (const std::size_t place : chosen_among(settings, maps_key, names)) {
    chosen.push_back(all[place]);
  }
  return chosen;
}

}  // namespace sunmesh
