#include "grid/neighbours.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "grid/weigher.hpp"

namespace sunmesh {
namespace {

double interpolate(const std::vector<Location>& stations, const std::vector<double>& values,
                   Location place, const Interpolation& rule = {}) {
  double sum = 0;
  for (const Neighbour& near : Weigher(stations, rule).at(place)) {
    sum += near.weight * values[near.station];
  }
  return sum;
}

std::vector<Location> scattered(std::size_t count, Location centre, double spread, unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> offset(-spread, spread);
  std::vector<Location> places(count);
  for (Location& place : places) {
    place.latitude = std::clamp(centre.latitude + offset(random), -90.0, 90.0);
    place.longitude = std::remainder(centre.longitude + offset(random), 360);
  }
  return places;
}

TEST(Neighbours, DistancesAreOnTheSphere) {
  EXPECT_NEAR(distance_km({0, 0}, {90, 0}), 6371.0088 * M_PI / 2, 1e-6);
  EXPECT_NEAR(distance_km({0, 179.5}, {0, -179.5}), 111.195, 1e-3);
  EXPECT_NEAR(distance_km({89, 0}, {89, 180}), 222.390, 1e-3);
}

TEST(Neighbours, AgreeWithBruteForceAcrossTheDateLineAndAtThePole) {
  constexpr std::size_t count = 7;
  for (const Location centre : {Location{36, 138}, Location{-17, 180}, Location{84, 0}}) {
    const std::vector<Location> stations = scattered(150, centre, 5, 1);
    const StationIndex index(stations);
    for (const double spread : {0.05, 8.0}) {
      const std::vector<Location> places = scattered(16, centre, spread, 2);
      std::vector<Neighbour> together;
      index.nearest(places, count, together);
      ASSERT_EQ(together.size(), count * places.size());
      for (std::size_t place = 0; place < places.size(); ++place) {
        std::vector<std::pair<double, std::size_t>> all;
        all.reserve(stations.size());
        for (const Location station : stations) {
          all.emplace_back(distance_km(places[place], station), all.size());
        }
        std::ranges::sort(all);
        const std::vector<Neighbour> alone = index.nearest(places[place], count);
        for (std::size_t rank = 0; rank < count; ++rank) {
          EXPECT_EQ(alone[rank].station, all[rank].second);
          EXPECT_EQ(together[place * count + rank].station, all[rank].second);
          EXPECT_EQ(together[place * count + rank].distance_km, alone[rank].distance_km);
        }
      }
    }
  }
}

TEST(Neighbours, TiesBetweenPositionsGoToTheEarlierStation) {
  for (const double side : {-1, 1}) {
    const std::vector<Neighbour> found =
        StationIndex({{0, side}, {0, -side}, {0, side}}).nearest({0, 0}, 1);
    ASSERT_EQ(found.size(), 2U);
    EXPECT_EQ(found[0].station, 0U);
    EXPECT_EQ(found[1].station, 2U);
  }
}

TEST(Weights, AllStationsAtOnePositionShareAlike) {
  for (const std::size_t crowd : {2, 6, 7, 8, 40}) {
    std::vector<Location> stations(crowd, {36, 138});
    std::ranges::copy(scattered(12, {36, 138}, 1, 4), std::back_inserter(stations));
    const StationIndex index(stations);
    std::vector<Location> places = scattered(30, {36, 138}, 0.6, 5);
    places.push_back({36, 138});
    for (const Interpolation& rule :
         {Interpolation{}, {.neighbours = 1}, {.taper = false}, {.direction = 4}}) {
      const Weigher weigher(stations, rule);
      std::vector<Neighbour> together;
      index.nearest(places, rule.neighbours + 1, together);
      const std::size_t each = together.size() / places.size();
      for (std::size_t place = 0; place < places.size(); ++place) {
        const auto own = std::span(together).subspan(place * each, each);
        assign_weights(own, rule);
        std::vector<double> weights(stations.size());
        for (const Neighbour& near : own) weights[near.station] += near.weight;
        for (const Neighbour& near : weigher.at(places[place])) {
          ASSERT_EQ(weights[near.station], near.weight);
        }
        for (std::size_t station = 1; station < crowd; ++station) {
          ASSERT_EQ(weights[station], weights[0]) << crowd << " stations, place " << place;
        }
      }
    }
    std::vector<double> values(stations.size());
    values[crowd - 1] = 1;
    EXPECT_DOUBLE_EQ(interpolate(stations, values, {36, 138}), 1.0 / static_cast<double>(crowd));
  }
}

TEST(Neighbours, NoStationGivesNone) {
  EXPECT_TRUE(Weigher({}, {}).at({35, 139}).empty());
}

TEST(Weights, AStationOnTheSpotGivesItsValueAndTwoTheirMean) {
  EXPECT_EQ(interpolate({{35, 139}, {35.1, 139}}, {4, 100}, {35, 139}), 4);
  EXPECT_EQ(interpolate({{35, 139}, {35.1, 139}, {35, 139}}, {4, 100, 6}, {35, 139}), 5);
}

TEST(Weights, ArePlainWithNoMoreStationsThanNeighbours) {
  EXPECT_NEAR(interpolate({{0, 1}, {0, -2}}, {10, 0}, {0, 0}), 8, 1e-9);
  EXPECT_NEAR(interpolate({{0, 1}, {0, -2}}, {9, 0}, {0, 0}, {.power = 1}), 6, 1e-9);
}

TEST(Weights, FollowFrankeAndLittle) {
  // ((R - d) / (R d))^2 with R = 4: 9/16 and 1/16.
  EXPECT_NEAR(interpolate({{0, 1}, {0, -2}, {0, 4}}, {10, 0, 1e6}, {0, 0}, {.neighbours = 2}), 9,
              1e-9);
}

TEST(Weights, ArePlainWhereTheTaperLeavesNone) {
  EXPECT_NEAR(interpolate({{0, 1}, {0, -1}, {1, 0}}, {3, 3, 3}, {0, 0}, {.neighbours = 2}), 3,
              1e-9);
}

TEST(Weights, FavourAStationOnTheOtherSide) {
  const std::vector<Location> stations = {{0, 1}, {0, 1}, {0, -1}};
  EXPECT_NEAR(interpolate(stations, {0, 0, 1}, {0, 0}), 1.0 / 3, 1e-9);
  // Shepard's t is 2/3 for the pair and 4/3 for the lone one; each fades by 2/3.
  EXPECT_NEAR(interpolate(stations, {0, 0, 1}, {0, 0}, {.direction = 1}), 17.0 / (17 + 26), 1e-9);
  EXPECT_NEAR(interpolate(stations, {0, 0, 1}, {0, -0.999}, {.direction = 6}), 1, 1e-5);
}

TEST(Weights, OfASummitEndAtItsReach) {
  const std::vector<Location> stations = {{0, 0}, {0, 0.3}, {0, -0.3}};
  const Interpolation rule{.summits = {{0, 10}}};
  EXPECT_NEAR(interpolate(stations, {1, 0, 0}, {0, 0.004}, rule), 1, 1e-3);
  EXPECT_NEAR(interpolate(stations, {1, 0, 0}, {0, 0.1}, rule), 0, 1e-4);
  EXPECT_EQ(interpolate({{0, 0}}, {1}, {0, 1}, rule), 1);
}

TEST(Neighbours, KnowTheirBearing) {
  const std::vector<Neighbour> found =
      StationIndex({{-61, 179.99}, {-60, -179.99}}).nearest({-60, 179.99}, 2);
  EXPECT_NEAR(found[0].east, 1, 1e-6);
  EXPECT_NEAR(found[1].north, -1, 1e-9);
}

TEST(Weights, LeaveNoSeamWhereTheSetChanges) {
  const std::vector<Location> stations = scattered(40, {36, 138}, 1, 3);
  std::vector<double> values;
  values.reserve(stations.size());
  for (std::size_t i = 0; i < stations.size(); ++i) values.push_back(static_cast<double>(i % 2));
  const auto largest_step = [&](const Interpolation& rule) {
    double largest = 0;
    double before = interpolate(stations, values, {36, 137.5}, rule);
    for (int step = 1; step <= 2000; ++step) {
      const double here = interpolate(stations, values, {36, 137.5 + step * 5e-4}, rule);
      largest = std::max(largest, std::abs(here - std::exchange(before, here)));
    }
    return largest;
  };
  EXPECT_LT(largest_step({}), 0.01);
  EXPECT_LT(largest_step({.direction = 6}), 0.02);
  EXPECT_GT(largest_step({.taper = false}), 0.03);
}

}  // namespace
}  // namespace sunmesh
