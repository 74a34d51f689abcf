#pragma once

// From irradiation on a plane to a photovoltaic system's output.

#include "kernels/pv_system.hpp"

namespace sunmesh {

/// kWh per kWp and day, from a month's means: the linear temperature law of PVWatts (Dobos 2014,
/// doi:10.2172/1158421), at the cell temperature weighted by light. The heating is fitted to
/// pvlib's hourly SAPM open rack by scripts/pv_expected.py. No snow cover, shading by other rows
/// or clipping.
inline double daily_yield(const PvSystem& pv, double kwh_m2_day, double air_celsius) {
  constexpr double rated_celsius = 25;
  const double cell_celsius = air_celsius + 8.3 + 2.15 * kwh_m2_day + pv.extra_heating;
  const auto after = [](double loss_percent) { return 1 - loss_percent / 100; };
  return kwh_m2_day * after(pv.temperature_coefficient * (rated_celsius - cell_celsius)) *
         after(pv.reflection_loss.value_or(3)) * after(pv.system_loss) * after(pv.inverter_loss);
}

}  // namespace sunmesh
