#include "host/stations/interpolation_settings.hpp"

namespace sunmesh {
namespace {

const Key neighbours_key{"interpolation.neighbours"};
const Key power_key{"interpolation.power"};
const Key direction_key{"interpolation.direction"};
const Key max_distance_key{"interpolation.max_distance_km"};

}  // namespace

Interpolation read_interpolation(const Settings& settings, std::optional<NeighbourChoice> chosen) {
  Interpolation rule = chosen ? chosen->applied_to({}) : Interpolation{};
  rule.neighbours = settings.integer_or(neighbours_key, static_cast<int>(rule.neighbours), {1, 64});
  rule.power = settings.number_or(power_key, rule.power, {0, 16});
  rule.direction = settings.integer_or(direction_key, rule.direction, {0, 12});
  rule.max_distance_km =
      settings.number(max_distance_key, {.low = 0}).value_or(rule.max_distance_km);
  return rule;
}

bool neighbours_are_set(const Settings& settings) {
  return settings.has(neighbours_key) || settings.has(direction_key);
}

}  // namespace sunmesh
