#pragma once

#include <span>
#include <vector>

#include "host/stations/station_sun.hpp"
#include "io/config/settings.hpp"
#include "io/stations/records.hpp"

namespace sunmesh {

/// Estimates global irradiance from the sunshine duration of each step.
class SunshineModel {
 public:
  explicit SunshineModel(const Settings& settings);

  /// Mean W/m2 for each step of `sun`, which begins at step `first` of `series`.
  /// Missing where the sun is up and sunshine is missing.
  std::vector<float> global(const Series& series, std::size_t first,
                            std::span<const StepSun> sun) const;

 private:
  std::vector<double> coefficients_;
};

}  // namespace sunmesh
