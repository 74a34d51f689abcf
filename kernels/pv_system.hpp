#pragma once

// The [pv] section: what physics/pv.hpp needs to know of an installation.

#include <optional>

namespace sunmesh {

/// An array of crystalline modules. Losses are in percent.
struct PvSystem {
  double temperature_coefficient = -0.4;  ///< Percent per kelvin.
  double extra_heating = 0;               ///< Kelvin above an open rack's.
  std::optional<double> reflection_loss;  ///< In place of the loss by the angle of incidence.
  double system_loss = 14;
  double inverter_loss = 4.5;
  std::optional<double> dc_ac_ratio;      ///< Without it nothing is clipped.
  std::optional<double> air_temperature;  ///< Degrees Celsius, in place of the stations'.
  std::optional<double> wind_speed;       ///< m/s at 10 m, likewise.
};

}  // namespace sunmesh
