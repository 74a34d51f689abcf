#include "host/products/yearly_uncertainty.hpp"

namespace sunmesh {

std::optional<YearlyUncertainty> YearlyUncertainty::of(const Climate& climate,
                                                       const Config& config) {
  if (climate.origin == SkyOrigin::background_alone) return std::nullopt;
  const QuickValidation quick = validate_quickly(climate, config);
  YearlyUncertainty made;
  made.model_ = calibrate(quick.all, quick.checked, whole_period);
  return made;
}

std::vector<float> YearlyUncertainty::at(std::span<const Place> places,
                                         const Irradiance& irradiance) const {
  std::vector<float> shares(places.size());
  for (std::size_t i = 0; i < shares.size(); ++i)
    shares[i] = static_cast<float>(model_.relative(irradiance.station_distance_km[i]));
  return shares;
}

}  // namespace sunmesh
