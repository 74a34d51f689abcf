#pragma once

// Screens a logger's raw readings before they are made into hours.

#include <optional>

#include "host/config/record_config.hpp"
#include "host/records.hpp"

namespace sunmesh {

/// The [valid_range] section: a reading outside its range is a fault of the logger, not weather.
struct ValidRanges : ValidRangeConfig {
  /// Leaves negative irradiance, and hours that are too bright, for a diagnosis to judge.
  bool keep_faulty_irradiance = false;

  /// Turns the readings outside their range into gaps, and returns how many there were.
  std::size_t apply(Series& series) const;
};

/// Sets irradiance below zero, a sensor's offset at night, to a corrected zero.
void zero_negative_light(Series& series);

}  // namespace sunmesh
