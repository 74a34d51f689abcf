#pragma once

// Inverse-distance interpolation of one value.

#include <span>

#include "grid/neighbours.hpp"
#include "host/records.hpp"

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

}  // namespace sunmesh
