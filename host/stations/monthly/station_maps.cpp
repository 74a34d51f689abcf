#include "host/stations/monthly/station_maps.hpp"

#include <fmt/format.h>
#include <gdal.h>
#include <ogr_api.h>

#include <algorithm>
#include <cmath>

#include "base/log.hpp"
#include "io/geo/raster.hpp"

namespace sunmesh {
namespace {

const Key zones_key{"monthly.zones"};
const Key zone_field_key{"monthly.zone_field"};
const Key snow_map_key{"monthly.snow_map"};
const Key snow_unit_key{"monthly.snow_map_unit"};

/// A station on the shore may lie just outside a drawn coastline.
constexpr double shore_km = 20;

using Feature = std::unique_ptr<void, decltype(&OGR_F_Destroy)>;
using Geometry = std::unique_ptr<void, decltype(&OGR_G_DestroyGeometry)>;

/// A station in a layer's coordinates, and how far it is from the nearest polygon so far.
struct Unzoned {
  ObservedStation* station;
  Point point;
  double nearest;
};

void offer_zone(OGRGeometryH polygon, int zone, std::vector<Unzoned>& stations) {
  OGREnvelope box;
  OGR_G_GetEnvelope(polygon, &box);
  const Geometry point(OGR_G_CreateGeometry(wkbPoint), OGR_G_DestroyGeometry);
  for (auto& [station, at, nearest] : stations) {
    const double outside =
        std::max({box.MinX - at.x, at.x - box.MaxX, box.MinY - at.y, at.y - box.MaxY, 0.0});
    if (outside >= nearest) continue;
    OGR_G_SetPoint_2D(point.get(), 0, at.x, at.y);
    const double distance = OGR_G_Distance(polygon, point.get());
    if (distance < 0 || distance >= nearest) continue;
    nearest = distance;
    station->zone = zone;
  }
}

void apply_zone_layer(OGRLayerH layer, int field, const std::filesystem::path& file,
                      std::vector<ObservedStation>& stations) {
  OGREnvelope extent;
  if (OGR_L_GetExtent(layer, &extent, 1) != OGRERR_NONE) return;
  const Crs crs = crs_of(OGR_L_GetSpatialRef(layer), file,
                         {extent.MinX, extent.MinY, extent.MaxX, extent.MaxY});
  const Transform to_layer(Crs::wgs84(), crs);
  std::vector<Unzoned> unzoned;
  for (ObservedStation& station : stations) {
    if (station.zone) continue;
    Point point{station.location.longitude, station.location.latitude};
    to_layer.apply({&point, 1});
    unzoned.push_back({&station, point, crs.geographic() ? shore_km / 111 : shore_km * 1000});
  }
  OGR_L_ResetReading(layer);
  while (const Feature feature{OGR_L_GetNextFeature(layer), OGR_F_Destroy}) {
    OGRGeometryH polygon = OGR_F_GetGeometryRef(feature.get());
    if (polygon == nullptr || OGR_F_IsFieldSetAndNotNull(feature.get(), field) == 0) continue;
    const Origin origin{fmt::format("{}, feature {}", file.string(), OGR_F_GetFID(feature.get()))};
    offer_zone(polygon, read_zone(OGR_F_GetFieldAsString(feature.get(), field), origin), unzoned);
  }
}

void apply_zones(const std::filesystem::path& file, const std::string& field_name,
                 std::vector<ObservedStation>& stations) {
  const Dataset dataset = open_vector(file);
  bool found = false;
  for (int i = 0; i < GDALDatasetGetLayerCount(dataset.get()); ++i) {
    OGRLayerH layer = GDALDatasetGetLayer(dataset.get(), i);
    const int field = OGR_L_FindFieldIndex(layer, field_name.c_str(), 1);
    if (field < 0) continue;
    found = true;
    apply_zone_layer(layer, field, file, stations);
  }
  if (!found) {
    throw InputError({file},
                     fmt::format("has no field \"{}\"; name it in monthly.zone_field", field_name));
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
