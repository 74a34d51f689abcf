#include <gmock/gmock.h>

#include <nlohmann/json.hpp>
#include <sstream>

#include "io/stations/write_table.hpp"
#include "tests/support/csv.hpp"
#include "tests/support/made_up_stations.hpp"
#include "tests/support/rasters.hpp"
#include "tests/support/support.hpp"

namespace sunmesh {
namespace {

using nlohmann::json;
using test::read_map;
using testing::HasSubstr;

class TrendMaps : public testing::Test {
 protected:
  void write(const std::vector<Station>& stations) const {
    std::ostringstream text;
    write_table(text, stations, Resolution::monthly);
    folder.write("stations.csv", text.str());
  }
  /// Cells are centred on the multiples of 0.05 degree.
  std::string raster(const std::string& name,
                     const std::function<double(double, double)>& at) const {
    return test::write_raster(
        folder / name,
        {.geotransform = {136.475, 0.05, 0, 36.525, 0, -0.05}, .columns = 56, .rows = 41},
        [&](int column, int row) { return at(136.5 + 0.05 * column, 36.5 - 0.05 * row); });
  }
  test::Outcome run(const std::string& name, const std::vector<std::string>& keys) const {
    std::vector<std::string> arguments = {"run",
                                          "--stations",
                                          folder / "stations.csv",
                                          "--output",
                                          folder / name,
                                          "--set",
                                          "export.pictures=none",
                                          "--set",
                                          "grid.like=" + grid};
    for (const std::string& key : keys) arguments.insert(arguments.end(), {"--set", key});
    return test::run_sunmesh(arguments);
  }
  json record(const std::string& name) const {
    return json::parse(test::read_file(folder / (name + "/run.json")));
  }

