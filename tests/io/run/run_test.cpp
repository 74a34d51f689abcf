#include <nlohmann/json.hpp>

#include "io/run/run_record.hpp"
#include "tests/io/run/small_run.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;
using namespace test;
using nlohmann::json;
using testing::HasSubstr;

constexpr int column_of_a = 120;
constexpr int row_of_a = 128;

TEST_F(SmallRun, WritesEveryFileWithItsLabels) {
  const std::string config = dir.write("configs/run.toml", R"(
    stations.paths = ["../normals.csv"]
    grid.mask = "../land.tif"
    output = {directory = "../out", credit = "Synthetic stations"}
    [[plane]]
    name = "east_wall"
    tilt = 90
    azimuth = 90
    [[plane]]
    name = "flat"
    tilt = 0
    azimuth = 180)");
  ASSERT_THAT(run_sunmesh({"run", config}), Ends(0, "wrote"));
  const json run = read_run_record(dir / "out");
  std::size_t land = 0;
  Words paths;
  for (const std::string name :
       {"ghi", "dhi", "dni", "opt_tilt", "gti_opt", "plane_east_wall", "plane_flat"}) {
    for (const std::string suffix : {"", "_monthly"}) {
      const MapFile map = read_map(paths.emplace_back(dir / ("out/" + name + suffix + ".tif")));
      EXPECT_EQ(map.epsg, "6668");
      EXPECT_EQ(map.metadata.at("CREDIT"), "Synthetic stations");
      EXPECT_EQ(map.metadata.at("RUN_ID"), run["run_id"].get<std::string>());
      EXPECT_EQ(map.bands.size(), suffix.empty() ? 1 : 12);
      EXPECT_EQ(map.overviews, suffix.empty() ? 1 : 0);
      EXPECT_EQ(map.bands.back().name, suffix.empty() ? "Year" : "December");
      EXPECT_EQ(map.bands[0].unit, name == "opt_tilt" ? "degree" : "kWh/m2/day");
      land = 0;
      for (int i = 0; i < map.columns * map.rows; ++i) {
        const float value = map.bands.back().pixels[i];
        const bool in = is_land(i % map.columns, i / map.columns);
        land += in ? 1 : 0;
        ASSERT_TRUE(in ? value > 0 && value < 90 : value == -9999) << name << " " << value;
      }
    }
  }
  const auto at_a = [&](const std::string& name, int band) {
    return read_map(dir / ("out/" + name + ".tif")).pixel(column_of_a, row_of_a, band);
  };
  double year = 0;
  for (int month = 1; month <= 12; ++month) {
    const double global = made_up_global(1, month);
    EXPECT_NEAR(at_a("ghi_monthly", month - 1), global, 0.003 * global);
    EXPECT_NEAR(at_a("dhi_monthly", month - 1), 0.45 * global, 0.003 * 0.45 * global);
    year += global * days_in_month(2023, month) / 365;
  }
  EXPECT_NEAR(at_a("ghi", 0), year, 1e-4 * year);
  EXPECT_NEAR(at_a("plane_flat", 0), year, 0.003 * year);
  EXPECT_GT(at_a("gti_opt", 0), year);
  EXPECT_NEAR(std::remainder(at_a("opt_tilt", 0), 0.1), 0, 1e-5);
  EXPECT_GT(at_a("opt_tilt_monthly", 11), at_a("opt_tilt", 0) + 15);

  EXPECT_EQ(run["cells"], land);
  EXPECT_EQ(run["hours"], 8760);
  EXPECT_EQ(run["stations"]["used"], json({"A", "B", "C", "D", "E"}));
  EXPECT_EQ(run["configuration"]["interpolation"]["power"], 2);
  EXPECT_EQ(run["configuration"]["plane"][0]["tilt"], 90);
  EXPECT_EQ(run["inputs"].size(), 2);
  EXPECT_THAT(run["inputs"].dump(),
              testing::AllOf(HasSubstr(file_checksum(stations)), HasSubstr(file_checksum(mask))));
  for (const char* step : {"read", "prepare", "compute", "write"}) {
    EXPECT_GT(run["seconds"][step], 0);
    EXPECT_LT(run["seconds"][step], run["seconds"]["total"]);
  }
  EXPECT_EQ(settings_of_run(run).entries().at("plane").tables.size(), 2);
  EXPECT_EQ(grid_of_run(run).geotransform(), read_map(paths[0]).geotransform);
  EXPECT_THAT(
      read_file(dir / "out/stations.csv"),
      HasSubstr(fmt::format("36.600000,138.800000,,1,{:.5g},measured", made_up_global(0.85, 1))));
  EXPECT_FALSE(fs::exists(dir / "out/.sunmesh"));

  const auto faults = cog_faults(paths);
  if (!faults) GTEST_SKIP() << "GDAL's Python tools are not installed";
  EXPECT_EQ(*faults, "");
}

