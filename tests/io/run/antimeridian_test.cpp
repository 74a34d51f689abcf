// Rasters may count longitudes from -180 or from 0, and a map may lie across either seam.

#include "tests/io/run/small_run.hpp"
#include "tests/support/csv.hpp"

namespace sunmesh::test {
namespace {

class Antimeridian : public testing::Test {
 protected:
  /// Four by two cells of 0.01 degree, half of them on each side.
  Outcome sunmesh(const std::string& command, const std::string& stations,
                  const Words& more) const {
    return run_sunmesh(Words{command, "--stations", dir.write("stations.csv", stations), "--bounds",
                             "179.98,-16.81,180.02,-16.79", "--set", "grid.crs=EPSG:4326", "--set",
                             "grid.resolution=0.01"} +
                       more);
  }

  TempDir dir;
};

TEST_F(Antimeridian, EveryCellIsCoveredByADemInAnyRangeOrProjection) {
  const std::map<std::string, RasterShape> dems = {
      {"east", {"EPSG:4326", {179.95, 0.001, 0, -16.77, 0, -0.001}, 100, 60}},
      {"west", {"EPSG:4326", {-180.05, 0.001, 0, -16.77, 0, -0.001}, 100, 60}},
      {"utm", {"EPSG:32760", {814'000, 100, 0, 8'145'000, 0, -100}, 120, 100}}};
  for (const auto& [name, shape] : dems) {
    // A slope of about 22 degrees, down to the south.
    const std::string dem =
        write_raster(dir / (name + ".tif"), shape, [](int, int row) { return 4100 - 40 * row; });
    ASSERT_THAT(sunmesh("run", monthly_header + monthly_rows("A", -16.8, 179.9, 1),
                        {"--output", dir / name, "--set", "export.pictures=none", "--set",
                         "terrain.shading=true", "--set", "grid.elevation=" + dem}),
                Ends(0, "wrote"));
    EXPECT_THAT(read_map(dir / (name + "/dem_cover.tif")).bands[0].pixels,
                testing::Each(testing::FloatEq(1)))
        << name;
    const MapFile loss = read_map(dir / (name + "/terrain_loss.tif"));
    EXPECT_GT(loss.pixel(0, 0), 0) << name;
    EXPECT_NEAR(loss.pixel(3, 0) / loss.pixel(0, 0), 1, 0.01) << name;
  }
}

TEST_F(Antimeridian, CapacityCountsOnBothSidesOfAWorldRaster) {
  // The cells on the two sides are lit by their own stations alone.
  std::string hours = "station_id,latitude,longitude,time_end,global_w_m2\n";
  for (int hour = 9; hour <= 15; ++hour) {
    hours += fmt::format(
        "W,-16.8,179.99,2021-01-01T{0:02}:00+12:00,100\n"
        "E,-16.8,-179.99,2021-01-01T{0:02}:00+12:00,500\n",
        hour);
  }
  const std::string regions = dir.write(
      "regions.geojson",
      R"({"type":"Feature","properties":{"name":"all"},"geometry":{"type":"Polygon","coordinates":)"
      R"([[[179.98,-16.81],[180.02,-16.81],[180.02,-16.79],[179.98,-16.79],[179.98,-16.81]]]}})");
  const std::string capacity = write_raster(
      dir / "capacity.tif", {"EPSG:4326", {-180, 0.01, 0, -16.79, 0, -0.01}, 36'000, 2},
      [](int column, int) { return column < 18'000 ? 3 : 1; });
  const Outcome outcome =
      sunmesh("series", hours,
              {"--regions", regions, "--weights", capacity, "--set", "interpolation.neighbours=1"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_NEAR(Csv(outcome.out).number(3, "global_w_m2"), (100 + 3 * 500) / 4.0, 0.1);
}

}  // namespace
}  // namespace sunmesh::test
