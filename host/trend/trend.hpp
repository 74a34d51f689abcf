#pragma once

// What is known between the stations, and how it changes the blend of their skies.

#include <array>
#include <span>
#include <vector>

#include "host/stations/station_climate.hpp"

namespace sunmesh {

using MonthValues = std::array<float, months_per_year>;

inline std::vector<MonthValues> unknown_months(std::size_t places) {
  MonthValues unknown;
  unknown.fill(missing_value);
  return {places, unknown};
}

inline MonthValues clearness_of(const StationClimate& station) {
  MonthValues clearness{};
  for (std::size_t month = 0; month < clearness.size(); ++month) {
    clearness[month] = static_cast<float>(station.months[month].clearness);
  }
  return clearness;
}

/// A monthly clearness that is known everywhere, or anything in proportion to it. Safe from any
/// thread.
class Trend {
 public:
  virtual ~Trend() = default;

  /// Above 0; NaN in a month that it lacks.
  virtual std::vector<MonthValues> at(std::span<const Location> places) const = 0;
  /// Over the years that the station's own means are from, as far as the trend has them.
  virtual MonthValues at_station(const StationClimate& station) const {
    return at({&station.location, 1}).at(0);
  }

  // Asked only of a trend that the skies themselves are made from:

  /// Their diffuse over global. NaN if it is not known; both parts then gain alike.
  virtual std::vector<MonthValues> diffuse_shares(std::span<const Location> places) const {
    return unknown_months(places.size());
  }
  /// If not, their ground is bare, and the stations lend it their snow.
  virtual bool has_snow() const { return true; }
};

/// How a place's month differs from what the SkySource's weights alone give it.
struct MonthGain {
  float beam = 1;
  float diffuse = 1;
  float albedo = 0;  ///< Added.
};
using Gains = std::array<MonthGain, months_per_year>;

}  // namespace sunmesh
