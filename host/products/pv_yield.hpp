#pragma once

#include <map>
#include <optional>
#include <string>

#include "io/config/settings.hpp"

namespace sunmesh {

/// The [pv] section: a fixed array of crystalline modules. Losses are in percent.
struct PvSystem {
  double temperature_coefficient = -0.4;  ///< Percent per kelvin.
  double extra_heating = 0;               ///< Kelvin above an open rack's.
  double reflection_loss = 3;
  double system_loss = 14;
  double inverter_loss = 4.5;
  std::optional<double> air_temperature;  ///< In place of the stations'.

  /// kWh per kWp and day, from a month's means: PVWatts' linear temperature law, at the cell
  /// temperature weighted by light. The heating is fitted to pvlib's hourly SAPM open rack by
  /// scripts/pv_expected.py. No snow cover, shading by other rows or clipping.
  double daily_yield(double kwh_m2_day, double air_celsius) const;

  /// The factors by name, for the maps' metadata.
  std::map<std::string, std::string> stated() const;
};

PvSystem read_pv_system(const Settings& settings);

}  // namespace sunmesh
