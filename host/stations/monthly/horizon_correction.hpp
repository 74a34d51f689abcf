#pragma once

// Gives back the sunshine that hills hide from a recorder.

#include <array>
#include <string>
#include <vector>

#include "host/config/config.hpp"
#include "host/records.hpp"

namespace sunmesh {

/// What a station's own horizon takes from its sunshine (NEDO's handbook, 5-2).
struct HorizonCorrection {
  /// Each month's possible sunshine over the part that the horizon leaves; NaN where too little is
  /// left to tell the weather by.
  std::array<double, months_per_year> factors{1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
  std::string unusable;  ///< Why NEDO would leave the station out; empty if it would not.
};

/// One for each station. They change nothing unless terrain.correct_sunshine is set.
std::vector<HorizonCorrection> horizon_corrections(const std::vector<Station>& stations,
                                                   const Config& config);

}  // namespace sunmesh
