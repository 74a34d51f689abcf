#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "tests/io/exports/small_run.hpp"
#include "tests/support/csv.hpp"

namespace sunmesh::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;
using testing::Not;

constexpr const char* hostile = "<script>{}</script>";

/// Stations "s0", "s1", ... half a degree apart from 138 E, each 5 % brighter than the last.
std::string row_of_stations(int count, double factor = 1, const std::string& year = "",
                            double latitude = 35.6) {
  std::string table = "station_id,name,latitude,longitude,year,month,global_kwh_m2_day\n";
  for (int station = 0; station < count; ++station) {
    for (int month = 1; month <= 12; ++month) {
      table += fmt::format("s{},{},{},{},{},{},{:.5f}\n", station, hostile, latitude,
                           138 + 0.5 * station, year, month,
                           factor * (1 + 0.05 * station) * (3 - std::cos((month - 0.7) * 0.5236)));
    }
  }
  return table;
}

class Editions : public testing::Test {
 protected:
  /// A run on the 10 km mesh, without pictures. Returns its folder.
  std::string run(const std::string& name, const std::string& stations,
                  const std::vector<std::string>& settings = {},
                  const std::string& file = "stations_in.csv") const {
    std::vector<std::string> command = {"run", "--stations", temp.write(file, stations), "--output",
                                        temp / name};
    std::vector<std::string> all = {"grid.mesh=10km", "export.pictures=none", "picture.width=200",
                                    "grid.bounds=137.75,35.34,139.75,36"};
    all.insert(all.end(), settings.begin(), settings.end());
    for (const std::string& setting : all) command.insert(command.end(), {"--set", setting});
    const Outcome outcome = run_sunmesh(command);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return temp / name;
  }

  std::string polygons() const {
    return "export.polygons=" +
           temp.write("areas.geojson",
                      R"({"type":"FeatureCollection","features":[{"type":"Feature",
        "properties":{"name":"=<i>west"},"geometry":{"type":"Polygon","coordinates":
        [[[138,35.5],[138.125,35.5],[138.125,35.583333333],[138,35.583333333],[138,35.5]]]}}]})");
  }

  static json record_of(const std::string& folder) {
    return json::parse(read_file(folder + "/run.json"));
  }

  static json overall(const json& rows) {
    for (const json& row : rows) {
      if (row["scope"] == "overall") return row;
    }
    return {};
  }

  TempDir temp;
};

TEST_F(Editions, StateTheYearsOfTheirData) {
  const std::string dated = run("dated", row_of_stations(2, 1, "2015"));
  EXPECT_EQ(record_of(dated)["period"]["years"], "2015");
  const std::string named =
      run("named", row_of_stations(2), {"export.pictures=yearly"}, "normals_1991_2020.csv");
  EXPECT_EQ(record_of(named)["period"]["years_from"], "file names");
  EXPECT_THAT(read_file(named + "/dni_monthly.tif"), HasSubstr("mean of 1991-2020"));
  EXPECT_THAT(read_file(named + "/ghi.png"), HasSubstr("Mean of 1991-2020"));
  const std::string told = run("told", row_of_stations(2), {"output.period=1981-2010"});
  EXPECT_THAT(read_file(told + "/ghi.tif"), HasSubstr("mean of 1981-2010"));
  EXPECT_THAT(read_file(run("silent", row_of_stations(2)) + "/ghi.tif"), HasSubstr("do not state"));
}

TEST_F(Editions, ARegionHasItsOwnErrorInTheMapAndInValidate) {
  // With one neighbour, s0 gets the light of s1, which is 5 % more.
  const std::string west =
      run("west", row_of_stations(4),
          {"grid.bounds=137.75,35.5,138.25,35.75", "interpolation.neighbours=1"});
  const json own = overall(record_of(west)["validation"]["errors"]);
  EXPECT_EQ(own["n"], 12);
  EXPECT_NEAR(own["bias_percent"], 5, 0.01);
  EXPECT_THAT(read_file(west + "/ghi.tif"),
              HasSubstr("bias +5.0 % on 1 measured values at hidden stations in the mapped area"));

  for (const auto& [flag, value] :
       {std::pair<std::string, std::string>{"--bounds", "137.75,35.5,138.25,35.75"},
        {"--mask", temp.write("meshes.txt", "53383020\n")}}) {
    const Outcome outcome =
        run_sunmesh({"validate", "--stations", temp / "stations_in.csv", flag, value, "--set",
                     "interpolation.neighbours=1", "--format", "json"});
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    // validate walks the hours in single precision; a run blends the monthly means.
    const json walked = overall(json::parse(outcome.out)["errors"]);
    EXPECT_EQ(walked["n"], own["n"]) << flag;
    EXPECT_EQ(walked["mean"], own["mean"]) << flag;
    EXPECT_NEAR(walked["bias_percent"], 5, 1e-4) << flag;
  }

  const std::string between =
      run("between", row_of_stations(4), {"grid.bounds=138.125,35.7,138.375,35.9"});
  EXPECT_EQ(overall(record_of(between)["validation"]["network_errors"])["n"], 48);
  EXPECT_THAT(read_file(between + "/ghi.tif"), HasSubstr("In the whole network"));
}

