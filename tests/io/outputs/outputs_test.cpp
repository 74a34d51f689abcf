// Outputs at their edges: the southern hemisphere, a background alone, a full disk.

#include <gmock/gmock.h>

#include "tests/io/exports/small_run.hpp"
#include "tests/support/csv.hpp"

namespace sunmesh::test {
namespace {

using testing::HasSubstr;

std::string box(Bounds at) {
  return fmt::format(
      R"({{"type":"FeatureCollection","features":[{{"type":"Feature","properties":{{"name":"box"}},
      "geometry":{{"type":"Polygon","coordinates":[[[{0},{1}],[{2},{1}],[{2},{3}],[{0},{3}],[{0},{1}]]]}}}}]}})",
      at.west, at.south, at.east, at.north);
}

/// A year of hours at two stations near Sydney: one has brighter mornings, the other afternoons.
std::string mirrored_stations(bool swapped) {
  std::string table = "station_id,latitude,longitude,time_end,global_w_m2\n";
  for (const int station : {0, 1}) {
    for (int hour = 0; hour < 8760; ++hour) {
      const double from_noon = hour % 24 + 0.5 - 12;
      const double lean = (station == 0) == swapped ? 0.03 : -0.03;
      const double watts = 450 * std::max(std::cos(from_noon / 3), 0.0) * (1 + lean * from_noon);
      table += fmt::format("s{},-34,{},{},{:.1f}\n", station, 149.8 + 0.4 * station,
                           to_iso8601(to_unix_time({2021}, 36000) + 3600 * (hour + 1), 36000),
                           std::abs(from_noon) < 5 ? watts : 0);
    }
  }
  return table;
}

TEST(Bearings, ThoseOnBothSidesOfNorthAverageAndSubtractAsAngles) {
  const std::array<SmallRun, 2> runs;
  for (const int swapped : {0, 1}) {
    const Outcome outcome = runs[swapped](
        {"grid.bounds=149.7,-34.1,150.3,-33.9", "grid.resolution=0.05",
         "output.extra_maps=opt_azimuth", "export.pictures=none", "picture.width=200",
         "export.maps=opt_azimuth",
         "export.polygons=" + runs[0].temp.write("box.geojson", box({149.7, -34.1, 150.3, -33.9}))},
        mirrored_stations(swapped != 0));
    ASSERT_EQ(outcome.status, 0) << outcome.err;
  }
  const Location west{-33.99, 149.79};
  const float morning = runs[0].at("opt_azimuth", west);
  const float afternoon = runs[1].at("opt_azimuth", west);
  ASSERT_THAT(morning, testing::AllOf(testing::Gt(5), testing::Lt(90)));
  ASSERT_THAT(afternoon, testing::AllOf(testing::Gt(270), testing::Lt(355)));
  EXPECT_NEAR(Csv(runs[0].text("polygons.csv")).number(0, "mean"), 0, 5);

  const std::string change = runs[0].temp / "change";
  ASSERT_EQ(run_sunmesh({"compare", runs[0].file(""), runs[1].file(""), "--output", change}).status,
            0);
  EXPECT_NEAR(Raster(change + "/opt_azimuth_difference.tif").sample(west, Resampling::nearest),
              afternoon - 360 - morning, 1e-3);
}

TEST(Series, ANetcdfFileThatCannotBeWrittenIsAFailure) {
  const TempDir temp;
  std::filesystem::create_symlink("/dev/full", temp / "full.nc");
  const Outcome outcome =
      run_sunmesh({"series", "--stations", temp.write("normals.csv", four_stations()), "--regions",
                   temp.write("box.geojson", box({138.3, 35.6, 138.5, 35.8})), "--set",
                   "grid.mesh=10km", "--output", temp / "full.nc"});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("No space left"));
}

TEST(Report, OfABackgroundAloneClaimsNoStationsAndNoErrors) {
  SKIP_WITHOUT_DATA();
  const TempDir temp;
  ASSERT_EQ(run_sunmesh({"run", "--background", data_file("grids/japan_satellite_normals.tif"),
                         "--bounds", "139,36,139.5,36.5", "--set", "grid.mesh=10km", "--set",
                         "export.pictures=none", "--output", temp / "out"})
                .status,
            0);
  const std::string page = run_sunmesh({"report", temp / "out", "--output", "-"}).out;
  for (const char* fact : {"a gridded background alone", "four nodes", "cannot be measured"})
    EXPECT_NE(page.find(fact), std::string::npos) << fact;
  for (const char* claim : {"nearest stations", "Stations used", "left out in turn"})
    EXPECT_EQ(page.find(claim), std::string::npos) << claim;
}

TEST(Report, IsNotWrittenUnderTheEndingOfAnotherFormat) {
  const SmallRun run;
  ASSERT_EQ(run({"grid.mesh=10km", "export.pictures=none"}).status, 0);
  const std::string record = run.text("run.json");
  for (const char* name : {"run.json", "report.pdf"})
    EXPECT_THAT(run_sunmesh({"report", run.file(""), "--output", run.file(name)}).err,
                HasSubstr("would hold another format"));
  EXPECT_TRUE(run.text("run.json") == record);
  EXPECT_EQ(run_sunmesh({"report", run.file(""), "--output", run.file("page.htm")}).status, 0);
}

