#pragma once

// The sun on the one day that stands for a month in the published monthly procedures.

#include <vector>

#include "host/config/config.hpp"
#include "kernels/physics/sun.hpp"

namespace sunmesh {

/// From midnight to midnight at `longitude_degrees`. `month` counts from 1.
std::vector<SunStep<double>> mean_day_steps(const Procedure& procedure, int month,
                                            double longitude_degrees);

}  // namespace sunmesh
