#pragma once

// How far a map is from the truth.

#include "host/config/record_choices.hpp"
#include "host/validation/report.hpp"

namespace sunmesh {

/// Every station helps to estimate, but only those in `region` are scored. `independent` have no
/// part in the map. Throws an InputError if there is nothing of the kind to compare with.
Validation validate(StationSet stations, const Config& config, Against against,
                    const Region& region = everywhere, std::optional<StationSet> independent = {});

/// The overall figures that a run can afford, as run.json holds them. `hidden` is filled,
/// and `uncertainty` is left to the caller.
Validation summarize(const QuickValidation& quick, const Config& config);

}  // namespace sunmesh
