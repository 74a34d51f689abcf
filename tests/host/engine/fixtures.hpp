#pragma once

#include <functional>

#include "host/engine/engine.hpp"
#include "host/stations/station_sun.hpp"
#include "tests/support/support.hpp"

namespace sunmesh::test {

struct SkyShares {
  double beam, diffuse;
};

/// A station whose global and diffuse are shares, by step, of extraterrestrial irradiance.
inline Station station_under(const std::string& id, Location place, const DateTime& start, int days,
                             const std::function<SkyShares(std::size_t)>& sky,
                             int step_s = seconds_per_hour) {
  Series series{to_unix_time(start, jst), step_s,
                static_cast<std::size_t>(days) * seconds_per_day / step_s, jst};
  const std::vector<StepSun> sun = sun_through(series.start, step_s, series.size, place);
  for (std::size_t step = 0; step < series.size; ++step) {
    const SkyShares shares = sky(step);
    series.columns[Element::global].values.push_back(
        static_cast<float>((shares.beam + shares.diffuse) * sun[step].horizontal()));
    series.columns[Element::diffuse].values.push_back(
        static_cast<float>(shares.diffuse * sun[step].horizontal()));
  }
  return {.id = id, .latitude = place.latitude, .longitude = place.longitude, .series = series};
}

inline SkyShares fair_sky(std::size_t /*step*/) {
  return {0.4, 0.2};
}

/// Stations, settings and the engine that they make.
class Mapper {
 public:
  Mapper(std::vector<Station> stations, const std::vector<std::string>& assignments = {})
      : settings_(config_of(assignments)),
        climate_(make_climate({.stations = std::move(stations)}, settings_)),
        engine_(climate_, settings_) {}

  const Climate& climate() const { return climate_; }
  Irradiance at(const std::vector<Location>& locations, const Request& request = {}) const {
    std::vector<Place> places;
    places.reserve(locations.size());
    for (const Location location : locations) places.push_back({location});
    return engine_.compute(places, request);
  }
  /// Over the whole period.
  double mean(Quantity quantity, Location location) const {
    return at({location}).of(quantity, months_per_year)[0];
  }

 private:
  Config settings_;
  Climate climate_;
  Engine engine_;
};

}  // namespace sunmesh::test