TEST_F(SmallRun, ThreadsStationOrderAndBoundsLeaveNoTrace) {
  const auto reference = maps_of("one", {"--threads", "1"});
  EXPECT_EQ(maps_of("five", {"--threads", "5"}), reference);

  dir.write("normals.csv", monthly_header + rows[3] + rows[0] + rows[4] + rows[2] + rows[1]);
  maps_of("part", {"--bounds", "139.03,35.31,140.2,36.42"});
  for (const auto& [name, checksum] : reference) {
    const MapFile whole = read_map(dir / ("one/" + name));
    const MapFile part = read_map(dir / ("part/" + name));
    const int left = std::lround((part.geotransform[0] - 138) * 80);
    const int top = std::lround((37 - part.geotransform[3]) * 120);
    for (std::size_t band = 0; band < part.bands.size(); ++band) {
      for (int i = 0; i < part.columns * part.rows; ++i) {
        ASSERT_EQ(part.bands[band].pixels[i],
                  whole.pixel(left + i % part.columns, top + i / part.columns, band))
            << name;
      }
    }
  }
}

TEST_F(SmallRun, GivesTotalsInMegajoules) {
  maps_of("out", {"--set", "output.unit=MJ/m2", "--bounds", "139.5,35.9,139.6,36"});
  const MapFile months = read_map(dir / "out/ghi_monthly.tif");
  double sum = 0;
  for (int month = 0; month < 12; ++month) sum += months.at(139.506, 35.929, month);
  EXPECT_EQ(months.bands[0].unit, "MJ/m2");
  EXPECT_NEAR(months.at(139.506, 35.929, 1), 3.6 * 28 * made_up_global(1, 2), 0.05);
  EXPECT_NEAR(read_map(dir / "out/ghi.tif").at(139.506, 35.929), sum, 0.01);
}

TEST_F(SmallRun, AWallSeesHalfOfTheGroundInTheAlbedoRaster) {
  const RasterShape shape{"EPSG:4326", {139, 0.2, 0, 36.5, 0, -1}, 10, 1, -1};
  const std::string bright = write_raster(dir / "albedo.tif", shape,
                                          [](int column, int) { return column < 4 ? 0.6 : -1; });
  const Words wall = {"--set", R"(plane=[{name="wall",tilt=90,azimuth=180}])", "--bounds",
                      "139.5,35.9,140.2,36"};
  maps_of("plain", wall);
  maps_of("bright", wall + Words{"--set", "model.albedo=" + bright});
  const MapFile plain = read_map(dir / "plain/plane_wall.tif");
  const MapFile lit = read_map(dir / "bright/plane_wall.tif");
  EXPECT_NEAR(lit.at(139.506, 35.929) - plain.at(139.506, 35.929),
              (0.6 - 0.2) / 2 * read_map(dir / "plain/ghi.tif").at(139.506, 35.929), 1e-4);
  EXPECT_NEAR(lit.at(140.106, 35.929), plain.at(140.106, 35.929), 1e-5);

  EXPECT_THAT(
      run("plain", {"--set", "model.albedo=" + bright, "--bounds", "140,35,141,35.4", "--dry-run"}),
      Ends(0, "albedo.tif has no value at any cell"));
  const std::string percent = write_raster(dir / "percent.tif", shape, [](int, int) { return 60; });
  EXPECT_THAT(run("plain", {"--set", "model.albedo=" + percent, "--dry-run"}),
              Ends(2, "percent.tif: holds 60"));
}

