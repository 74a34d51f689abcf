// Elevation models that are not simply metres.

#include <gdal.h>
#include <gmock/gmock.h>

#include <cmath>

#include "io/geo/raster.hpp"
#include "tests/support/rasters.hpp"
#include "tests/support/support.hpp"

namespace sunmesh {
namespace {

using namespace test;

/// The height that is read where 1000 is stored.
float height_of_1000(const char* crs, const char* band_unit) {
  const TempDir dir;
  const std::string file = write_raster(dir / "dem.tif", {"", {5e5, 10, 0, 4e6, 0, -10}, 2, 2},
                                        [](int, int) { return 1000; });
  {
    const Dataset dataset(GDALOpen(file.c_str(), GA_Update));
    GDALSetProjection(dataset.get(), Crs(crs).wkt().c_str());
    GDALSetRasterUnitType(GDALGetRasterBand(dataset.get(), 1), band_unit);
  }
  return Raster(file, Raster::Heights{}).read({0, 0, 1, 1})[0];
}

TEST(Heights, AreReadInMetres) {
  EXPECT_EQ(height_of_1000("EPSG:32613", ""), 1000);
  EXPECT_EQ(height_of_1000("EPSG:32613", "Meters"), 1000);
  EXPECT_FLOAT_EQ(height_of_1000("EPSG:32613", "foot"), 304.8);
  EXPECT_FLOAT_EQ(height_of_1000("EPSG:32613", "ft"), 304.8);
  EXPECT_FLOAT_EQ(height_of_1000("EPSG:32613", "US survey foot"), 304.80061);
  EXPECT_FLOAT_EQ(height_of_1000("EPSG:32613", "cm"), 10);
}

TEST(Heights, TakeTheUnitOfAVerticalCrs) {
  const TempDir dir;
  const std::string file = dir.write("dem.vrt", R"(<VRTDataset rasterXSize="1" rasterYSize="1">
    <SRS>EPSG:6529+6360</SRS><GeoTransform>1e6,10,0,1e6,0,-10</GeoTransform>
    <VRTRasterBand dataType="Float32" band="1"><Offset>1000</Offset></VRTRasterBand></VRTDataset>)");
  EXPECT_FLOAT_EQ(Raster(file, Raster::Heights{}).read({0, 0, 1, 1})[0], 304.80061);
}

TEST(Heights, AnUndeclaredVoidIsNoHeightAndIsNotBlendedIn) {
  const TempDir dir;
  for (const double mark : {-9999.0, -32768.0, -3.4e38}) {
    const Raster dem(write_raster(dir / "dem.tif", {"EPSG:4326", {10, 1, 0, 50, 0, -1}, 2, 1},
                                  [&](int column, int) { return column == 0 ? 120 : mark; }),
                     Raster::Heights{});
    EXPECT_EQ(dem.sample({49.5, 10.6}), 120);
    EXPECT_TRUE(std::isnan(dem.sample({49.5, 11.5})));
  }
}

TEST(Heights, AColourPictureIsRefused) {
  const TempDir dir;
  const std::string file = dir.write("tile.vrt", R"(<VRTDataset rasterXSize="1" rasterYSize="1">
    <SRS>EPSG:3857</SRS><GeoTransform>0,10,0,0,0,-10</GeoTransform><VRTRasterBand dataType="Byte"/>
    <VRTRasterBand dataType="Byte"/><VRTRasterBand dataType="Byte"/></VRTDataset>)");
  EXPECT_THAT(input_error_of([&] { Raster(file, Raster::Heights{}); }),
              testing::HasSubstr("tile.vrt: is a colour picture"));
}

}  // namespace
}  // namespace sunmesh
