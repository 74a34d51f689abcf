// Terrain as a user meets it: files in, maps and tables out.

#include <sstream>

#include "tests/io/run/small_run.hpp"

namespace sunmesh::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::Key;
using testing::Not;

/// Hills on two by two cells of the 1 km mesh, from 139 E, 35.7 N, in pixels of 3 by 2 seconds.
class Hills : public SmallRun {
 protected:
  std::string write_hills(const std::string& name, int first_column, int columns,
                          int rows_down = 30) const {
    std::filesystem::create_directories(std::filesystem::path(dir / name).parent_path());
    const RasterShape shape{"EPSG:6668",
                            {139 + first_column / 1200.0, 1 / 1200.0, 0, 35.7, 0, -1 / 1800.0},
                            columns,
                            rows_down};
    return write_raster(dir / name, shape, [&](int column, int row) {
      return 500 + 150 * std::sin((first_column + column) / 3.0) * std::cos(row / 4.0);
    });
  }

  /// Of four by two cells.
  Outcome shade(const std::string& output, const std::string& dem, const Words& more = {}) const {
    return run_sunmesh(Words{"run", "--stations", stations, "--output", dir / output, "--set",
                             "grid.bounds=[139.001,35.684,139.049,35.699]", "--set",
                             "export.pictures=none", "--set", "terrain.shading=true", "--set",
                             "grid.elevation=" + dem} +
                       more);
  }

  Outcome site(const Words& more) const {
    return run_sunmesh(Words{"site", "--stations", stations, "--at", "35.69,139.2"} + more);
  }

  /// The year's value in a row of a monthly table.
  static double year_in(const std::string& table, const std::string& row) {
    std::istringstream cells(table.substr(table.find("\n" + row + ",,,") + row.size() + 4));
    std::string cell;
    for (int column = 0; column <= 12; ++column) std::getline(cells, cell, ',');
    return std::stod(cell);
  }
};

TEST_F(Hills, CellsOffTheDemAreCountedAndMarked) {
  const std::string dem = write_hills("dem.tif", 0, 30);
  ASSERT_THAT(shade("maps", dem), Ends(0, "dem.tif has no height for 50 % of the cells"));
  EXPECT_THAT(read_map(dir / "maps/dem_cover.tif").bands[0].pixels,
              testing::ElementsAre(1, 1, 0, 0, 1, 1, 0, 0));
  ASSERT_EQ(shade("open", dem, {"--set", "terrain.shading=false"}).status, 0);
  const auto first = [&](const std::string& map) { return read_map(dir / map).pixel(0, 0); };
  EXPECT_GT(first("maps/terrain_loss.tif"), 0.01);
  EXPECT_NEAR(first("maps/terrain_loss.tif"), 1 - first("maps/ghi.tif") / first("open/ghi.tif"),
              1e-4);
  EXPECT_EQ(read_map(dir / "maps/terrain_loss.tif").pixel(3, 0), 0);

  const Outcome far = site({"--set", "terrain.shading=true", "--set", "grid.elevation=" + dem});
  ASSERT_THAT(far, Ends(0, "no height for 1 of 1 sites"));
  EXPECT_EQ(year_in(far.out, "dem_cover"), 0);
}

TEST_F(Hills, AFolderOfTilesIsOneDemWithVoidsBetweenThem) {
  write_hills("tiles/west.tif", 0, 20);
  write_hills("tiles/more/east.tif", 20, 10);
  dir.write("tiles/readme.txt", "Two tiles.\n");
  ASSERT_EQ(shade("whole", write_hills("dem.tif", 0, 30)).status, 0);
  ASSERT_THAT(shade("tiled", dir / "tiles", {"--threads", "1"}), Ends(0, "wrote"));
  EXPECT_THAT(
      read_map(dir / "tiled/ghi.tif").bands[0].pixels,
      testing::Pointwise(testing::FloatEq(), read_map(dir / "whole/ghi.tif").bands[0].pixels));

  write_hills("tiles/island.tif", 55, 5);
  ASSERT_EQ(shade("gap", dir / "tiles").status, 0);
  EXPECT_NEAR(read_map(dir / "gap/dem_cover.tif").pixel(2, 0), 2.0 / 15, 1e-3);
  EXPECT_THAT(read_file(dir / "gap/run.json"), HasSubstr("island.tif"));

  write_hills("tiles/west copy.tif", 0, 20);
  EXPECT_THAT(shade("twice", dir / "tiles").err, HasSubstr("covers the same ground as"));
}

