#pragma once

// Screens a logger's raw readings before they are made into hours.

#include <limits>
#include <optional>

#include "host/records.hpp"

namespace sunmesh {

/// The [valid_range] section: a reading outside its range is a fault of the logger, not weather.
struct ValidRanges {
  struct Ends {
    double low = std::numeric_limits<double>::lowest();
    double high = std::numeric_limits<double>::max();
  };

  Ends irradiance{-20, 1800};
  Ends temperature{-90, 60};
  Ends wind_speed{0, 90};
  std::optional<Ends> precipitation;  ///< If absent, it grows with the step.
  Ends snow_depth{0, 1500};
  /// Leaves negative irradiance, and hours that are too bright, for a diagnosis to judge.
  bool keep_faulty_irradiance = false;

  /// Turns the readings outside their range into gaps, and returns how many there were.
  std::size_t apply(Series& series) const;
};

/// Sets irradiance below zero, a sensor's offset at night, to a corrected zero.
void zero_negative_light(Series& series);

}  // namespace sunmesh
