#include "host/stations/monthly/station_maps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/log.hpp"
#include "io/geo/raster.hpp"
#include "io/geo/regions.hpp"

namespace sunmesh {
namespace {

const Key zones_key{"monthly.zones"};
const Key zone_field_key{"monthly.zone_field"};
const Key snow_map_key{"monthly.snow_map"};
const Key snow_unit_key{"monthly.snow_map_unit"};

/// A station, then rings around it: one on the shore may lie just outside a drawn coastline.
std::vector<Location> probes_around(Location station) {
  constexpr double km_per_degree = 111.2;
  std::vector<Location> probes = {station};
  for (const double km : {1, 2, 5, 10, 20}) {
    for (int azimuth = 0; azimuth < 360; azimuth += 30) {
      const double north = km * std::cos(radians(azimuth)) / km_per_degree;
      const double east = km * std::sin(radians(azimuth)) / km_per_degree;
      probes.push_back({std::clamp(station.latitude + north, -90.0, 90.0),
                        station.longitude + east / std::cos(radians(station.latitude))});
    }
  }
  return probes;
}

void apply_zones(const std::filesystem::path& file, const std::string& field,
                 std::vector<ObservedStation>& stations) {
  const Regions regions(file, field);
  std::vector<int> zones;
  for (const std::string& name : regions.names()) zones.push_back(read_zone(name, {file}));
  for (ObservedStation& station : stations) {
    if (station.zone) continue;
    for (const int region : regions.find(probes_around(station.location))) {
      if (region == Regions::none) continue;
      station.zone = zones[region];
      break;
    }
  }
}

void apply_snow_map(const std::filesystem::path& file, bool in_days,
                    std::vector<ObservedStation>& stations) {
  if (const int bands = Raster(file).band_count(); bands != months_per_year) {
    throw InputError(
        {file}, fmt::format("has {} bands, but a snow map needs 12, January to December", bands));
  }
  std::vector<Location> places;
  places.reserve(stations.size());
  for (const ObservedStation& station : stations) places.push_back(station.location);
  bool covered = false;
  for (int month = 0; month < months_per_year; ++month) {
    const std::vector<float> values = Raster(file, month + 1).sample(places);
    const double days = month == 1 ? 28.25 : days_in_month(typical_year, month + 1);
    for (std::size_t i = 0; i < stations.size(); ++i) {
      if (is_missing(values[i])) continue;
      covered = true;
      if (values[i] < 0 || values[i] > (in_days ? std::ceil(days) : 1) + 1e-3) {
        throw InputError(
            {file}, fmt::format("band {} is {:g} at station {}, which is no {}. See "
                                "monthly.snow_map_unit",
                                month + 1, values[i], stations[i].id,
                                in_days ? "number of days in the month" : "share from 0 to 1"));
      }
      ObservedMonth& observed = stations[i].months[month];
      if (!is_missing(observed.snow)) continue;
      observed.snow = std::min(values[i] / (in_days ? days : 1), 1.0);
      observed.snow_from_map = true;
    }
  }
  if (!covered) warn(fmt::format("{}: the snow map covers no station", file.string()));
}

}  // namespace

void apply_station_maps(std::vector<ObservedStation>& stations, const Settings& settings) {
  if (const auto file = settings.path(zones_key)) {
    apply_zones(*file, settings.text(zone_field_key).value_or("zone"), stations);
  }
  if (const auto file = settings.path(snow_map_key)) {
    apply_snow_map(*file, settings.choice(snow_unit_key, {"share", "days"}) == "days", stations);
  }
}

}  // namespace sunmesh
