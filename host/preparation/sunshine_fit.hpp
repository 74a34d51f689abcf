#pragma once

// Fits the model of hourly irradiance from sunshine to stations that measure both, and applies it.

#include <string>
#include <vector>

#include "base/statistics.hpp"
#include "host/stations/sunshine_hours.hpp"

namespace sunmesh {

/// Estimates against measurements, W/m2.
struct EstimateErrors {
  std::size_t steps = 0;
  double measured = 0;  ///< These two are sums.
  double error = 0;
  RootMeanSquare spread;

  void add(double estimate, double measurement);
  double rmse() const { return spread.value(); }
  /// To a tenth, and never -0.
  double bias_percent() const { return std::round(1000 * error / measured) / 10 + 0.0; }
};

struct SunshineFit {
  SunshineCoefficients coefficients;
  std::size_t stations = 0;
  /// For each set of inputs: on the hours of the fit; on those of each station, fitted without it;
  /// and of the built-in coefficients on the same hours.
  struct Scores {
    EstimateErrors fitted;
    EstimateErrors left_out;
    EstimateErrors built_in;
  };
  std::array<Scores, sunshine_input_names.size()> scores;
};

/// Least squares in W/m2, on the hours with the sun up whose global and sunshine are both observed.
/// A set of inputs with too few such hours gets no regression; if all have, that is an InputError.
SunshineFit fit_sunshine_model(const std::vector<Station>& stations);

/// Fills the gaps in global from sunshine, or with `replace` all of it. `series` has steps of at
/// most an hour. Returns the errors at the steps that have an observed global, with the sun up.
EstimateErrors estimate_global(Series& series, Location location, const SunshineModel& model,
                               bool replace = false);

}  // namespace sunmesh
