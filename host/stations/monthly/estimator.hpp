#pragma once

// Monthly global irradiation from sunshine, and diffuse from global, at every station.

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/stations/monthly/gauges.hpp"
#include "host/stations/monthly/regression.hpp"

namespace sunmesh {

/// The fits of a network, and the mean months that they give at each of its stations.
class MonthlyEstimator {
 public:
  /// The arguments must outlive this. `hidden` enters no fit and lends nothing to another station.
  MonthlyEstimator(const std::vector<ObservedStation>& stations, const Gauges& gauges,
                   const MonthlyOptions& options, std::optional<std::size_t> hidden = std::nullopt);

  /// The same for all the stations at every `folds`th place from `fold`: none enters a fit.
  MonthlyEstimator(const std::vector<ObservedStation>& stations, const Gauges& gauges,
                   const MonthlyOptions& options, std::size_t fold, std::size_t folds);
  /// With these fits, for one of the stations that they left out.
  MonthlyEstimator hiding(std::size_t station) const;

  /// A month without global or sunshine has no global. The hidden station's measurements of
  /// global are passed over, so it gets what its sunshine says; so does any `by_sunshine`.
  StationClimate estimate(std::size_t index, bool by_sunshine = false) const;

  /// Says which formulas were taken: on the log, and in `network.fits`.
  void report(Network& network) const;

 private:
  struct Formula {
    Formula(std::string as = {}) : name(std::move(as)) {}
    Formula(std::string as, Regression fit)
        : name(std::move(as)), regression(std::make_shared<Regression>(std::move(fit))) {}

    std::string name;                              ///< As the audit trail has it.
    std::shared_ptr<const Regression> regression;  ///< Without one, Dogniaux and Lemoine.
  };

  std::vector<Example> examples(std::optional<int> zone, bool relative) const;
  void choose_formulas();
  void choose_zone_formulas();
  const Formula& formula_at(const ObservedStation& station) const;
  /// The zone whose diffuse formula a station takes; none for Page's.
  std::optional<int> diffuse_zone(const ObservedStation& station) const;
  void estimate_month(std::size_t index, int month, double correction, bool by_sunshine,
                      StationClimate& climate) const;

  const std::vector<ObservedStation>& stations_;
  const Gauges& gauges_;
  const MonthlyOptions& options_;
  std::optional<std::size_t> hidden_;
  std::function<bool(std::size_t)> left_out_of_fits_;
  std::map<int, Formula> by_zone_;
  std::optional<Formula> in_japan_;
  Formula otherwise_;
};

}  // namespace sunmesh
