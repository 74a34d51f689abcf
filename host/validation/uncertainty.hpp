#pragma once

#include <string>
#include <vector>

#include "host/validation/hidden.hpp"

namespace sunmesh {

/// One standard deviation of mapped global irradiation, as a share of it:
/// scale * sqrt(floor^2 + growth^2 (distance / 20 km)^exponent).
struct Uncertainty {
  enum class Basis {
    measured,  ///< Scaled on hidden measurements.
    derived,   ///< Scaled on hidden values that are themselves estimates.
    assumed,   ///< Too few stations: the figures of the Japanese network.
  };

  double floor = 0;   ///< The error of the stations' own values.
  double growth = 0;  ///< The error of interpolation, 20 km from a station.
  double exponent = 1;
  double scale = 1;
  Basis basis = Basis::assumed;
  std::size_t stations = 0;  ///< That it was scaled on.

  /// A test of the model on one class of distance, with the scale that the other classes give.
  struct Coverage {
    double up_to_km = 0;
    std::size_t stations = 0;
    double within_one = 0;  ///< The share within one deviation: 68 % if the model is right.
    double within_95 = 0;   ///< Within 1.96 deviations: 95 % if the errors are normal too.
  };
  std::vector<Coverage> coverage;  ///< The nearest, middle and furthest third; or empty.

  double relative(double distance_km) const;
  std::string_view basis_name() const;
  /// A sentence on what it rests on.
  std::string description() const;
};

/// `all` shapes the growth with distance. `checked`, which may be some of them, sets the floor and
/// the scale. `slot` is a month or `whole_period`.
Uncertainty calibrate(const std::vector<HiddenStation>& all,
                      const std::vector<HiddenStation>& checked, std::size_t slot);

/// What a run knows of its own error, at the cost of a few dozen refits.
struct QuickValidation {
  std::vector<HiddenStation> all;      ///< Without refits.
  std::vector<HiddenStation> checked;  ///< Measuring stations, at most 100.
};

QuickValidation validate_quickly(const Climate& climate, const Config& config);
/// Its stations in `region`. Those that were passed over for the limit of 100 get their turn.
QuickValidation within(const QuickValidation& network, const Climate& climate,
                       const Region& region);

}  // namespace sunmesh
