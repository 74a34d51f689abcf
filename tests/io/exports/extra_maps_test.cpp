#include <gmock/gmock.h>

#include "host/engine/station_field.hpp"
#include "kernels/physics/pv.hpp"
#include "tests/io/exports/small_run.hpp"
#include "tests/support/csv.hpp"

namespace sunmesh::test {
namespace {

using testing::HasSubstr;

TEST(PvSystem, AtTheRatedCellTemperatureOnlyTheStatedLossesAreTaken) {
  const PvSystem pv{.reflection_loss = 10, .system_loss = 20, .inverter_loss = 50};
  const double air = 25 - 8.3 - 2.15 * 4;
  EXPECT_NEAR(daily_yield(pv, 4, air), 4 * 0.9 * 0.8 * 0.5, 1e-12);
  EXPECT_NEAR(daily_yield(pv, 4, air + 10) / daily_yield(pv, 4, air), 0.96, 1e-12);
  EXPECT_EQ(daily_yield(pv, 0, air), 0);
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
    EXPECT_NEAR(month(yield, 7),
                31 * daily_yield(PvSystem(), month(light, 7), month("temperature", 7)), 1e-3);
  }
  EXPECT_THAT(run.text("run.json"), HasSubstr("reflection 3 %, system 14 %"));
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
  EXPECT_NEAR(run.at("pv_opt_monthly", station_a, 4),
              30 * daily_yield(PvSystem(), run.at("gti_opt_monthly", station_a, 4), 15), 1e-3);
}

// The expected values are pvlib's PVWatts chain hour by hour, from scripts/pv_expected.py.
TEST(ExtraMaps, PvYieldIsCloseToAnHourlyModelAtMetpvStations) {
  SKIP_WITHOUT_DATA();
  const TempDir temp;
  const Csv expected(read_file(source_file("tests/data/pvlib_pv.csv")));
  const Config settings =
      config_of({"stations.paths=" + data_file("metpv/metpv20_average_year.tar.xz")});
  StationSet stations = read_stations(settings, ReadScope::for_maps);
  std::erase_if(stations.stations, [&](const Station& station) {
    return std::ranges::none_of(expected.rows,
                                [&](const auto& row) { return row[0] == station.id; });
  });
  const Climate climate = make_climate(std::move(stations), settings);
  ASSERT_EQ(climate.network.stations.size() * 12, expected.rows.size());
  const Engine engine(climate, settings);
  Rms monthly;
  Rms yearly;
  for (const StationClimate& station : climate.network.stations) {
    const Irradiance light =
        engine.compute(std::array{Place{station.location}}, {.planes = {{"", 30, 180}}});
    double ours = 0;
    double theirs = 0;
    for (int month = 0; month < 12; ++month) {
      const double yield =
          climate.days[month] * daily_yield(PvSystem(),
                                            kwh_per_day_per_watt * light.on_plane(0, month)[0],
                                            station.months[month].temperature.value);
      const double peer = expected.number(expected.find({station.id}) + month, "kwh_kwp");
      monthly.add(100 * (yield / peer - 1));
      ours += yield;
      theirs += peer;
    }
    yearly.add(100 * (ours / theirs - 1));
    EXPECT_NEAR(ours / theirs, 1, 0.02) << station.id;
  }
  fmt::print("RMS difference: months {:.2f} %, years {:.2f} %\n", monthly.value(), yearly.value());
  EXPECT_LT(monthly.value(), 2);
}

}  // namespace
}  // namespace sunmesh::test
