#pragma once

// Round numbers for the ticks of axes and legends.

#include <cmath>
#include <initializer_list>

namespace sunmesh {

/// The least of 1, 2 or 5 times a power of ten that covers `span` in `parts` steps.
inline double round_step(double span, int parts) {
  const double power = std::pow(10, std::floor(std::log10(span / parts)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power * parts >= span * (1 - 1e-9)) return factor * power;
  }
  return 10 * power;
}

}  // namespace sunmesh
