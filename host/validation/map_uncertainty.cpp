#include "host/validation/map_uncertainty.hpp"

#include <fmt/core.h>

#include "base/log.hpp"
#include "host/stations/interpolation.hpp"

namespace sunmesh {

MapUncertainty::MapUncertainty(const Climate& climate, const Config& config)
    : climate_(climate),
      growth_(growth_for(climate, config)),
      relief_(config.interpolation.predictors.relief),
      weigher_(locations_of(climate.network.stations), interpolation_for(config, climate.network)),
      quick_(validate_quickly(climate, config)),
      whole_(calibrate(quick_.all, quick_.checked, whole_period, growth_)) {}

Uncertainty MapUncertainty::model(std::size_t slot) const {
  return slot == whole_period ? whole_ : calibrate(quick_.all, quick_.checked, slot, growth_);
}

std::vector<float> MapUncertainty::rise_m(std::span<const Place> places) const {
  std::vector<float> rises(places.size(), missing_value);
  if (!growth_.with_height) return rises;
  const std::vector<StationClimate>& stations = climate_.network.stations;
  bool far_above = false;
  weigher_.for_each(locations_of(places), [&](std::size_t i, std::span<const Neighbour> near) {
    rises[i] = static_cast<float>(rise_above(places[i].elevation_m, near, stations));
    far_above = far_above || is_far_above(places[i].elevation_m, near, stations);
  });
  if (far_above && !relief_) {
    warn(fmt::format(
        "some cells lie more than {} m above the highest station that they draw on. Their sky is "
        "that of the lowlands, unless interpolation.predictors has relief",
        far_above_m));
  }
  return rises;
}

std::vector<float> MapUncertainty::relative(std::span<const Place> places,
                                            std::span<const float> station_distance_km) const {
  std::vector<float> shares = rise_m(places);
  for (std::size_t i = 0; i < shares.size(); ++i) {
    shares[i] = static_cast<float>(whole_.relative(station_distance_km[i], shares[i]));
  }
  return shares;
}

}  // namespace sunmesh
