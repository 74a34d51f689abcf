#pragma once

// The uncertainty of the yearly global map, at any places.

#include "host/engine/engine.hpp"

namespace sunmesh {

class MapUncertainty;

class YearlyUncertainty {
 public:
  /// Empty where there are no stations to judge the map by.
  static std::optional<YearlyUncertainty> of(const Climate& climate, const Config& config);

  /// One standard deviation, as a share of the global irradiation at each of the places.
  std::vector<float> at(std::span<const Place> places, const Irradiance& irradiance) const;

  void warn_unless_measured() const;

 private:
  std::shared_ptr<const MapUncertainty> map_;
};

}  // namespace sunmesh
