#pragma once

// Inverse-distance interpolation of the stations' values.

#include <span>

#include "host/stations/station_climate.hpp"

namespace sunmesh {

/// The weighted mean of value_of(station) over the neighbours that have one; else NaN.
template <class ValueOf>
double blend(std::span<const Neighbour> neighbours, const ValueOf& value_of) {
  double sum = 0;
  double weights = 0;
  for (const Neighbour& neighbour : neighbours) {
    const double value = value_of(neighbour.station);
    if (is_missing(value)) continue;
    sum += neighbour.weight * value;
    weights += neighbour.weight;
  }
  return weights > 0 ? sum / weights : missing_value;
}

/// What monthly maps interpolate: global over H0, and diffuse over global.
struct MeanMonth {
  double clearness, diffuse_share;
};

inline MeanMonth blend_month(std::span<const Neighbour> near,
                             const std::vector<StationClimate>& stations, int month) {
  return {blend(near, [&](std::size_t i) { return stations[i].months[month].clearness; }),
          blend(near, [&](std::size_t i) { return stations[i].months[month].diffuse_share; })};
}

}  // namespace sunmesh
