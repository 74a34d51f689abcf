#pragma once

#include "host/records.hpp"
#include "io/config/settings.hpp"

namespace sunmesh {

/// The [valid_range] section: a reading outside its range is a fault of the logger, not weather.
class ValidRanges {
 public:
  explicit ValidRanges(const Settings& settings);

  /// Turns the readings outside their range into gaps, and returns how many there were.
  std::size_t apply(Series& series) const;

  /// Leaves negative irradiance, and hours that are too bright, for a diagnosis to judge.
  void keep_faulty_irradiance() { keep_faulty_ = true; }

 private:
  Range irradiance_range(int step_s) const;
  Range range_of(Element element, int step_s) const;

  Range irradiance_;
  Range temperature_;
  Range wind_speed_;
  std::optional<Range> precipitation_;
  Range snow_depth_;
  bool keep_faulty_ = false;
};

/// Sets irradiance below zero, a sensor's offset at night, to a corrected zero.
void zero_negative_light(Series& series);

}  // namespace sunmesh
