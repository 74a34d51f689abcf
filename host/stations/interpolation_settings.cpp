#include "host/stations/interpolation_settings.hpp"

namespace sunmesh {
namespace {

const Key neighbours_key{"interpolation.neighbours"};
const Key power_key{"interpolation.power"};
const Key max_distance_key{"interpolation.max_distance_km"};

}  // namespace

Interpolation read_interpolation(const Settings& settings) {
  Interpolation rule;
  rule.neighbours = settings.integer_or(neighbours_key, static_cast<int>(rule.neighbours), {1, 64});
  rule.power = settings.number_or(power_key, rule.power, {0, 16});
  rule.max_distance_km =
      settings.number(max_distance_key, {.low = 0}).value_or(rule.max_distance_km);
  return rule;
}

}  // namespace sunmesh
