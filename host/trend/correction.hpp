#pragma once

// The one way in which a background and predictors enter a map: a trend that is known everywhere,
// times the interpolated ratio of station to trend.

#include "host/stations/climate.hpp"
#include "host/trend/trend.hpp"

namespace sunmesh {

/// Null where the skies serve as they are. It needs the network's summits and the background's
/// trend, and records its fit in the network. Throws an InputError for a predictor that is of no
/// use at any station.
std::shared_ptr<const Correction> correction_for(Climate& climate, const Config& config);

}  // namespace sunmesh
