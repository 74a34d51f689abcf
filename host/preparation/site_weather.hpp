#pragma once

// The weather at a place, other than sunlight, from the stations around it.

#include <optional>
#include <string>
#include <vector>

#include "host/engine/station_field.hpp"
#include "host/stations/period.hpp"

namespace sunmesh {

/// Each element comes from the nearest stations that record it, weighted as for irradiance, once
/// their air has been moved to the height of the place. An element that none of them has by the
/// hour takes each month's mean. Wind direction does not average: the nearest station's holds.
class SiteWeather {
 public:
  struct Caveats {
    std::vector<Element> monthly;  ///< The elements that have only monthly means.
    /// The others, with their hours that took such a mean.
    std::vector<std::pair<Element, std::size_t>> long_gaps;
    std::size_t filled_hours = 0;
    bool unmoved = false;  ///< The site has a height, but the stations around it have none.
  };

  /// `climate` must outlive it.
  SiteWeather(const Climate& climate, const Period& period, const Interpolation& rule);

  /// Adds the weather to the hourly series of `site`. Its elevation, if unknown, becomes that of
  /// the stations around it. Short gaps are filled as in a typical year, those in global too.
  Caveats add_to(Station& site) const;

 private:
  const Climate& climate_;
  Period period_;
  Interpolation rule_;
  Weigher network_;
  StationField monthly_temperature_;
  std::vector<Weigher> hourly_;  ///< These two are by element: the records that have it.
  std::vector<Weigher> monthly_;
};

}  // namespace sunmesh
