#include "host/stations/monthly/network.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <random>

#include "base/log.hpp"
#include "grid/mesh.hpp"
#include "host/engine/station_field.hpp"
#include "host/stations/interpolation.hpp"
#include "tests/support/made_up_stations.hpp"
#include "tests/support/support.hpp"

namespace sunmesh {
namespace {

using test::record_of;
using test::steady_station;
using testing::Contains;
using testing::HasSubstr;

/// Hourly sums of H0 exceed the closed form by up to 0.6 %.
constexpr double textbook_tolerance = 0.004;

Network network_of(const std::vector<Station>& stations, const Config& settings = {}) {
  clear_warnings();
  return monthly_network(stations, period_for(settings, stations), settings);
}

Network network_of(const std::vector<Station>& stations, const std::vector<std::string>& keys) {
  return network_of(stations, test::config_of(keys));
}

Network network_with(const std::vector<Station>& stations, const std::string& key) {
  return network_of(stations, std::vector{key});
}

/// Each June from 2001, with the values given.
Station junes(const std::string& id, Element element, const std::vector<double>& values) {
  Station station{.id = id, .latitude = 35, .longitude = 139};
  int year = 2001;
  for (const double value : values)
    station.monthly.push_back(record_of(6, {{element, value}}, year++));
  return station;
}

TEST(MonthlyNetwork, KeepsMeasurementsAsTheyAre) {
  const Station station = steady_station("a", 35, 139, 0.5, 0.5, {{Element::diffuse, 60}});
  const StationMonth month = network_of({station}).stations.at(0).months[3];
  EXPECT_EQ(month.global.value, station.monthly[3].readings[Element::global].value);
  EXPECT_EQ(month.global.source, "measured");
  EXPECT_EQ(month.diffuse.value, 60);
  EXPECT_EQ(month.diffuse.source, "measured");
  EXPECT_NEAR(month.sunshine_fraction.value, 0.5, 1e-3);
  EXPECT_DOUBLE_EQ(month.clearness * month.extraterrestrial_w_m2, month.global.value);
  EXPECT_DOUBLE_EQ(month.diffuse_share * month.global.value, 60);
  EXPECT_FALSE(month.global_max);
}

TEST(MonthlyNetwork, TakesAsiasFormulaAndPageOutsideJapanInBothHemispheres) {
  const double clearness = 0.37022 + (0.00506 * 0.6 - 0.00313) * 30 + 0.32029 * 0.6;
  for (const double latitude : {30.0, -30.0}) {
    const Network network = network_of({steady_station("a", latitude, 100, 0.6)});
    EXPECT_EQ(network.fits.at("global_from_sunshine"), R"({"asia":1})");
    for (const StationMonth& month : network.stations.at(0).months) {
      EXPECT_NEAR(month.clearness, clearness, 1e-3);
      EXPECT_NEAR(month.diffuse_share, 1 - 1.13 * clearness, 1e-3);
      EXPECT_EQ(month.global.source, "sunshine");
      EXPECT_EQ(month.diffuse.source, "page");
    }
  }
}

TEST(MonthlyNetwork, KnowsJapanFromItsNeighbours) {
  for (const Location place : {Location{45.52, 141.94},
                               {24.47, 123.01},
                               {34.65, 129.45},
                               {24.29, 153.98},
                               {43.33, 145.59},
                               {32.69, 128.83},
                               {38.3, 138.5}}) {
    EXPECT_TRUE(in_japan(place)) << place.latitude;
  }
  for (const Location place : {Location{35.1, 129.03},
                               {33.5, 126.5},
                               {25.04, 121.5},
                               {43.1, 131.9},
                               {46.95, 142.7},
                               {31.2, 121.4},
                               {-35, 139}}) {
    EXPECT_FALSE(in_japan(place)) << place.latitude;
  }
}

TEST(MonthlyNetwork, FitsOnItsOwnStationsFromTwentyOn) {
  EXPECT_EQ(network_of(test::angstrom_network(30, 19)).fits.at("global_from_sunshine"),
            R"({"japan":11})");
  const Network network = network_of(test::angstrom_network(30, 20));
  EXPECT_EQ(network.fits.at("global_from_sunshine"), R"({"fit":10})");
  EXPECT_THAT(network.fits.at("sunshine regression: fit"), HasSubstr(R"("stations":20)"));
  for (const StationMonth& month : network.stations.back().months) {
    EXPECT_NEAR(month.clearness, 0.2 + 0.5 * month.sunshine_fraction.value, textbook_tolerance);
  }
}

TEST(MonthlyNetwork, EstimatesAreUsedButEnterNoFit) {
  std::vector<Station> stations = test::angstrom_network(30, 21);
  for (MonthlyRecord& record : stations[20].monthly) {
    record.readings[Element::global] = {20, Flag::estimated};
  }
  const Network network = network_of(stations);
  EXPECT_EQ(network.stations[20].months[0].global.value, 20);
  EXPECT_EQ(network.stations[20].months[0].global.source, "estimated");
  const StationMonth& beside = network.stations[21].months[0];
  EXPECT_NEAR(beside.clearness, 0.2 + 0.5 * beside.sunshine_fraction.value, textbook_tolerance);
}

TEST(MonthlyNetwork, RefusesAFitWithoutStationsForIt) {
  EXPECT_THAT(test::input_error_of([] {
                network_with(test::angstrom_network(8, 2), "monthly.sunshine_formula=fit");
              }),
              HasSubstr("there are 2"));
}

TEST(MonthlyNetwork, StationOrderChangesNoBit) {
  std::vector<Station> stations = test::angstrom_network(56, 25);
  const Network before = network_of(stations);
  std::ranges::shuffle(stations, std::mt19937(1));
  const Network after = network_of(stations);
  EXPECT_EQ(before.fits, after.fits);
  for (std::size_t i = 0; i < stations.size(); ++i) {
    EXPECT_EQ(before.stations[i].months[5].diffuse.value,
              after.stations[i].months[5].diffuse.value);
  }
}

TEST(MonthlyNetwork, ChoosesNeighboursOnlyForManyStationsAndIfUnset) {
  // Sunshine here is noise in space, which the most neighbours average best.
  EXPECT_EQ(network_of(test::angstrom_network(56, 0)).neighbours.value().count, 16U);
  EXPECT_FALSE(network_of(test::angstrom_network(40, 0)).neighbours);
  EXPECT_FALSE(
      network_with(test::angstrom_network(56, 0), "interpolation.neighbours=6").neighbours);
}

TEST(MonthlyNetwork, TakesTheSimplestChoiceWhereOnlyRoundingDiffers) {
  std::vector<Station> stations;
  stations.reserve(60);
  for (int i = 0; i < 60; ++i) {
    // At one latitude, the same sunshine is the same clearness.
    stations.push_back(steady_station(fmt::format("s{:02}", i), 35, 137 + 0.1 * i, 0.4));
  }
  EXPECT_EQ(network_of(stations).neighbours, (NeighbourChoice{4, 0}));
}

TEST(MonthlyNetwork, AHiddenStationLeavesNoTrace) {
  std::vector<Station> stations = test::angstrom_network(56, 25);
  for (MonthlyRecord& record : stations[20].monthly) {
    record.readings[Element::global].value *= 1.3F;
    record.readings[Element::snow10_days] = {20, Flag::observed};
    record.readings[Element::cloud] = {9, Flag::observed};
  }
  const Climate whole = make_climate({.stations = stations}, {});
  const Remainder rest = whole.network.monthly->without({whole, {}, 20});
  const Network& others = rest.climate.network;
  stations.erase(stations.begin() + 20);
  const Network without = network_of(stations);
  EXPECT_EQ(others.neighbours, without.neighbours);
  ASSERT_GT(others.stations.size(), others.neighbours.value().count);
  for (const StationClimate& near : others.stations) {
    const auto same = std::ranges::find(without.stations, near.id, &StationClimate::id);
    ASSERT_NE(same, without.stations.end());
    EXPECT_EQ(near.months[0].global.value, same->months[0].global.value);
    EXPECT_EQ(near.months[0].diffuse.value, same->months[0].diffuse.value);
  }
  EXPECT_NEAR(rest.from_sunshine.at(0) / whole.network.stations[20].months[0].global.value, 1 / 1.3,
              0.01);
}

TEST(Summits, AreLonePeaksNotPlateaus) {
  std::vector<Station> stations = test::angstrom_network(24, 0);
  for (Station& station : stations) station.elevation_m = 2000;
  EXPECT_TRUE(find_summits(network_of(stations).stations).empty());
  stations[11].elevation_m = 5000;
  const std::vector<Summit> summits = find_summits(network_of(stations).stations);
  ASSERT_EQ(summits.size(), 1U);
  EXPECT_EQ(summits[0].station, 11U);
  EXPECT_DOUBLE_EQ(summits[0].reach_km, 10);
}

TEST(Summits, StayConfinedWhereAnEarlierStationLacksTheValue) {
  Network network{
      .stations = {{"none", "", {36, 138}}, {"peak", "", {35, 138}}, {"plain", "", {35, 139}}}};
  network.stations[1].months[0].temperature.value = -20;
  network.stations[2].months[0].temperature.value = 5;
  const StationField field(network, &StationMonth::temperature, {.summits = {{1, 10}}});
  EXPECT_NEAR(field.at(std::array{Place{{35, 138.4}}})[0][0], 5, 1e-4);
}

TEST(MonthlyYears, GiveMeanMaximumAndMinimumWithoutTheirGaps) {
  const Network network = network_of({junes("a", Element::global, {200, missing_value, 260, 170})});
  const StationClimate& station = network.stations.at(0);
  EXPECT_DOUBLE_EQ(station.months[5].global.value, 210);
  EXPECT_EQ(station.months[5].global_max, 260);
  EXPECT_EQ(station.months[5].global_min, 170);
  EXPECT_EQ(station.global_by_year.at(2003)[5], 260);
  EXPECT_TRUE(is_missing(station.global_by_year.at(2003)[6]));
  EXPECT_TRUE(is_missing(station.months[6].global.value));
}

TEST(MonthlyYears, AreChosenByThePeriod) {
  const Network network = network_of(
      {junes("a", Element::global, {100, 200, 220, 300}), junes("b", Element::global, {100, 200}),
       junes("c", Element::global, {100}), junes("d", Element::temperature, {20, 20, 20})},
      std::vector<std::string>{"period.years=[2002,2003]", "period.min_years=2"});
  ASSERT_EQ(network.stations.size(), 1U);
  EXPECT_DOUBLE_EQ(network.stations[0].months[5].global.value, 210);
  ASSERT_EQ(network.left_out.size(), 3U);
  EXPECT_THAT(network.left_out[0].reason, HasSubstr("period.min_years"));
  EXPECT_THAT(network.left_out[1].reason, HasSubstr("period.years"));
  EXPECT_THAT(network.left_out[2].reason, HasSubstr("no month with global"));
}

TEST(MonthlyYears, WithoutGlobalTakeItFromTheirSunshine) {
  Station station = junes("a", Element::global, {200});
  station.monthly.push_back(record_of(6, {{Element::sunshine, 300}}, 2002));
  const StationMonth month = network_of({station}).stations.at(0).months[5];
  EXPECT_EQ(month.global.source, "measured+sunshine");
  EXPECT_EQ(month.global_min, 200);
  EXPECT_GT(month.global_max, 250);
}

TEST(MonthlyYears, ALeapFebruaryHas29Days) {
  Station station{.id = "a", .latitude = 35, .longitude = 139};
  station.monthly = {record_of(2, {{Element::sunshine, 140}, {Element::snow10_days, 14}}, 2003),
                     record_of(2, {{Element::sunshine, 145}, {Element::snow10_days, 14.5}}, 2004)};
  const StationMonth month = network_of({station}).stations.at(0).months[1];
  EXPECT_DOUBLE_EQ(month.snow_index.value, 0.5);
  EXPECT_DOUBLE_EQ(*month.global_max, *month.global_min);
}

TEST(MonthlyYears, ComeFromDaysAndHoursWhoseGapsAreNotZero) {
  Station daily{.id = "daily", .latitude = 35, .longitude = 139};
  daily.daily = Series{to_unix_time({2020, 6}, 9 * 3600), seconds_per_day, 30, 9 * 3600};
  daily.daily->columns[Element::global].values.assign(30, 200);
  daily.daily->columns[Element::global].values[7] = missing_value;
  Station hourly{.id = "hourly", .latitude = 35, .longitude = 135};
  hourly.series = Series{daily.daily->start, seconds_per_hour, 720, 9 * 3600};
  for (int hour = 0; hour < 720; ++hour) {
    const float global = hour % 24 >= 8 && hour % 24 < 16 ? 600 : 0;
    hourly.series->columns[Element::global].values.push_back(hour < 24 ? missing_value : global);
  }
  const Network network = network_of({daily, hourly});
  EXPECT_NEAR(network.stations.at(0).months[5].global.value, 200, 1e-3);
  EXPECT_NEAR(network.stations.at(1).months[5].global.value, 200, 1e-3);
}

TEST(MonthlyGaps, AMissingMonthComesFromTheNeighbours) {
  std::vector<Station> stations;
  stations.reserve(5);
  for (int i = 0; i < 5; ++i) {
    stations.push_back(steady_station(std::to_string(i), 35, 139 + 0.1 * i, missing_value, 0.5));
  }
  stations[2].monthly.erase(stations[2].monthly.begin() + 4);
  const Network network = network_of(stations);
  EXPECT_NEAR(network.stations[2].months[4].global.value,
              network.stations[0].months[4].global.value, 0.05);
  EXPECT_EQ(network.stations[2].months[4].global.source, "neighbours");
  EXPECT_THAT(warnings(), Contains(HasSubstr("from their neighbours: 1 of 5")));
}

TEST(MonthlyGaps, ThePolarNightIsDarkButLendsNoDarkness) {
  for (const double sign : {1.0, -1.0}) {
    const int winter = sign > 0 ? 11 : 5;
    const Station polar = steady_station("a", sign * 78, 15, 0.3);
    const StationMonth alone = network_of({polar}).stations.at(0).months[winter];
    EXPECT_EQ(alone.global.value, 0);
    EXPECT_EQ(alone.diffuse.value, 0);
    EXPECT_EQ(alone.global.source, "polar night");
    EXPECT_GT(alone.clearness, 0.2);
    const Network both = network_of({polar, steady_station("b", sign * 55, 15, 0.3)});
    EXPECT_DOUBLE_EQ(both.stations[0].months[winter].clearness,
                     both.stations[1].months[winter].clearness);
  }
}

TEST(MonthlyIndices, ThinCloudComesFromTheThreeNearestByInverseDistance) {
  const auto cloudy = [](const char* id, double north, double cloud) {
    return steady_station(id, 35 + north, 139, 0.5, missing_value, {{Element::cloud, cloud}});
  };
  const Network network =
      network_of({steady_station("a", 35, 139, 0.5), cloudy("b", 0.1, 6), cloudy("c", -0.2, 7),
                  cloudy("d", 0.4, 4), cloudy("e", 0.5, 10)});
  EXPECT_NEAR(network.stations[1].months[6].thin_cloud.value, 0.1, 1e-3);
  EXPECT_EQ(network.stations[3].months[6].thin_cloud.value, 0);
  EXPECT_NEAR(network.stations[0].months[6].thin_cloud.value, (4 * 0.1 + 2 * 0.2) / 7, 1e-3);
  EXPECT_EQ(network.stations[0].months[6].thin_cloud.source, "neighbours");
}

TEST(MonthlyIndices, MountainSnowStaysOffTheCoast) {
  const auto at = [](const char* id, double north, double elevation, double temperature,
                     double snow_days) {
    Station station =
        steady_station(id, 35 + north, 133, 0.3, missing_value,
                       {{Element::temperature, temperature}, {Element::snow10_days, snow_days}});
    station.elevation_m = elevation;
    return station;
  };
  const Network network =
      network_of({at("a coast", 0, 10, 5, missing_value), at("b peak", 0.05, 800, 0, missing_value),
                  at("c gauge", 0.1, 800, 0, 20), at("d gauge", 0.5, 10, 5, 0.5)});
  EXPECT_LT(network.stations[0].months[0].snow_index.value, 0.04);
  EXPECT_NEAR(network.stations[1].months[0].snow_index.value, 20.0 / 31, 0.02);
}

TEST(MonthlyIndices, UnknownSnowInAColdClimateIsSaid) {
  const Network network =
      network_of({steady_station("a", 50, 90, 0.5, missing_value, {{Element::temperature, -5}})});
  EXPECT_EQ(network.stations.at(0).months[0].snow_index.source, "assumed");
  EXPECT_THAT(warnings(), Contains(HasSubstr("no snow is assumed")));
}

}  // namespace
}  // namespace sunmesh