TEST_F(SmallRun, MapsTheSouthernHemisphereInAProjectedSystem) {
  const std::string sydney =
      dir.write("sydney.csv", monthly_header + monthly_rows("S", -33.87, 151.21, 1.2));
  ASSERT_THAT(
      run_sunmesh(
          {"run", "--stations", sydney, "--set", "grid.crs=EPSG:32756", "--set",
           "grid.resolution=500", "--bounds", "330000,6245000,340000,6255000", "--output",
           dir / "out", "--set",
           R"(plane=[{name="north",tilt=30,azimuth=0},{name="south",tilt=30,azimuth=180}])"}),
      Ends(0, "400 cells"));
  const auto value = [&](const std::string& name) {
    return read_map(dir / ("out/" + name + ".tif")).at(334400, 6250800);
  };
  EXPECT_EQ(read_map(dir / "out/ghi.tif").epsg, "32756");
  EXPECT_NEAR(value("opt_tilt"), 30, 5);
  EXPECT_NEAR(value("plane_north"), value("gti_opt"), 0.005 * value("gti_opt"));
  EXPECT_LT(value("plane_south"), 0.8 * value("ghi"));
}

TEST_F(SmallRun, AMonthWithoutDataIsNodataAndSaidSo) {
  std::string table = "station_id,latitude,longitude,time_end,global_w_m2\n";
  for (int hour = 1; hour <= 31 * 24; ++hour) {
    const double global = std::max(0.0, 500 * std::cos((hour % 24 - 12.2) * M_PI / 12));
    table +=
        fmt::format("T,35.9,139.5,{},{:.1f}\n",
                    to_iso8601(to_unix_time({2024, 7, 1}, 32400) + 3600 * hour, 32400), global);
  }
  ASSERT_THAT(
      run_sunmesh({"run", "--stations", dir.write("july.csv", table), "--output", dir / "out"}),
      Ends(0, "whole years"));
  const MapFile months = read_map(dir / "out/ghi_monthly.tif");
  EXPECT_EQ(months.pixel(0, 0, 5), -9999);
  EXPECT_NEAR(months.pixel(0, 0, 6), 0.5 * 24 / M_PI, 0.02);
  EXPECT_THAT(months.metadata.at("WHOLE_YEARS"), testing::StartsWith("no"));
  EXPECT_EQ(read_run_record(dir / "out")["hours"], 31 * 24);
}

TEST_F(SmallRun, CellsFarFromStationsAreCountedOrLeftOut) {
  const Words strip = {"run",
                       "--stations",
                       dir.write("one.csv", monthly_header + monthly_rows("N", 0.005, 20.005, 1)),
                       "--set",
                       "grid.resolution=0.01",
                       "--bounds",
                       "20,0,21.5,0.01",
                       "--output",
                       dir / "out"};
  // Along the equator, 100 km is 0.899 degree.
  ASSERT_THAT(run_sunmesh(strip), Ends(0, "60 of 150 cells lie over 100 km from a station"));
  EXPECT_THAT(read_run_record(dir / "out")["warnings"].dump(), HasSubstr("over 100 km"));
  ASSERT_EQ(run_sunmesh(strip + Words{"--set", "interpolation.max_distance_km=50"}).status, 0);
  EXPECT_GT(read_map(dir / "out/dni.tif").pixel(44, 0), 0);
  EXPECT_EQ(read_map(dir / "out/dni.tif").pixel(45, 0), -9999);
}

