#pragma once

// Spreads daily totals of irradiation over their hours.

#include <string>

#include "grid/neighbours.hpp"
#include "host/config/record_choices.hpp"
#include "host/records.hpp"

namespace sunmesh {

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
