#pragma once

// Carries a series over to hours that begin at other times, keeping its sums and means.

#include "grid/neighbours.hpp"
#include "host/records.hpp"

namespace sunmesh {

/// `hours`, which gives the times, filled with the values of `series`.
///
/// A step that straddles two hours shares its irradiation between them as the sun above the
/// atmosphere does, so none falls in the night, and its rain by time. Hourly readings of the air
/// that were taken just at the times that label `hours` are kept as they are. An hour that the
/// series only partly covers takes the mean of that part; a typical year wraps round instead.
Series resampled(const Series& series, Series hours, Location location);

/// Hours that do not begin on the hour of their clock, moved there.
Series on_the_hour(const Series& hours, Location location);

}  // namespace sunmesh