TEST(Exports, KeepAStationWhoseIdStartsAsACommentDoes) {
  const SmallRun run;
  std::string stations = four_stations();
  for (auto at = stations.find("\nc,"); at != std::string::npos; at = stations.find("\nc,"))
    stations.replace(at, 2, "\n\"#c\"");
  ASSERT_EQ(run({"grid.mesh=10km", "export.pictures=none"}, stations).status, 0);
  EXPECT_NE(run_sunmesh({"report", run.file(""), "--output", "-"}).out.find("Stations used: 4"),
            std::string::npos);
}

TEST(Exports, HourlyMapsHaveNoStylesWhereNoneAreWanted) {
  const SmallRun run;
  ASSERT_EQ(run({"grid.mesh=10km", "export.pictures=none", "export.styles=false",
                 "export.hours_from=2006-06-21"})
                .status,
            0);
  EXPECT_TRUE(run.wrote("hourly/ghi_2006-06-21T0000.tif"));
  EXPECT_FALSE(run.wrote("hourly/ghi_2006-06-21T0000.qml"));
}

TEST(SiteHours, TwoRoofsAtOnePositionEachKeepTheirOwnBestTilt) {
  const TempDir temp;
  const auto hours = [&](const std::string& rows) {
    return run_sunmesh({"site", "--stations", temp.write("normals.csv", four_stations()), "--table",
                        "hourly", "--points",
                        temp.write("roofs.csv", "site,latitude,longitude\n" + rows), "--set",
                        "terrain.horizon=" +
                            temp.write("horizons.csv",
                                       "site,azimuth_deg,horizon_deg\nopen,0,0\nyard,0,40\n")})
        .out;
  };
  const std::string alone = hours("open,35.7,138.5\n");
  ASSERT_GT(alone.size(), 8760 * 40);
  EXPECT_TRUE(hours("open,35.7,138.5\nyard,35.7,138.5\n").starts_with(alone));
}

TEST(SurveyedHorizon, OtherMeasuresAndMixedSitesDoNotPassInSilence) {
  const TempDir temp;
  const auto read = [&](const std::string& text) {
    return run_sunmesh({"site", "--table", "horizon", "--points",
                        temp.write("roofs.csv", "site,latitude,longitude\na,35.7,138.5\n"), "--set",
                        "terrain.horizon=" + temp.write("horizons.csv", text)});
  };
  for (const std::string header : {"azimuth_from_south,horizon", "Azimuth (rad),Horizon (rad)"})
    EXPECT_THAT(read(header + "\n0,1\n").err, HasSubstr("in degrees from north"));
  EXPECT_THAT(read("azimuth,horizon_distance_km,horizon_deg\n0,3,20\n").out,
              HasSubstr(",90,20.00"));
  EXPECT_THAT(read("id,azimuth,horizon\na,0,5\na,90,5\nb,0,30\n").err,
              HasSubstr("need a column `site`"));
  EXPECT_THAT(read("site,azimuth,horizon\na,0,5\nA,90,30\n").err,
              HasSubstr("no site, such as \"A\""));
  EXPECT_EQ(read("azimuth,horizon\n0,5\n90,5\n90,30\n0,5\n").err, "");
}

TEST(Comparison, LeavesNoTableOfAnEarlierOneAndRefusesBeforeItWrites) {
  const SmallRun run;
  ASSERT_EQ(run({"grid.mesh=10km", "export.pictures=none", "picture.width=200"}).status, 0);
  const std::vector<std::string> plain = {"compare", run.file(""), run.file(""), "--output",
                                          run.temp / "change"};
  std::vector<std::string> by_polygon = plain;
  by_polygon.insert(by_polygon.end(),
                    {"--polygons", run.temp.write("box.geojson", box({138.3, 35.6, 138.5, 35.8}))});
  std::filesystem::create_directory(run.temp / "change");
  const std::string table = run.temp.write("change/polygons.csv", "my own");
  EXPECT_EQ(run_sunmesh(by_polygon).status, 2);
  EXPECT_FALSE(std::filesystem::exists(run.temp / "change/ghi_difference.tif"));
  EXPECT_EQ(run_sunmesh(plain).status, 0);
  EXPECT_TRUE(std::filesystem::remove(table));
  EXPECT_EQ(run_sunmesh(by_polygon).status, 0);
  EXPECT_EQ(run_sunmesh(plain).status, 0);
  EXPECT_FALSE(std::filesystem::exists(table));
}

TEST(Commands, RefuseASecondConfigurationRatherThanDropTheFirst) {
  const TempDir temp;
  const Outcome outcome =
      run_sunmesh({"stations", "list", temp.write("a.toml", ""), temp.write("b.toml", "")});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("give one configuration"));
}

}  // namespace
}  // namespace sunmesh::test
