#include <cpl_conv.h>
#include <gdal.h>

#include <algorithm>
#include <set>

#include "io/exports/formats.hpp"
#include "io/exports/ogr_handles.hpp"
#include "io/exports/station_table.hpp"

namespace sunmesh {
namespace {

void add_field(OGRLayerH layer, const std::string& name, OGRFieldType type) {
  const OgrHandle<OGRFieldDefnH> field(OGR_Fld_Create(name.c_str(), type), OGR_Fld_Destroy);
  if (OGR_L_CreateField(layer, field.get(), 0) != OGRERR_NONE) check_gdal("cannot add " + name);
}

OGRLayerH add_layer(const Dataset& dataset, const TableStation& any) {
  const auto degrees = spatial_reference(Crs::wgs84());
  const char* const options[] = {
      "DESCRIPTION=The stations behind the maps. ghi and dhi are in kWh/m2/day, temperature in "
      "degrees Celsius, the rest are shares of 1",
      nullptr};
  OGRLayerH layer =
      GDALDatasetCreateLayer(dataset.get(), "stations", degrees.get(), wkbPoint, options);
  if (layer == nullptr) throw std::runtime_error("cannot write stations.gpkg: " + gdal_error());
  add_field(layer, "station_id", OFTString);
  add_field(layer, "name", OFTString);
  add_field(layer, "elevation_m", OFTReal);
  for (const StationQuantity& quantity : any.quantities) {
    add_field(layer, quantity.name + "_source", OFTString);
    for (const std::string_view month : month_names) {
      add_field(layer, quantity.name + "_" + period_column(month), OFTReal);
    }
    add_field(layer, quantity.name + "_year", OFTReal);
  }
  return layer;
}

std::string sources_of(const StationQuantity& quantity) {
  std::string all;
  for (const std::string& source : std::set(quantity.sources.begin(), quantity.sources.end())) {
    all += (all.empty() ? "" : ", ") + source;
  }
  return all;
}

/// In the order of add_layer(). What is unknown stays null.
void add_station(OGRLayerH layer, const TableStation& station) {
  const OgrHandle<OGRFeatureH> feature(OGR_F_Create(OGR_L_GetLayerDefn(layer)), OGR_F_Destroy);
  int field = 0;
  const auto text = [&](const std::string& value) {
    OGR_F_SetFieldString(feature.get(), field++, value.c_str());
  };
  const auto number = [&](double value) {
    if (!is_missing(value)) OGR_F_SetFieldDouble(feature.get(), field, value);
    ++field;
  };
  text(station.id);
  text(station.name);
  number(station.elevation_m);
  for (const StationQuantity& quantity : station.quantities) {
    text(sources_of(quantity));
    std::ranges::for_each(quantity.values, number);
  }
  OGRGeometryH point = OGR_G_CreateGeometry(wkbPoint);
  OGR_G_SetPoint_2D(point, 0, station.location.longitude, station.location.latitude);
  OGR_F_SetGeometryDirectly(feature.get(), point);
  if (OGR_L_CreateFeature(layer, feature.get()) != OGRERR_NONE) {
    throw std::runtime_error("cannot write stations.gpkg: " + gdal_error());
  }
}

}  // namespace

void write_station_points(const std::filesystem::path& folder) {
  const StationTable table = read_station_table(folder);
  const std::filesystem::path file = folder / "stations.gpkg";
  // The format stamps the time of writing, and a rerun must give the same bytes.
  CPLSetThreadLocalConfigOption("OGR_CURRENT_DATE", "2000-01-01T00:00:00.000Z");
  CPLErrorReset();
  Dataset dataset(
      GDALCreate(GDALGetDriverByName("GPKG"), file.c_str(), 0, 0, 0, GDT_Unknown, nullptr));
  if (dataset) {
    OGRLayerH layer = add_layer(dataset, table.at(0));
    GDALDatasetStartTransaction(dataset.get(), 0);
    for (const TableStation& station : table) add_station(layer, station);
    GDALDatasetCommitTransaction(dataset.get());
  }
  close_written(std::move(dataset), file);
}

}  // namespace sunmesh
