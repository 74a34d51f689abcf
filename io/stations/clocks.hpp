#pragma once

// Puts the rows of station files on UTC and on one calendar: time zones, the settings that correct
// a file's clock, and typical years that carry a nominal year.

#include <string_view>
#include <vector>

#include "io/stations/findings.hpp"

namespace sunmesh {

/// A zone of the IANA database, such as "Europe/Berlin", in any letter case. Null if unknown.
const tz::time_zone* find_zone(std::string_view name);

/// Lets stations.utc_offset and stations.time_label replace what weather files state, unless the
/// run has other files that those keys are meant for.
void override_stated_clocks(const std::vector<Mention*>& mentions, const ReadOptions& options);

/// Gives each of a station's `fragments` its offset from UTC. Throws if nothing tells it.
void supply_zones(const Station& station, const std::vector<Mention*>& mentions,
                  const std::vector<Fragment*>& fragments, const ReadOptions& options);

/// Applies stations.clock_shift.
void shift_clock(const Station& station, Series& series, const ReadOptions& options,
                 Remarks& remarks);

/// Many typical years carry one nominal year, and look like real ones. So a weather file's single
/// year keeps its dates only if the run's other hourly records cover that year too.
void lay_nominal_years_together(std::vector<Station>& stations,
                                const std::vector<Mention*>& mentions);

}  // namespace sunmesh
