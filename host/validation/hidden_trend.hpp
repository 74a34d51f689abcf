#pragma once

// A background and predictors at a hidden station. Both functions take estimates from inverse
// distance alone, correct them as the map does, and record the estimate of each MapSource. They
// return the gains, and do nothing without a trend.

#include "host/stations/hiding.hpp"
#include "host/trend/trend.hpp"
#include "host/validation/leave_one_out.hpp"

namespace sunmesh {

/// With the whole network's coefficients, mean ratio and range.
Gains apply_trend(const Hiding& hiding, HiddenStation& hidden);

/// Fits those again, unless the network has more than most_single_refits stations. `others` has
/// the values and choices that differ without the station.
Gains refit_trend(const Hiding& hiding, const Network& others, HiddenStation& hidden);

}  // namespace sunmesh
