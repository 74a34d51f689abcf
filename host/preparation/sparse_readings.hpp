#pragma once

// Makes hours of readings that are several hours apart.

#include "grid/neighbours.hpp"
#include "host/records.hpp"

namespace sunmesh {

/// Readings some hours apart to hours, by NEDO's Asian database manual, 3-2-2 (2)(ii). Irradiance
/// is interpolated as a clearness index, and temperature, wind and the like as they are. Sunshine
/// and rain, which are totals, are shared out. Carried columns are dropped.
///
/// The readings are instants `label_s` after the start of their steps. Without `label_s` they are
/// means over their steps, and the hours keep each step's energy.
Series hours_from_sparse_readings(const Series& readings, std::optional<int> label_s,
                                  Location location);

}  // namespace sunmesh
