#pragma once

// The deviation of mapped global irradiation at any place, as ghi_uncertainty.tif has it.

#include "grid/weigher.hpp"
#include "host/engine/engine.hpp"
#include "host/validation/uncertainty.hpp"

namespace sunmesh {

/// Safe from any thread. `climate` must outlive it.
class MapUncertainty {
 public:
  MapUncertainty(const Climate& climate, const Config& config);

  const QuickValidation& validation() const { return quick_; }
  /// For a month or `whole_period`.
  Uncertainty model(std::size_t slot) const;

  /// How far each place lies above the stations that it draws on; NaN where the model does not ask
  /// or a height is unknown. Warns of places far above them all.
  std::vector<float> rise_m(std::span<const Place> places) const;
  /// One deviation of the whole period, as a share of the mapped value.
  std::vector<float> relative(std::span<const Place> places,
                              std::span<const float> station_distance_km) const;

 private:
  const Climate& climate_;
  Growth growth_;
  bool relief_;
  Weigher weigher_;
  QuickValidation quick_;
  Uncertainty whole_;
};

}  // namespace sunmesh