TEST_F(SmallRun, BadInputExitsWithTwoAndLeavesEarlierMaps) {
  const auto before = maps_of("out", {"--bounds", "139.5,35.9,139.6,36"});
  const std::string record = read_file(dir / "out/run.json");
  const auto with = [&](const std::string& table, const Words& more) {
    return run_sunmesh(Words{"run", "--stations", table, "--output", dir / "out"} + more);
  };
  const auto table = [&](const std::string& rows_of_it) {
    return dir.write("bad.csv", monthly_header + rows_of_it);
  };
  const std::string sea = write_raster(
      dir / "sea.tif", {"EPSG:6668", {139, 0.1, 0, 36, 0, -0.1}, 5, 5}, [](int, int) { return 0; });

  EXPECT_THAT(with(stations, {"--mask", sea}), Ends(2, "sea.tif: the mask is empty"));
  EXPECT_THAT(with(table("X,35,139,1,,\n"), {}), Ends(2, "station"));
  EXPECT_THAT(with(table("X,139,35,1,2,1\n"), {}), Ends(2, "bad.csv:2"));
  EXPECT_THAT(with(table("X,35,139,1,250,1\n"), {}), Ends(2, "bad.csv:2"));
  EXPECT_THAT(
      with(table(monthly_rows("X", 12.5, 41.9, 1)), {"--bounds", "12,41.5,13,42"}),
      testing::AllOf(Ends(2, "bad.csv:2: no station lies within 500 km"), Ends(2, "swapped")));
  dir.write("typo.toml", "[grid]\nmesh = \"1km\"\nbonds = [1, 2, 3, 4]\n");
  EXPECT_THAT(run_sunmesh({"run", dir / "typo.toml"}),
              Ends(2, "typo.toml:3: unknown key grid.bonds"));
  EXPECT_THAT(with(stations, {"--set", "output.unit=W"}), Ends(2, "kWh/m2/day"));
  EXPECT_THAT(with(stations,
                   {"--set", R"(plane=[{name="a",tilt=1,azimuth=1},{name="a",tilt=2,azimuth=2}])"}),
              Ends(2, "plane"));
  EXPECT_THAT(with(stations, {"--shard", "3/3"}), Ends(2, "I from 0 to N-1"));
  EXPECT_THAT(run_sunmesh({"run", "--stations", stations}), Ends(2, "--output"));
  EXPECT_THAT(run("normals.csv"), Ends(2, "must be a folder"));
  EXPECT_EQ(maps_in(dir / "out"), before);
  EXPECT_EQ(read_file(dir / "out/run.json"), record);
  EXPECT_FALSE(fs::exists(dir / "out/.sunmesh"));
}

TEST_F(SmallRun, WillNotOverwriteItsOwnInput) {
  const std::string table = dir.write("here/stations.csv", monthly_header + rows[0]);
  EXPECT_THAT(run_sunmesh({"run", "--stations", table, "--output", dir / "here"}),
              Ends(2, "would overwrite"));
  EXPECT_EQ(read_file(table), monthly_header + rows[0]);
}

TEST_F(SmallRun, ADryRunTellsTheSizeAndWritesNothing) {
  const Outcome outcome = run_sunmesh({"run", "--stations", stations, "--bounds", "138,35,140,37",
                                       "--output", dir / "out", "--dry-run"});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out,
              testing::ContainsRegex("cells +38400\n.*hours +8760\n.*memory .*MB.*\ndisk .*MB"));
  EXPECT_FALSE(fs::exists(dir / "out"));
}

TEST(RunRecord, RefusesALaterFormatAndOtherFiles) {
  const TempDir dir;
  const auto refusal = [&] { return input_error_of([&] { read_run_record(dir.path()); }); };
  EXPECT_THAT(refusal(), HasSubstr("no run.json"));
  dir.write("run.json", R"({"format_version": 2})");
  EXPECT_THAT(refusal(), HasSubstr("upgrade sunmesh"));
  dir.write("run.json", "{");
  EXPECT_THAT(refusal(), HasSubstr("damaged"));
}

}  // namespace
}  // namespace sunmesh
