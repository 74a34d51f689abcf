#pragma once

// The engine gives mean W/m2; users want kWh or MJ.

#include <string>

#include "host/stations/climate.hpp"

namespace sunmesh {

/// output.unit: how a mean irradiance becomes the number in a map or a table.
struct OutputUnit {
  std::string name;  ///< "kWh/m2/day", "MJ/m2/day", "kWh/m2" or "MJ/m2".
  double per_watt_day = kwh_per_day_per_watt;
  bool total = false;  ///< Over the period, not per day.

  /// What a mean of 1 W/m2 over `days` comes to.
  double factor(double days) const { return total ? per_watt_day * days : per_watt_day; }
  /// The same for a slot of an Irradiance by month: 0 to 11, or 12 for the year.
  double factor(const Climate& climate, std::size_t slot) const;
};

OutputUnit output_unit_for(const Config& config);

}  // namespace sunmesh
