// stations.gpkg: a point for each station, with its months.

#include <fmt/ranges.h>
#include <ogrsf_frmts.h>

#include <set>

#include "io/exports/formats.hpp"
#include "io/exports/station_table.hpp"

namespace sunmesh {
namespace {

struct PointField {
  std::string name;
  std::optional<std::string> text;  ///< Else it holds the number.
  double number = missing_value;
};

std::vector<PointField> fields_of(const TableStation& station) {
  std::vector<PointField> fields = {
      {"station_id", station.id}, {"name", station.name}, {"elevation_m", {}, station.elevation_m}};
  for (const auto& [name, unit, values, sources] : station.quantities) {
    const std::set<std::string> kinds(sources.begin(), sources.end());
    fields.push_back(
        {name + "_source", fmt::to_string(fmt::join(kinds.upper_bound(""), kinds.end(), ", "))});
    for (std::size_t month = 0; month < months_per_year; ++month)
      fields.push_back({name + "_" + period_column(month_names[month]), {}, values[month]});
    fields.push_back({name + "_year", {}, values.back()});
  }
  return fields;
}

}  // namespace

void write_station_points(const std::filesystem::path& folder) {
  const StationTable table = read_station_table(folder);
  const std::filesystem::path file = folder / "stations.gpkg";
  // The format stamps the time of writing, and a rerun must give the same bytes.
  CPLSetThreadLocalConfigOption("OGR_CURRENT_DATE", "2000-01-01T00:00:00.000Z");
  const WriteWatch watch(file);
  OGRSpatialReference degrees(Crs::wgs84().wkt().c_str());
  degrees.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  GDALDatasetUniquePtr dataset(GDALDataset::FromHandle(
      GDALCreate(GDALGetDriverByName("GPKG"), file.c_str(), 0, 0, 0, GDT_Unknown, nullptr)));
  watch.check(dataset != nullptr);
  CPLStringList options;
  options.AddString(
      "DESCRIPTION=The stations behind the maps. ghi and dhi are in kWh/m2/day, temperature in "
      "degrees Celsius, the rest are shares of 1");
  OGRLayer* layer = dataset->CreateLayer("stations", &degrees, wkbPoint, options.List());
  watch.check(layer != nullptr);
  for (const PointField& field : fields_of(table.at(0))) {
    OGRFieldDefn definition(field.name.c_str(), field.text ? OFTString : OFTReal);
    watch.check(layer->CreateField(&definition) == OGRERR_NONE);
  }
  dataset->StartTransaction();
  for (const TableStation& station : table) {
    OGRFeature feature(layer->GetLayerDefn());
    for (int index = 0; const PointField& field : fields_of(station)) {
      if (field.text) feature.SetField(index, field.text->c_str());
      if (!is_missing(field.number)) feature.SetField(index, field.number);  // Else it stays null.
      ++index;
    }
    const OGRPoint point(station.location.longitude, station.location.latitude);
    feature.SetGeometry(&point);
    watch.check(layer->CreateFeature(&feature) == OGRERR_NONE);
  }
  dataset->CommitTransaction();
  dataset.reset();
  watch.check_closed(file);
}

}  // namespace sunmesh
