#pragma once

// How far a map is from the truth.

#include "host/validation/report.hpp"

namespace sunmesh {

enum class Against {
  all,
  stations,     ///< Each station hidden in turn.
  planes,       ///< Splits and sky models against a station's other sensors.
  independent,  ///< Only the independent stations.
};

/// Every station helps to estimate, but only those in `region` are scored. `independent` have no
/// part in the map. Throws an InputError if there is nothing of the kind to compare with.
Validation validate(StationSet stations, const Config& config, Against against,
                    const Region& region = everywhere, std::optional<StationSet> independent = {});

/// The overall figures that a run can afford, as run.json holds them. `hidden` is filled,
/// and `uncertainty` is left to the caller.
Validation summarize(const QuickValidation& quick, const Config& config);

}  // namespace sunmesh
