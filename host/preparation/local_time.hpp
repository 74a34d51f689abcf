#pragma once

// Which time zone a station's days, and a site's weather file, are in.

#include <span>

#include "grid/neighbours.hpp"
#include "host/records.hpp"
#include "host/stations/period.hpp"

namespace sunmesh {

/// Where a station's days begin: period.utc_offset; else its file's clock, if that is within three
/// hours of the sun; else the whole hour nearest to the sun.
int local_utc_offset(const Station& station, const Period& period);

struct LocalTime {
  int utc_offset_s = 0;
  bool doubtful = false;  ///< Nothing says that it is the standard time of the place.
};

/// The zone of a weather file for a place: period.utc_offset, else that of the nearest station's
/// records. If they have no clock, it is guessed from the longitude.
LocalTime local_time_at(Location place, std::span<const Station> stations, const Period& period);

}  // namespace sunmesh
