#include <gmock/gmock.h>

#include <nlohmann/json.hpp>
#include <sstream>

#include "io/stations/write_table.hpp"
#include "tests/support/made_up_stations.hpp"
#include "tests/support/rasters.hpp"
#include "tests/support/support.hpp"

namespace sunmesh {
namespace {

using nlohmann::json;
using test::run_sunmesh;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

std::string table_of(const test::TempDir& folder, int count, int measuring) {
  std::vector<Station> stations = test::angstrom_network(count, measuring);
  for (Station& station : stations) station.elevation_m = 100;
  std::ostringstream text;
  write_table(text, stations, Resolution::monthly);
  return folder.write("stations.csv", text.str());
}

json validated(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), {"validate", "--format", "json"});
  const test::Outcome outcome = run_sunmesh(arguments);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  return json::parse(outcome.out);
}

/// The first row that has all these members.
json row_with(const json& report, const json& members) {
  for (const json& row : report.at("errors")) {
    json merged = row;
    merged.update(members);
    if (merged == row) return row;
  }
  throw std::out_of_range("no row " + members.dump());
}

TEST(ValidateCommand, WritesATableCsvAndJsonThatAgree) {
  const test::TempDir folder;
  const std::string stations = table_of(folder, 24, 20);
  const test::Outcome outcome = run_sunmesh({"validate", "--stations", stations, "--output",
                                             folder / "errors", "--set", "output.unit=MJ/m2"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const json report = json::parse(test::read_file(folder / "errors/validation.json"));
  const json overall = row_with(report, {{"reference", "measured"}, {"scope", "overall"}});
  EXPECT_EQ(overall["n"], 240);
  EXPECT_EQ(report["uncertainty"]["by_height"].size(), 1);
  EXPECT_EQ(overall["unit"], "MJ/m2/day");
  const double rmse = overall["rmse"];
  EXPECT_THAT(outcome.out, HasSubstr(fmt::format("{:.3f}", rmse)));
  EXPECT_THAT(outcome.out, Not(HasSubstr("s023")));
  EXPECT_THAT(test::read_file(folder / "errors/validation.txt"), HasSubstr("s023"));
  EXPECT_THAT(test::read_file(folder / "errors/validation.csv"),
              HasSubstr(fmt::format(",{:.6g},", rmse)));
  EXPECT_EQ(std::ranges::count(test::read_file(folder / "errors/validation_values.csv"), '\n'),
            1 + 24 * 13);

  run_sunmesh({"validate", "--stations", stations, "--output", folder / "one.csv"});
  EXPECT_THAT(test::read_file(folder / "one.csv"), StartsWith("test,quantity,reference,scope"));
  EXPECT_EQ(run_sunmesh({"validate", "--stations", stations, "--format", "xml"}).status, 2);
}

TEST(UncertaintyMaps, GrowWithDistanceAndSayWhatIsUnchecked) {
  const test::TempDir folder;
  const std::string stations = table_of(folder, 24, 20);
  const auto run_on = [&](double elevation) {
    const std::string dem = test::write_raster(
        folder / "dem.tif",
        {.geotransform = {136.95, 0.1, 0, 36.05, 0, -0.1}, .columns = 3, .rows = 11},
        [&](int, int) { return elevation; });
    return run_sunmesh({"run", "--stations", stations, "--output", folder / "maps", "--set",
                        "grid.like=" + dem, "--set", "grid.elevation=" + dem, "--set",
                        "output.monthly_uncertainty=true"});
  };
  EXPECT_THAT(run_on(700).err, HasSubstr("above the highest station"));
  const test::Outcome outcome = run_on(500);
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err, Not(HasSubstr("above the highest station")));

  const test::MapFile distance = test::read_map(folder / "maps/station_distance.tif");
  EXPECT_NEAR(distance.at(137, 35), 0, 1e-3);
  EXPECT_NEAR(distance.at(137, 36), 0.6 * 111.195, 0.01);
  const test::MapFile deviation = test::read_map(folder / "maps/ghi_uncertainty.tif");
  const test::MapFile ghi = test::read_map(folder / "maps/ghi.tif");
  const auto share_at = [&](double latitude) {
    return deviation.at(137, latitude) / ghi.at(137, latitude);
  };
  EXPECT_GT(share_at(36), share_at(35.5));
  EXPECT_GT(share_at(35.5), share_at(35));
  EXPECT_THAT(deviation.metadata.at("CALIBRATION"), HasSubstr("20 hidden stations"));
  EXPECT_EQ(test::read_map(folder / "maps/ghi_uncertainty_monthly.tif").bands.size(), 12U);
  EXPECT_THAT(test::read_map(folder / "maps/ghi.tif").metadata.at("VALIDATION"), HasSubstr("RMSE"));
  for (const char* name : {"dhi", "gti_opt_monthly"}) {
    EXPECT_THAT(test::read_map(folder / fmt::format("maps/{}.tif", name)).metadata.at("VALIDATION"),
                HasSubstr("not checked against measurements"));
  }
}

TEST(RealValidation, PerezOnMeasuredPartsIsBestAtGolden) {
  SKIP_WITHOUT_DATA();
  const json report =
      validated({"--stations", test::data_file("measured/nrel_srrl_2014_07.csv"), "--set",
                 "stations.latitude=39.74", "--set", "stations.longitude=-105.18"});
  const json best = row_with(report, {{"test", "planes"}, {"rank", 1}});
  EXPECT_EQ(best["split"], "measured");
  EXPECT_EQ(best["sky"], "perez");
  EXPECT_EQ(best["n"], 5 * 1407);
}

}  // namespace
}  // namespace sunmesh
