#include <gmock/gmock.h>

#include "host/stations/monthly/network.hpp"
#include "io/stations/read_stations.hpp"
#include "tests/support/csv.hpp"
#include "tests/support/made_up_stations.hpp"
#include "tests/support/monsola_tables.hpp"
#include "tests/support/rasters.hpp"
#include "tests/support/support.hpp"

namespace sunmesh {
namespace {

using testing::HasSubstr;

/// A station at 35.2 N on the floor of a crater whose rim stands `rim_degrees` high all round.
Network in_crater(double rim_degrees, Flag sunshine_flag = Flag::observed) {
  constexpr double radius_m = 2000;
  const test::TempDir folder;
  const std::string dem = test::write_raster(
      folder / "dem.tif",
      {.crs = "+proj=aeqd +lat_0=35.2 +lon_0=139 +datum=WGS84",
       .geotransform = {-3010, 20, 0, 3010, 0, -20},
       .columns = 301,
       .rows = 301},
      [&](int column, int row) {
        // A cone from the floor's edge on, which is seen at one angle however it is sampled.
        const double distance = 20 * std::hypot(column - 150, row - 150);
        return distance < radius_m ? 0 : distance * std::tan(radians(rim_degrees));
      });
  Station station = test::steady_station("a", 35.2, 139, 0.25);
  for (MonthlyRecord& record : station.monthly)
    record.readings[Element::sunshine].flag = sunshine_flag;
  return monthly_network(
      {station}, {}, test::config_of({"grid.elevation=" + dem, "terrain.correct_sunshine=true"}));
}

/// The hour angle at which the sun crosses an altitude, at 35.2 N.
double hour_angle(double altitude, double declination) {
  const double latitude = radians(35.2);
  return std::acos(
      (std::sin(radians(altitude)) - std::sin(latitude) * std::sin(radians(declination))) /
      (std::cos(latitude) * std::cos(radians(declination))));
}

TEST(HorizonCorrection, FlatGroundChangesNothing) {
  const StationMonth june = in_crater(0).stations.at(0).months[5];
  EXPECT_NEAR(june.sunshine_fraction.value, 0.25, 2e-4);
}

TEST(HorizonCorrection, GivesBackWhatACraterTakes) {
  const StationClimate station = in_crater(20).stations.at(0);
  for (const auto& [month, declination] : {std::pair{5, 23.08}, std::pair{11, -23.05}}) {
    const double factor = hour_angle(0, declination) / hour_angle(20, declination);
    EXPECT_NEAR(station.months[month].sunshine_fraction.value / 0.25, factor, 0.01 * factor);
    EXPECT_EQ(station.months[month].sunshine_fraction.source, "corrected");
  }
}

TEST(HorizonCorrection, LeavesOutAStationOnlyPastBothOfNedosLimits) {
  EXPECT_GT(in_crater(26).stations.at(0).months[11].sunshine_fraction.value, 2 * 0.25);
  EXPECT_THAT(in_crater(33).left_out.at(0).reason, HasSubstr("hides the sun up to 33 degrees"));
}

TEST(HorizonCorrection, PassesOverEstimatedSunshine) {
  EXPECT_NEAR(in_crater(33, Flag::estimated).stations.at(0).months[11].sunshine_fraction.value,
              0.25, 2e-4);
}

TEST(HorizonCorrection, NeedsADem) {
  EXPECT_THAT(test::input_error_of([] {
                monthly_network({test::steady_station("a", 35, 139, 0.5)}, {},
                                test::config_of({"terrain.correct_sunshine=true"}));
              }),
              HasSubstr("needs grid.elevation"));
}

TEST(RealMonths, SnowAndDiffuseAgreeWithMonsola) {
  SKIP_WITHOUT_DATA();
  const Config settings =
      test::config_of({"stations.paths=" + test::data_file("jma/normals_1991_2020.csv")});
  const std::vector<Station> stations = read_stations(settings).stations;
  const Network network = monthly_network(stations, period_for(settings, stations), settings);
  EXPECT_EQ(network.stations.size(), 834U);
  EXPECT_EQ(network.left_out.size(), 102U);
  const StationIndex index(locations_of(network.stations));
  test::Rms snow;
  test::Rms share;
  for (const MonsolaTable& table :
       read_monsola_tables(test::data_file("monsola11/tables.tar.xz"))) {
    const Neighbour near = index.nearest({table.latitude, table.longitude}, 1).at(0);
    if (near.distance_km > 2) continue;
    const StationClimate& station = network.stations[near.station];
    for (int month = 0; month < months_per_year; ++month) {
      const StationMonth& ours = station.months[month];
      share.add(ours.diffuse_share - table.diffuse[month] / table.global[month]);
      if (ours.snow_index.source == "neighbours" && (month < 4 || month > 9)) {
        snow.add(ours.snow_index.value - table.snow_index[month]);
      }
    }
  }
  fmt::print("RMS difference: snow index {:.3f}, diffuse share {:.3f}\n", snow.value(),
             share.value());
  // Plain inverse distance gives 0.099.
  EXPECT_LT(snow.value(), 0.09);
  EXPECT_LT(share.value(), 0.0255);
  for (const StationClimate& station : network.stations) {
    if (station.name != "Izumo" && station.name != "Oda" && station.name != "Masuda") continue;
    EXPECT_LT(station.months[1].snow_index.value, 0.1) << station.name;
  }
}

}  // namespace
}  // namespace sunmesh
