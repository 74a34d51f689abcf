#pragma once

// From irradiation on a plane to a photovoltaic system's output.

#include <optional>

namespace sunmesh {

/// A fixed array of crystalline modules. Losses are in percent.
struct PvSystem {
  double temperature_coefficient = -0.4;  ///< Percent per kelvin.
  double extra_heating = 0;               ///< Kelvin above an open rack's.
  double reflection_loss = 3;
  double system_loss = 14;
  double inverter_loss = 4.5;
  std::optional<double> air_temperature;  ///< Degrees Celsius, in place of the stations'.

  /// kWh per kWp and day, from a month's means: the linear temperature law of PVWatts (Dobos 2014,
  /// doi:10.2172/1158421), at the cell temperature weighted by light. The heating is fitted to
  /// pvlib's hourly SAPM open rack by scripts/pv_expected.py. No snow cover, shading by other rows
  /// or clipping.
  double daily_yield(double kwh_m2_day, double air_celsius) const {
    constexpr double rated_celsius = 25;
    const double cell_celsius = air_celsius + 8.3 + 2.15 * kwh_m2_day + extra_heating;
    const auto after = [](double loss_percent) { return 1 - loss_percent / 100; };
    return kwh_m2_day * after(temperature_coefficient * (rated_celsius - cell_celsius)) *
           after(reflection_loss) * after(system_loss) * after(inverter_loss);
  }
};

}  // namespace sunmesh
