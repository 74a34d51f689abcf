#include "tests/support/rasters.hpp"

#include <gdal.h>
#include <ogr_srs_api.h>

#include <cmath>

#include "io/geo/gdal.hpp"
#include "tests/support/support.hpp"

namespace sunmesh::test {
namespace {

std::map<std::string, std::string> metadata_of(GDALMajorObjectH object, const char* domain) {
  std::map<std::string, std::string> items;
  for (const char* const* item = GDALGetMetadata(object, domain);
       item != nullptr && *item != nullptr; ++item) {
    const std::string text = *item;
    items[text.substr(0, text.find('='))] = text.substr(text.find('=') + 1);
  }
  return items;
}

void transfer(GDALRasterBandH band, GDALRWFlag direction, std::vector<float>& pixels) {
  const int columns = GDALGetRasterBandXSize(band);
  const int rows = GDALGetRasterBandYSize(band);
  pixels.resize(static_cast<std::size_t>(columns) * rows);
  if (GDALRasterIO(band, direction, 0, 0, columns, rows, pixels.data(), columns, rows, GDT_Float32,
                   0, 0) != CE_None) {
    throw std::runtime_error(gdal_error());
  }
}

}  // namespace

std::string write_raster(const std::string& path, const RasterShape& shape,
                         const std::function<double(int, int)>& value) {
  start_gdal();
  const WriteWatch watch(path);
  Dataset dataset(GDALCreate(GDALGetDriverByName("GTiff"), path.c_str(), shape.columns, shape.rows,
                             1, GDT_Float32, nullptr));
  std::array<double, 6> geotransform = shape.geotransform;
  GDALSetGeoTransform(dataset.get(), geotransform.data());
  if (!shape.crs.empty()) GDALSetProjection(dataset.get(), Crs(shape.crs).wkt().c_str());
  GDALRasterBandH band = GDALGetRasterBand(dataset.get(), 1);
  if (shape.nodata) GDALSetRasterNoDataValue(band, *shape.nodata);
  if (shape.scale != 1) GDALSetRasterScale(band, shape.scale);
  std::vector<float> pixels;
  for (int row = 0; row < shape.rows; ++row) {
    for (int column = 0; column < shape.columns; ++column) pixels.push_back(value(column, row));
  }
  transfer(band, GF_Write, pixels);
  dataset.reset();
  watch.check();
  return path;
}

float MapFile::pixel(int column, int row, std::size_t band) const {
  if (column < 0 || column >= columns) throw std::out_of_range("no such column");
  return bands.at(band).pixels.at(static_cast<std::size_t>(row) * columns + column);
}

float MapFile::at(double x, double y, std::size_t band) const {
  return pixel(static_cast<int>(std::floor((x - geotransform[0]) / geotransform[1])),
               static_cast<int>(std::floor((y - geotransform[3]) / geotransform[5])), band);
}

MapFile read_map(const std::string& path, std::optional<int> overview) {
  const Dataset dataset = open_raster(path);
  MapFile map{.metadata = metadata_of(dataset.get(), nullptr)};
  map.metadata.merge(metadata_of(dataset.get(), "IMAGE_STRUCTURE"));
  GDALGetGeoTransform(dataset.get(), map.geotransform.data());
  const char* code = OSRGetAuthorityCode(GDALGetSpatialRef(dataset.get()), nullptr);
  map.epsg = code != nullptr ? code : "";
  for (int index = 1; index <= GDALGetRasterCount(dataset.get()); ++index) {
    GDALRasterBandH band = GDALGetRasterBand(dataset.get(), index);
    map.bands.push_back({GDALGetDescription(band), GDALGetRasterUnitType(band),
                         GDALGetRasterNoDataValue(band, nullptr), metadata_of(band, nullptr)});
    map.overviews = GDALGetOverviewCount(band);
    if (overview) band = GDALGetOverview(band, *overview);
    map.columns = GDALGetRasterBandXSize(band);
    map.rows = GDALGetRasterBandYSize(band);
    transfer(band, GF_Read, map.bands.back().pixels);
  }
  return map;
}

std::optional<std::string> cog_faults(const std::vector<std::string>& paths) {
  constexpr const char* script = R"(import sys
try:
    from osgeo_utils.samples.validate_cloud_optimized_geotiff import validate
except ImportError:
    sys.exit(127)
for path in sys.argv[1:]:
    for fault in validate(path, full_check=True)[1]:
        print(path, fault)
)";
  for (const char* python : {"/usr/bin/python3", "python3"}) {
    std::vector<std::string> command = {python, "-c", script};
    command.insert(command.end(), paths.begin(), paths.end());
    const Outcome outcome = run_program(command);
    if (outcome.status != 127) return outcome.out + (outcome.status == 0 ? "" : outcome.err);
  }
  return std::nullopt;
}

}  // namespace sunmesh::test
