#pragma once

// From the steps of stations or nodes to the kernels' table.

#include "host/stations/skies/station_year.hpp"

namespace sunmesh {

/// A year's skies, not yet laid out for any slots.
struct SkyYear {
  kernel::SkyTable table;
  std::vector<std::vector<StepTwilight>> twilight;  ///< By station.
};

std::shared_ptr<const kernel::SkyTable> laid_out(const SkyYear& made, const YearSteps& year,
                                                 const Slots& slots);

}  // namespace sunmesh
