#include "io/site/site_air.hpp"

#include <algorithm>

#include "base/log.hpp"

namespace sunmesh {

Series SiteAir::at(const Site& site) const {
  const auto [latitude, longitude] = site.place.location;
  Station place{site.id, site.name, latitude, longitude};
  if (!is_missing(site.place.elevation_m)) place.elevation_m = site.place.elevation_m;
  const UnixTime hours = (climate_.end - climate_.start + seconds_per_hour - 1) / seconds_per_hour;
  place.series = Series{.start = climate_.start,
                        .size = static_cast<std::size_t>(hours),
                        .utc_offset_s = climate_.utc_offset_s,
                        .typical = climate_.typical};
  if (std::ranges::count(weather_.add_to(place).monthly, Element::temperature) > 0) {
    note("the stations have no hourly temperature: each hour has its month's mean");
  }
  return std::move(*place.series);
}

}  // namespace sunmesh
