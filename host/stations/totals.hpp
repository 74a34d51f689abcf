#pragma once

// Hours to days, and days to months.

#include <vector>

#include "grid/neighbours.hpp"
#include "host/records.hpp"

namespace sunmesh {

/// The midnight at or before `time`, on a clock `utc_offset_s` ahead of UTC.
UnixTime start_of_day(UnixTime time, int utc_offset_s);

/// Steps under a day to days, by the rules of Tally. A gap in irradiance or sunshine weighs as much
/// as the sun could have given in it, so an empty night is no gap. Snow depth is the day's deepest.
Series daily_totals(const Series& series, Location location, int utc_offset_s);

/// Days to months, likewise, with snow10_days from the snow depth. Every month that `daily` touches
/// has a record; those of a typical year have no year.
std::vector<MonthlyRecord> monthly_totals(const Series& daily);

}  // namespace sunmesh