TEST_F(Hills, YearlyMapsAloneAreTheSameYearlyMaps) {
  const std::string dem = write_hills("dem.tif", 0, 60);
  ASSERT_EQ(shade("all", dem).status, 0);
  ASSERT_THAT(shade("yearly", dem, {"--set", "output.monthly=false"}), Ends(0, "wrote"));
  const auto maps = maps_in(dir / "yearly");
  EXPECT_THAT(maps, Not(Contains(Key(HasSubstr("monthly")))));
  EXPECT_THAT(maps, Contains(Key("plane_ground.tif")));
  for (const auto& [name, checksum] : maps) {
    EXPECT_EQ(read_map(dir / ("yearly/" + name)).bands[0].pixels,
              read_map(dir / ("all/" + name)).bands[0].pixels)
        << name;
  }
}

TEST_F(Hills, ShardsOfMeansAndOfCentresAreNotMixed) {
  const std::string dem = write_hills("dem.tif", 0, 60);
  ASSERT_EQ(shade("maps", dem, {"--shard", "0/2", "--set", "terrain.cell=centre"}).status, 0);
  ASSERT_EQ(shade("maps", dem, {"--shard", "1/2"}).status, 0);
  EXPECT_THAT(run_sunmesh({"merge", dir / "maps"}).err, HasSubstr("terrain.cell"));
}

/// An even horizon of 30 degrees leaves cos^2 30 of an even sky.
TEST_F(Hills, ASiteMayBringItsOwnHorizon) {
  const Words dark{"--set", "model.sky=isotropic", "--set", "model.albedo=0"};
  const auto with = [&](const std::string& text) {
    return Words{"--set", "terrain.horizon=" + dir.write("horizon.csv", text)};
  };
  const Outcome walled = site(dark + with("My roof\nAzimuth;Elevation\n10;30,0\n\n200;30\n"));
  ASSERT_EQ(walled.status, 0) << walled.err;
  EXPECT_NEAR(year_in(walled.out, "dhi") / year_in(site(dark).out, "dhi"), 0.75, 1e-3);
  EXPECT_GT(year_in(walled.out, "terrain_loss"), 0.1);

  const Outcome house = site(Words{"--table", "horizon"} +
                             with("azimuth_deg,horizon_deg\n350,0\n10,20\n92,20\n92,-3\n"));
  for (const char* row : {"\n0,10.00\n", "\n90,20.00\n", "\n95,0.00\n", "\n355,5.00\n"}) {
    EXPECT_THAT(house.out, HasSubstr(row));
  }
  EXPECT_THAT(site(Words{"--table", "horizon"} + with("azimuth,horizon\n360,8\n360,0\n")).out,
              HasSubstr("\n180,4.00\n"));
  EXPECT_THAT(site(with("azimuth,horizon\n-90,5\n")).err, HasSubstr("horizon.csv:2: the azimuth"));
  EXPECT_THAT(site(with("site,azimuth,horizon\nroof,0,5\n")).err,
              HasSubstr("names none of the sites"));
}

TEST_F(Hills, BlocksWithoutTheUncertaintyByHeightAreFinishedWithoutIt) {
  std::string table = std::string("elevation_m,") + monthly_header;
  for (const std::string& station : rows) {
    std::istringstream lines(station);
    for (std::string line; std::getline(lines, line);) table += "10," + line + "\n";
  }
  dir.write("normals.csv", table);
  const Words high = {"--set", "grid.elevation=" + write_hills("hills.tif", 0, 300, 300)};
  const Words level = high + Words{"--set", "output.uncertainty_by_height=false"};
  ASSERT_THAT(run("shards", level + Words{"--shard", "0/2"}), Ends(0, "is done"));
  ASSERT_THAT(run("shards", high + Words{"--shard", "0/2", "--resume"}), Ends(0, "already done"));
  ASSERT_THAT(run("shards", high + Words{"--shard", "1/2"}), Ends(0, "is done"));
  ASSERT_THAT(run_sunmesh({"merge", dir / "shards"}), Ends(0, "wrote"));
  EXPECT_EQ(maps_in(dir / "shards"), maps_of("level", level));
  maps_of("high", high);
  EXPECT_NE(read_map(dir / "high/ghi_uncertainty.tif").bands[0].pixels,
            read_map(dir / "level/ghi_uncertainty.tif").bands[0].pixels);
}

}  // namespace
}  // namespace sunmesh::test
