#include "host/stations/monthly/gauges.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "base/transformed.hpp"
#include "grid/weigher.hpp"
#include "kernels/physics/air.hpp"

namespace sunmesh {
namespace {

/// The mean of the Japanese offices that observe cloud, 1991-2020.
constexpr double usual_thin_cloud = 0.12;
constexpr std::size_t cloud_gauges = 3;
constexpr std::size_t cloud_candidates = 8;

constexpr std::size_t snow_gauges = 4;
constexpr std::size_t snow_candidates = 20;
constexpr double snow_reach_km = 300;
/// A gauge that is colder or higher counts as further away.
constexpr double km_per_kelvin = 15;
constexpr double km_per_metre = 0.1;
/// Each kelvin warmer halves the odds of a day with snow cover.
constexpr double log_odds_per_kelvin = -0.7;

std::vector<std::vector<Neighbour>> nearest_gauges(const std::vector<ObservedStation>& stations,
                                                   double ObservedMonth::* index,
                                                   std::size_t count) {
  const auto lacks = [&](const ObservedMonth& month) { return is_missing(month.*index); };
  const Weigher gauges(transformed(stations, &ObservedStation::location), {}, [&](std::size_t i) {
    return !std::ranges::all_of(stations[i].months, lacks);
  });
  std::vector<std::vector<Neighbour>> nearest(stations.size());
  for (std::size_t i = 0; i < stations.size(); ++i) {
    if (!stations[i].usable() || std::ranges::none_of(stations[i].months, lacks)) continue;
    nearest[i] = gauges.nearest(stations[i].location, count);
  }
  return nearest;
}

double snow_odds_if_warmer(double kelvin) {
  return std::exp(log_odds_per_kelvin * kelvin);
}

}  // namespace

double snow_odds_at(double higher_m) {
  return snow_odds_if_warmer(-lapse_kelvin_per_metre * higher_m);
}

double snow_with_odds(double snow, double factor) {
  assert(!(factor < 0));
  if (snow <= 0 || factor == 1) return snow;
  const double share = std::min(snow, 0.997);
  const double odds = share / (1 - share) * factor;
  return odds / (1 + odds);
}

Gauges::Gauges(const std::vector<ObservedStation>& stations)
    : stations_(stations),
      snow_(nearest_gauges(stations, &ObservedMonth::snow, snow_candidates)),
      thin_cloud_(nearest_gauges(stations, &ObservedMonth::thin_cloud, cloud_candidates)) {}

Sourced Gauges::snow(std::size_t station, int month, std::optional<std::size_t> hidden) const {
  const ObservedStation& here = stations_[station];
  const ObservedMonth& own = here.months[month];
  if (!is_missing(own.snow)) return {own.snow, own.snow_from_map ? "map" : "measured"};

  struct Likeness {
    double squared_km, snow, warmer;
  };
  std::array<Likeness, snow_candidates> alike{};
  std::size_t count = 0;
  bool any_snow = false;
  for (const Neighbour& neighbour : snow_[station]) {
    const ObservedStation& gauge = stations_[neighbour.station];
    const ObservedMonth& there = gauge.months[month];
    if (neighbour.station == hidden || is_missing(there.snow)) continue;
    if (neighbour.distance_km > snow_reach_km) break;
    const double higher =
        here.elevation_m && gauge.elevation_m ? *here.elevation_m - *gauge.elevation_m : 0;
    const double warmer =
        known_or(own.temperature - there.temperature, -lapse_kelvin_per_metre * higher);
    const double squared = std::pow(neighbour.distance_km, 2) +
                           std::pow(km_per_kelvin * warmer, 2) + std::pow(km_per_metre * higher, 2);
    alike[count++] = {std::max(squared, 1e-6), there.snow, warmer};
    any_snow = any_snow || there.snow > 0;
  }
  if (count == 0) return {0, "assumed"};
  if (!any_snow) return {0, "neighbours"};

  const std::span<Likeness> used = std::span(alike).first(std::min(count, snow_gauges));
  std::ranges::partial_sort(std::span(alike).first(count), used.end(), {}, &Likeness::squared_km);
  Mean snow;
  for (const Likeness& gauge : used) {
    snow.add(snow_with_odds(gauge.snow, snow_odds_if_warmer(gauge.warmer)), 1 / gauge.squared_km);
  }
  return {snow.value(), "neighbours"};
}

// The mean of the three nearest gauges' index (0 to 1), by inverse distance: eq. 5-16 of NEDO's
// handbook.
Sourced Gauges::thin_cloud(std::size_t station, int month,
                           std::optional<std::size_t> hidden) const {
  const double own = stations_[station].months[month].thin_cloud;
  if (!is_missing(own)) return {own, "measured"};
  Mean index;
  std::size_t count = 0;
  for (const Neighbour& neighbour : thin_cloud_[station]) {
    const double there = stations_[neighbour.station].months[month].thin_cloud;
    if (neighbour.station == hidden || is_missing(there)) continue;
    index.add(there, 1 / std::max(neighbour.distance_km, 1e-3));
    if (++count == cloud_gauges) break;
  }
  return count > 0 ? Sourced{index.value(), "neighbours"} : Sourced{usual_thin_cloud, "assumed"};
}

}  // namespace sunmesh
