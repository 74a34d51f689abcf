#pragma once

// The rule that weighs stations, from the configuration and from the network itself.

#include <vector>

#include "host/config/config.hpp"
#include "host/stations/station_climate.hpp"

namespace sunmesh {

Interpolation interpolation_for(const Config& config);
/// The same for an index of all the network's stations, with its choices and its summits.
Interpolation interpolation_for(const Config& config, const Network& network);

inline Interpolation without_summits(Interpolation rule) {
  rule.summits.clear();
  return rule;
}

/// The stations that stand far above those around them, by their place in the list.
std::vector<Summit> find_summits(const std::vector<StationClimate>& stations);
/// Sets and reports the network's summits, unless interpolation.confine_summits is false.
void mark_summits(Network& network, const Config& config);

}  // namespace sunmesh
