#pragma once

// Whether an Uncertainty holds at stations that it was not fitted on.

#include "host/validation/uncertainty.hpp"

namespace sunmesh {

/// The whole period's errors in one class of stations.
struct Coverage {
  enum class Test {
    measured,     ///< Hidden measurements, against the map's deviation.
    derived,      ///< Hidden values that are estimates, against its part for interpolation alone.
    independent,  ///< Stations that had no part in the map, against the map's deviation.
  };
  enum class By { nothing, distance, height, height_difference };

  Test test = Test::measured;
  By by = By::nothing;
  double up_to = 0;  ///< The class's highest value, in km or m.
  std::size_t stations = 0;
  double within_one = 0;  ///< The share within one deviation: 68 % if the model is right.
  double within_95 = 0;   ///< Within 1.96 deviations: 95 % if the errors are normal too.
};

/// Cuts the network into five regions, and judges each by a model fitted on the other four.
std::vector<Coverage> judge_by_region(const std::vector<HiddenStation>& all,
                                      const std::vector<HiddenStation>& checked,
                                      Growth growth = {});

std::vector<Coverage> judge(const Uncertainty& model,
                            const std::vector<HiddenStation>& independent);

}  // namespace sunmesh