TEST_F(Editions, ValidateScoresIndependentStations) {
  // Each stands 200 m from a station of the map, and measures 0.8 of its light.
  const Outcome outcome = run_sunmesh(
      {"validate", "--stations", temp.write("map.csv", row_of_stations(4)), "--independent",
       temp.write("farms.csv", row_of_stations(2, 0.8, "2015", 35.602)), "--format", "json",
       "--output", temp / "errors"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const json row = overall(json::parse(outcome.out)["errors"]);
  EXPECT_EQ(row["test"], "independent");
  EXPECT_EQ(row["n"], 24);
  EXPECT_NEAR(row["bias_percent"], 25, 0.05);
  EXPECT_EQ(Csv(read_file(temp / "errors/independent_values.csv")).rows.size(), 26);
}

TEST_F(Editions, AReportStandsAloneAndKeepsTextAsText) {
  const std::string folder = run("run", row_of_stations(4) + "dark,,35,139,,1,\n",
                                 {polygons(), std::string("output.credit=") + hostile});
  ASSERT_EQ(run_sunmesh({"report", folder, "--title", hostile}).status, 0);
  const std::string page = read_file(folder + "/report.html");
  const json record = record_of(folder);
  for (const std::string& fact : std::vector<std::string>{
           "Stations used: 4", "measured at 4 of them", "<svg", "Leave-one-out error",
           "<td>=&#60;i&#62;west<", "&#60;script&#62;{}", record["inputs"][0]["checksum"],
           fmt::format(">{:.1f}<",
                       overall(record["validation"]["errors"])["rmse_percent"].get<double>())}) {
    EXPECT_NE(page.find(fact), std::string::npos) << fact;
  }
  for (const std::string& unwanted :
       std::vector<std::string>{"<script", "<i>", "http", ">nan", temp.path()}) {
    EXPECT_EQ(page.find(unwanted), std::string::npos) << unwanted;
  }
  run("run", row_of_stations(2));
  EXPECT_FALSE(std::filesystem::exists(folder + "/report.html")) << "it is of the earlier maps";
  temp.write("run/report.html", "my own notes");
  EXPECT_EQ(run_sunmesh({"report", folder}).status, 2);
  EXPECT_THAT(run_sunmesh({"report", temp / "none"}).err, HasSubstr("no finished run"));
}

TEST_F(Editions, AJapaneseReportComesFromARunOfTheFirstRelease) {
  const Outcome outcome = run_sunmesh(
      {"report", source_file("tests/data/format_1/maps"), "--language", "ja", "--output", "-"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_NE(outcome.out.find("<h2>計算方法</h2>"), std::string::npos);
  EXPECT_NE(outcome.out.find("観測網全体"), std::string::npos);
  for (const char* english : {"<h2>M", "<h2>S", "<p>The ", " Each cell", "<th>Qu", "<th>St"}) {
    EXPECT_EQ(outcome.out.find(english), std::string::npos) << english;
  }
}

TEST_F(Editions, ComparingFindsATenthMoreLightAcrossUnitsAndBounds) {
  const std::string a = run("a", row_of_stations(3), {"interpolation.neighbours=1"});
  const std::string b = run("b", row_of_stations(4, 1.1),
                            {"interpolation.neighbours=1", "output.unit=MJ/m2/day", polygons(),
                             "grid.bounds=138,35,139,35.75"});
  const Outcome outcome = run_sunmesh({"compare", a, b, "--output", temp / "change"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const Csv months(read_file(temp / "change/differences.csv"));
  EXPECT_NEAR(months.number(months.find({"ghi_monthly", "July"}), "difference_percent"), 10, 0.01);

  const Location place{35.54, 138.06};
  const auto at = [&](const std::string& file) {
    return Raster(file).sample(place, Resampling::nearest);
  };
  EXPECT_NEAR(at(temp / "change/ghi_difference.tif"), 0.1 * at(a + "/ghi.tif"), 1e-4);
  const Csv areas(read_file(temp / "change/polygons.csv"));
  EXPECT_EQ(areas.text(0, "name"), "'=<i>west");
  EXPECT_NEAR(areas.number(0, "mean_a"), at(a + "/ghi.tif"), 1e-4);

  const std::string changes = read_file(temp / "change/changes.csv");
  for (const char* change : {"setting,output.unit,kWh/m2/day,MJ/m2/day", "station,s3,,",
                             "input,stations.paths stations_in.csv,xxh3"}) {
    EXPECT_THAT(changes, HasSubstr(change));
  }
  EXPECT_THAT(changes, Not(HasSubstr("interpolation.neighbours")));
  EXPECT_EQ(read_file(temp / "change/compare.html").find("<script"), std::string::npos);

  EXPECT_EQ(run_sunmesh({"compare", a, b, "--output", a}).status, 2);
  const std::string finer =
      run("finer", row_of_stations(3), {"grid.mesh=1km", "grid.bounds=138,35.5,138.1,35.6"});
  EXPECT_THAT(run_sunmesh({"compare", a, finer, "--output", temp / "x"}).err,
              HasSubstr("other cells"));
}

}  // namespace
}  // namespace sunmesh::test
