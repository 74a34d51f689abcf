#include <gmock/gmock.h>

#include "host/engine/station_field.hpp"
#include "tests/io/exports/small_run.hpp"

namespace sunmesh::test {
namespace {

using testing::HasSubstr;

TEST(PvSystem, ACoefficientPerKelvinIsRefused) {
  EXPECT_THAT(input_error_of([] { config_of({"pv.temperature_coefficient=-0.004"}); }),
              HasSubstr("write -0.4"));
}

TEST(StationField, AStationWithoutTheValueIsPassedOverAndHeightCools) {
  Network network{.stations = {{"a", "", {35, 138}, 100},
                               {"b", "", {35, 139}, 1100},
                               {"none", "", {35, 138.5}, 0}}};
  network.stations[0].months[0].temperature.value = 10;
  network.stations[1].months[0].temperature.value = 3.5;
  network.stations[1].months[1].temperature.value = 7;
  const StationField field(network, &StationMonth::temperature, {}, -0.0065);
  const auto values = field.at(std::array{Place{{35, 138.5}}, Place{{35, 138.3}, 2100}});
  EXPECT_NEAR(values[0][0], 6.75, 1e-4);
  EXPECT_NEAR(values[0][1], 7, 1e-4);
  EXPECT_NEAR(values[1][0], 10 - 13, 1e-4);
  EXPECT_TRUE(is_missing(values[0][2]));
  EXPECT_FALSE(field.has_month(2));
}

TEST(ExtraMaps, FollowFromTheMonthlyMapsAndTheStations) {
  const SmallRun run;
  const Outcome outcome =
      run({"output.extra_maps=seasons,diffuse_ratio,thin_cloud,snow,temperature,pv"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const auto month = [&](const std::string& map, int number) {
    return run.at(map + "_monthly", between_stations, number);
  };
  for (const std::string map : {"ghi", "dni", "gti_opt", "plane_east"}) {
    EXPECT_NEAR(run.at(map + "_seasonal", between_stations, 1),
                (31 * month(map, 12) + 31 * month(map, 1) + 28 * month(map, 2)) / 90, 1e-3);
    EXPECT_NEAR(run.at(map + "_seasonal", between_stations, 4),
                (30 * month(map, 9) + 31 * month(map, 10) + 30 * month(map, 11)) / 91, 1e-5);
  }
  EXPECT_NEAR(month("diffuse_ratio", 5), month("dhi", 5) / month("ghi", 5), 1e-6);
  EXPECT_NEAR(run.at("diffuse_ratio", between_stations),
              run.at("dhi", between_stations) / run.at("ghi", between_stations), 1e-6);

  EXPECT_NEAR(run.at("snow_monthly", station_a, 1), 3.1 / 31, 1e-4);
  EXPECT_NEAR(run.at("snow", station_a), 3.1 / 365, 1e-4);
  EXPECT_NEAR(run.at("temperature_monthly", station_a, 8), 8, 1e-3);
  // Sunshine 150 h of January's 312 h, and 7 tenths of cloud.
  EXPECT_NEAR(run.at("thin_cloud_monthly", station_a, 1), 150.0 / 312 + 0.7 - 1, 0.005);

  for (const auto& [yield, light] :
       {std::pair{"pv_opt", "gti_opt"}, {"pv_plane_east", "plane_east"}}) {
    double year = 0;
    for (int number = 1; number <= 12; ++number) year += month(yield, number);
    EXPECT_NEAR(run.at(yield, between_stations), year, 0.01);
    // The losses of the system and the inverter alone leave 82 %.
    EXPECT_THAT(month(yield, 7) / (31 * month(light, 7)),
                testing::AllOf(testing::Gt(0.75), testing::Lt(0.82)));
  }
  EXPECT_THAT(run.text("run.json"), HasSubstr("reflection by angle, system 14 %"));
}

TEST(ExtraMaps, SeasonsAreTotalsInAUnitOfTotalsAndNodataStaysNodata) {
  const SmallRun run;
  ASSERT_EQ(run({"output.extra_maps=seasons,snow,pv", "output.unit=MJ/m2",
                 "interpolation.max_distance_km=10"})
                .status,
            0);
  const auto month = [&](int number) { return run.at("ghi_monthly", station_a, number); };
  EXPECT_NEAR(run.at("ghi_seasonal", station_a, 3), month(6) + month(7) + month(8), 0.01);
  for (const char* map : {"ghi_seasonal", "snow", "snow_monthly", "pv_opt"}) {
    EXPECT_TRUE(is_missing(run.at(map, between_stations))) << map;
  }
}

TEST(ExtraMaps, PvNeedsATemperatureFromSomewhere) {
  const SmallRun run;
  const Outcome refused = run({"output.extra_maps=pv"}, four_stations(false));
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("pv.air_temperature"));
  ASSERT_EQ(run({"output.extra_maps=pv", "pv.air_temperature=15"}, four_stations(false)).status, 0);
  const float given = run.at("pv_opt_monthly", station_a, 4);
  ASSERT_EQ(run({"output.extra_maps=pv"}).status, 0);  // The station's April has 4 degrees.
  EXPECT_NEAR(run.at("pv_opt_monthly", station_a, 4) / given, 1 + 11 * 0.004, 0.004);
}

}  // namespace
}  // namespace sunmesh::test
