#include "host/products/yearly_uncertainty.hpp"

#include "base/log.hpp"
#include "host/validation/map_uncertainty.hpp"

namespace sunmesh {

std::optional<YearlyUncertainty> YearlyUncertainty::of(const Climate& climate,
                                                       const Config& config) {
  if (climate.origin == SkyOrigin::background_alone) return std::nullopt;

  YearlyUncertainty made;
  made.map_ = std::make_shared<MapUncertainty>(climate, config);
  return made;
}

void YearlyUncertainty::warn_unless_measured() const {
  const Uncertainty model = map_->model(whole_period);
  if (model.basis != Uncertainty::Basis::measured)
    warn("the uncertainty is " + model.description());
}

std::vector<float> YearlyUncertainty::at(std::span<const Place> places,
                                         const Irradiance& irradiance) const {
  return map_->relative(places, irradiance.station_distance_km);
}

}  // namespace sunmesh
