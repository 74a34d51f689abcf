#pragma once

// The monthly method for a whole network, and for the network with one station left out.

#include <optional>
#include <vector>

#include "host/stations/monthly/estimator.hpp"
#include "host/stations/monthly/neighbour_choice.hpp"
#include "host/trend/trend.hpp"

namespace sunmesh {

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
  MonthlyStations(const MonthlyStations&) = delete;
  MonthlyStations& operator=(const MonthlyStations&) = delete;

  /// Those left out too; a station is named by its place in this list.
  const std::vector<ObservedStation>& observed() const { return observed_; }

  Network network() const;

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

  /// What the network says of a station when everything is fitted and chosen without it.
  struct Hidden {
    StationClimate from_sunshine;      ///< Its own, that is.
    std::vector<StationClimate> near;  ///< The nearest other stations.
    Interpolation rule;
  };
  /// `folds`, if there are any, come from fit_folds(). With `far_too`, `near` has every other
  /// station whose values may differ.
  Hidden hide(std::size_t station, std::span<const MonthlyEstimator> folds = {},
              bool far_too = false) const;
  /// Fits that each leave out a share of the stations. A refit for every station would make the
  /// time to validate a large network grow as its square.
  std::vector<MonthlyEstimator> fit_folds() const;

 private:
  /// The `count` stations nearest to a hidden one.
  std::vector<StationClimate> around(std::size_t hidden, const MonthlyEstimator& estimator,
                                     const Interpolation& rule, std::size_t count) const;
  Interpolation rule_without(std::size_t hidden) const;
  /// From the stations' normals, and the rule that weighs those. In anomaly.cpp.
  Carried carry(std::vector<StationClimate> stations, const Interpolation& rule,
                std::optional<std::size_t> hidden) const;

  MonthlyOptions options_;
  Interpolation rule_;
  std::vector<ObservedStation> observed_;
  Gauges gauges_;
  std::vector<std::uint32_t> usable_;
  StationIndex index_;  ///< Of `usable_`.
  std::optional<NeighbourChooser> chooser_;
  std::unique_ptr<const MonthlyStations> normal_;
  Interpolation anomaly_rule_;
};

}  // namespace sunmesh
