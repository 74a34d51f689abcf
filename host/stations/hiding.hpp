#pragma once

// What leave-one-out validation asks of a network, and what it gets.

#include <map>

#include "host/stations/climate.hpp"

namespace sunmesh {

/// One of a climate's stations, to be left out.
struct Hiding {
  const Climate& climate;
  const Config& config;
  std::size_t station;  ///< Its place in the network.
  /// Whether a fit may leave out a share of the other stations too, and so serve for them all.
  bool by_folds = false;
};

/// The stations around a hidden one, as they would be without it: enough for a map at its place.
struct Remainder {
  Climate climate;  ///< Without a trend.
  /// For each month from 0 that a monthly station measures, the W/m2 that its own sunshine gives.
  std::map<int, double> from_sunshine;
};

}  // namespace sunmesh
