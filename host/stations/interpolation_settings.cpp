#include "host/stations/interpolation_settings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/log.hpp"

namespace sunmesh {
namespace {

const Key neighbours_key{"interpolation.neighbours"};
const Key power_key{"interpolation.power"};
const Key direction_key{"interpolation.direction"};
const Key max_distance_key{"interpolation.max_distance_km"};
const Key summits_key{"interpolation.confine_summits"};

/// A summit stands this far above the median of the stations around it.
constexpr double summit_height_m = 1500;
constexpr std::size_t stations_around = 6;
constexpr double around_km = 50;
/// Its mountain is taken to fall by so much.
constexpr double slope_m_per_km = 300;

Interpolation read_over(Interpolation rule, const Settings& settings) {
  rule.neighbours = settings.integer_or(neighbours_key, static_cast<int>(rule.neighbours), {1, 64});
  rule.power = settings.number_or(power_key, rule.power, {0, 16});
  rule.direction = settings.integer_or(direction_key, rule.direction, {0, 12});
  rule.max_distance_km =
      settings.number(max_distance_key, {.low = 0}).value_or(rule.max_distance_km);
  return rule;
}

}  // namespace

Interpolation read_interpolation(const Settings& settings) {
  return read_over({}, settings);
}

Interpolation read_interpolation(const Settings& settings, const Network& network) {
  const Interpolation rule{.summits = network.summits};
  return read_over(network.neighbours ? network.neighbours->applied_to(rule) : rule, settings);
}

std::vector<Summit> find_summits(const std::vector<StationClimate>& stations) {
  const StationIndex index(locations_of(stations));
  std::vector<Summit> summits;
  for (std::uint32_t i = 0; i < stations.size(); ++i) {
    if (stations[i].elevation_m.value_or(0) < summit_height_m) continue;
    std::vector<double> heights;
    for (const Neighbour& near : index.nearest(stations[i].location, stations_around + 1)) {
      const std::optional<double> elevation = stations[near.station].elevation_m;
      if (near.station == i || near.distance_km > around_km || !elevation) continue;
      heights.push_back(*stations[i].elevation_m - *elevation);
    }
    if (heights.size() < stations_around / 2) continue;
    std::ranges::sort(heights);
    const double height = heights[(heights.size() - 1) / 2];
    if (height > summit_height_m) summits.push_back({i, height / slope_m_per_km});
  }
  return summits;
}

void mark_summits(Network& network, const Settings& settings) {
  if (!settings.flag_or(summits_key, true)) return;
  network.summits = find_summits(network.stations);
  for (const Summit& summit : network.summits) {
    const StationClimate& station = network.stations[summit.station];
    note(fmt::format(
        "Station {} stands far above those around it, so it counts only within {:.0f} km",
        station.id, summit.reach_km));
  }
}

bool neighbours_are_set(const Settings& settings) {
  return settings.has(neighbours_key) || settings.has(direction_key);
}

}  // namespace sunmesh
