#pragma once

// The monthly method for a whole network, and for the network with one station left out.

#include <optional>
#include <vector>

#include "host/stations/monthly/estimator.hpp"
#include "host/stations/monthly/neighbour_choice.hpp"

namespace sunmesh {

/// The part of a monthly network that is the same whichever station is hidden.
class MonthlyStations {
 public:
  MonthlyStations(const std::vector<Station>& stations, const Period& period, const Config& config);
  MonthlyStations(const MonthlyStations&) = delete;
  MonthlyStations& operator=(const MonthlyStations&) = delete;

  /// Those left out too; a station is named by its place in this list.
  const std::vector<ObservedStation>& observed() const { return observed_; }

  Network network() const;

  /// What the network says of a station when everything is fitted and chosen without it.
  struct Hidden {
    StationClimate from_sunshine;      ///< Its own, that is.
    std::vector<StationClimate> near;  ///< The nearest other stations.
    Interpolation rule;
  };
  /// `folds`, if there are any, come from fit_folds().
  Hidden hide(std::size_t station, std::span<const MonthlyEstimator> folds = {}) const;
  /// Fits that each leave out a share of the stations. A refit for every station would make the
  /// time to validate a large network grow as its square.
  std::vector<MonthlyEstimator> fit_folds() const;

 private:
  MonthlyOptions options_;
  Interpolation rule_;
  std::vector<ObservedStation> observed_;
  Gauges gauges_;
  std::vector<std::uint32_t> usable_;
  StationIndex index_;  ///< Of `usable_`.
  std::optional<NeighbourChooser> chooser_;
};

}  // namespace sunmesh