  test::TempDir folder;
  std::string grid = raster("grid.tif", [](double, double) { return 1; });
};

double height(double x, double y) {
  if (std::hypot(x - 137.6, y - 35.3) < 0.01) return 2500;
  return 400 + 200 * std::sin(23 * (x - 137)) * std::cos(17 * (y - 35));
}

std::vector<Station> on_hills() {
  std::vector<Station> stations;
  stations.reserve(48);
  for (int i = 0; i < 48; ++i) {
    const int row = i / 8;
    const double x = 137 + 0.25 * (i % 8);
    const double y = 35 + 0.2 * row;
    stations.push_back(test::steady_station(
        fmt::format("s{:02}", i), y, x, missing_value, 0.5 * std::exp(-2e-4 * height(x, y)),
        {{Element::snow10_days, 3.1}, {Element::temperature, 10 - 0.0065 * height(x, y)}}));
  }
  return stations;
}

TEST_F(TrendMaps, ReliefShapesSkySnowTemperatureAndUncertainty) {
  write(on_hills());
  const std::vector<std::string> keys = {"grid.elevation=" + raster("dem.tif", height),
                                         "interpolation.predictors=relief",
                                         "output.extra_maps=snow,temperature"};
  const test::Outcome outcome = run("maps", keys);
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const test::MapFile ghi = read_map(folder / "maps/ghi.tif");
  ASSERT_GT(std::abs(height(137.2, 35.55) - height(137.35, 35.55)), 200);
  EXPECT_NEAR(ghi.at(137.2, 35.55) / ghi.at(137.35, 35.55),
              std::exp(-2e-4 * (height(137.2, 35.55) - height(137.35, 35.55))), 0.005);
  EXPECT_NEAR(read_map(folder / "maps/temperature.tif").at(137.6, 35.3), 10 - 0.0065 * 2500, 0.01);
  const test::MapFile snow = read_map(folder / "maps/snow_monthly.tif");
  EXPECT_NEAR(snow.at(137, 35), 0.1, 1e-3);
  EXPECT_GT(snow.at(137.6, 35.3), 0.99);
  const test::MapFile deviation = read_map(folder / "maps/ghi_uncertainty.tif");
  EXPECT_GT(deviation.at(137.6, 35.3), 5 * deviation.at(137.65, 35.3));
  EXPECT_EQ(record("maps")["fits"]["trend"]["predictors"][0]["name"], "height");

  std::vector<std::string> part = keys;
  part.insert(part.end(), {"grid.bounds=137.28,35.22,138.12,36.02", "run.threads=1"});
  ASSERT_EQ(run("part", part).status, 0);
  for (const std::string name : {"gti_opt.tif", "ghi_uncertainty.tif"}) {
    const test::MapFile whole = read_map(folder / ("maps/" + name));
    const test::MapFile cut = read_map(folder / ("part/" + name));
    for (int i = 0; i < 15; ++i) {
      EXPECT_EQ(cut.at(137.35 + 0.05 * i, 35.3 + 0.05 * i),
                whole.at(137.35 + 0.05 * i, 35.3 + 0.05 * i));
    }
  }
}

TEST_F(TrendMaps, PredictorsArePartOfARunsIdentity) {
  write(on_hills());
  const std::string dem = "grid.elevation=" + raster("dem.tif", height);
  const auto id_with = [&](const std::string& predictors) {
    EXPECT_EQ(run("maps", {dem, "interpolation.predictors=" + predictors}).status, 0);
    return record("maps")["run_id"];
  };
  const std::string file = raster("x.tif", height);
  const json first = id_with(file);
  EXPECT_NE(id_with("relief," + file), first);
  raster("x.tif", [](double x, double y) { return height(y, x); });
  EXPECT_NE(id_with(file), first);
}

TEST_F(TrendMaps, ValidateNamesTheBestSourceAndReplacesItsOwnFiles) {
  write(on_hills());
  const std::vector<std::string> command = {"validate",
                                            "--stations",
                                            folder / "stations.csv",
                                            "--output",
                                            folder / "errors",
                                            "--set",
                                            "interpolation.predictors=" + raster("x.tif", height)};
  EXPECT_THAT(test::run_sunmesh(command).out,
              HasSubstr("Best against measurements: stations and predictors"));
  EXPECT_EQ(test::run_sunmesh(command).status, 0);
}

/// Normals everywhere, and at every seventh station 2018 too: `july` times the normal in July, and
/// equal to it in the other months up to `last_month`.
std::vector<Station> with_a_year(Element element, double july, int last_month = 12) {
  std::vector<Station> stations = test::angstrom_network(40, 10);
  for (std::size_t i = 0; i < stations.size(); i += 7) {
    for (int month = 1; month <= last_month; ++month) {
      const double normal = stations[i].monthly[month - 1].readings[element].value;
      stations[i].monthly.push_back(
          test::record_of(month, {{element, normal * (month == 7 ? july : 1)}}, 2018));
    }
  }
  return stations;
}

TEST_F(TrendMaps, AYearIsTheNormalTimesItsInterpolatedRatio) {
  std::vector<Station> stations = with_a_year(Element::global, 1.2);
  write(stations);
  ASSERT_EQ(run("year", {"period.years=2018", "output.extra_maps=anomaly"}).status, 0);
  for (Station& station : stations) station.monthly.resize(months_per_year);
  write(stations);
  ASSERT_EQ(run("normal", {}).status, 0);

  const test::MapFile year = read_map(folder / "year/ghi_monthly.tif");
  const test::MapFile normal = read_map(folder / "normal/ghi_monthly.tif");
  const test::MapFile anomaly = read_map(folder / "year/ghi_anomaly_monthly.tif");
  for (const auto& [x, y] : {std::pair{137.0, 35.0}, {137.25, 35.0}, {137.9, 35.7}}) {
    EXPECT_NEAR(year.at(x, y, 6) / normal.at(x, y, 6), 1.2, 1e-3);
    EXPECT_NEAR(year.at(x, y, 3) / normal.at(x, y, 3), 1, 1e-3);
    EXPECT_NEAR(anomaly.at(x, y, 6), 20, 0.1);
    const double ratio =
        read_map(folder / "year/ghi.tif").at(x, y) / read_map(folder / "normal/ghi.tif").at(x, y);
    EXPECT_NEAR(read_map(folder / "year/ghi_anomaly.tif").at(x, y), 100 * (ratio - 1), 0.01);
  }
  EXPECT_EQ(year.metadata.at("PERIOD"), "mean of 2018");
}

TEST_F(TrendMaps, AFormulasErrorIsNoAnomalyAndAMissingMonthIsNotNormal) {
  write(with_a_year(Element::sunshine, 1, 9));
  ASSERT_EQ(run("year",
                {"period.years=2018", "output.extra_maps=anomaly", "monthly.sunshine_formula=asia"})
                .status,
            0);
  const test::MapFile anomaly = read_map(folder / "year/ghi_anomaly_monthly.tif");
  EXPECT_NEAR(anomaly.at(137, 35, 6), 0, 0.01);
  const test::MapFile ghi = read_map(folder / "year/ghi_monthly.tif");
  EXPECT_THAT(ghi.at(137.5, 35.5, 10), testing::NanSensitiveFloatEq(ghi.bands[10].nodata));
}

TEST_F(TrendMaps, TheNormalMayBeOtherYears) {
  std::vector<Station> stations = test::angstrom_network(3, 0);
  for (Station& station : stations) {
    station.monthly.clear();
    for (const auto& [year, global] : {std::pair{2001, 90}, {2002, 110}, {2003, 130}}) {
      if (year == 2003 && station.id == "s001") continue;
      station.monthly.push_back(test::record_of(6, {{Element::global, global}}, year));
    }
  }
  write(stations);
  const std::string asked = "output.extra_maps=anomaly";
  ASSERT_EQ(run("a", {asked, "period.years=2003", "period.normal_years=2001,2002"}).status, 0);
  EXPECT_NEAR(read_map(folder / "a/ghi_anomaly.tif").at(137.25, 35), 30, 0.01);
  EXPECT_NEAR(read_map(folder / "a/ghi.tif").at(137.25, 35), 130 * 0.024, 0.002);
  EXPECT_THAT(run("b", {asked}).err, HasSubstr("and so for period.years"));
  EXPECT_THAT(run("c", {asked, "period.years=2003", "period.normal_years=1961,1990"}).err,
              HasSubstr("period.normal_years"));
}

TEST_F(TrendMaps, YieldAtTheBestTiltIsThatOfThePlaneAskedForByItsTilt) {
  write(on_hills());
  const std::string dem = "grid.elevation=" + raster("dem.tif", height);
  const std::string relief = "interpolation.predictors=relief";
  ASSERT_EQ(run("best", {dem, relief, "output.extra_maps=pv"}).status, 0);
  const auto on_map = [&](const std::string& name) {
    return read_map(folder / ("best/" + name + ".tif")).at(137.5, 35.3);
  };
  const std::string points = folder.write(
      "points.csv", fmt::format("lat,lon,tilt,azimuth\n35.3,137.5,{},180\n", on_map("opt_tilt")));
  const test::Outcome site =
      test::run_sunmesh({"site", "--stations", folder / "stations.csv", "--points", points,
                         "--table", "summary", "--set", dem, "--set", relief});
  ASSERT_EQ(site.status, 0) << site.err;
  EXPECT_NEAR(on_map("pv_opt"), test::Csv(site.out).number(0, "yield_kwh_kwp"), 0.06);
}

}  // namespace
}  // namespace sunmesh
