#pragma once

// Spreads daily totals of irradiation over their hours.

#include <string>

#include "grid/neighbours.hpp"
#include "host/records.hpp"

namespace sunmesh {

/// What an hourly weight stands for.
enum class WeightKind {
  share,        ///< In proportion to the hour's irradiation.
  clearness,    ///< The same, once multiplied by extraterrestrial irradiance.
  reflectance,  ///< Of the cloud tops, 0 to 1: clearness goes as one minus this.
};

struct HourlyWeights {
  const Series* hours = nullptr;  ///< Without them, every hour of a day has the same clearness.
  const Column* column = nullptr;
  WeightKind kind = WeightKind::share;
};

/// Daily global and diffuse to hours, by NEDO's Asian database manual, 3-2-2 (2)(i). One missing
/// weight is interpolated. A day with a longer gap takes the shares of the day of its month with
/// the nearest total. A missing total is regressed on the weights of the three days either side.
/// The other columns of `weights.hours` are kept, and so is any irradiance that it has.
Series hours_from_daily_totals(const Series& daily, const HourlyWeights& weights,
                               Location location);

}  // namespace sunmesh
