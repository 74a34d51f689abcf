#pragma once

// The monthly method for a whole network, and for the network with one station left out.

#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "host/stations/hiding.hpp"
#include "host/stations/monthly/estimator.hpp"
#include "host/stations/monthly/neighbour_choice.hpp"
#include "host/trend/trend.hpp"

namespace sunmesh {

/// Mean months of global, diffuse and snow for each station that has what it takes. Daily and
/// hourly records are reduced to months first.
Network monthly_network(const std::vector<Station>& stations, const Period& period,
                        const Config& config);

/// The part of a monthly network that is the same whichever station is hidden.
class MonthlyStations {
 public:
  enum class Use {
    period,   ///< Carried by its ratio to the normal where that is needed or asked for.
    anomaly,  ///< Always carried, if there is a normal.
    normal,
  };

  MonthlyStations(const std::vector<Station>& stations, const Period& period, const Config& config,
                  Use use = Use::period);

  Network network() const;
  /// Every fit and choice made again. The result has no skies yet.
  Remainder without(const Hiding& hiding) const;

  /// Whether stations with a normal alone take the period's anomaly from the others.
  bool carries_anomaly() const { return normal_ != nullptr; }
  struct Carried {
    std::vector<StationClimate> stations;
    std::vector<MonthValues> normal_clearness;  ///< Of each.
    std::string fit;                            ///< JSON.
    std::size_t dated = 0;                      ///< Stations that have the period itself.
  };
  /// Empty unless carries_anomaly(). `normal` receives the normal's network, less its stations.
  Carried carried(Network& normal) const;

 private:
  // These name a station by its place in `observed_`.
  MonthlyEstimator fitted(std::optional<std::size_t> hidden) const {
    return {observed_, gauges_, options_, hidden};
  }
  MonthlyEstimator fitted_by_folds(std::size_t hidden) const;
  /// The stations near a hidden one, or `all` the others.
  Network around(std::size_t hidden, const MonthlyEstimator& estimator, bool all) const;
  Interpolation rule_of(const Network& network) const {
    return network.neighbours ? network.neighbours->applied_to(rule_) : rule_;
  }
  /// It takes the stations out of `normal`. In anomaly.cpp.
  Carried carry(Network& normal, std::optional<std::size_t> hidden) const;

  MonthlyConfig options_;
  Interpolation rule_;
  std::vector<ObservedStation> observed_;  ///< Those left out too.
  Gauges gauges_;
  Weigher usable_;
  int period_years_ = 0;  ///< Set with `normal_`.
  std::optional<NeighbourChooser> chooser_;
  std::unique_ptr<const MonthlyStations> normal_;
  Interpolation anomaly_rule_;
  mutable std::once_flag folds_made_;
  mutable std::vector<MonthlyEstimator> folds_;
};

}  // namespace sunmesh
