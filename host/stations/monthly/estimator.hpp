#pragma once

// Monthly global irradiation from sunshine, and diffuse from global, at every station.

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/stations/monthly/gauges.hpp"
#include "host/stations/monthly/regression.hpp"

namespace sunmesh {

/// The [monthly] section, with the procedure's reading of "auto" and the coefficients in memory.
MonthlyConfig monthly_options(const Config& config);

/// The fits of a network, and the mean months that they give at each of its stations.
class MonthlyEstimator {
 public:
  static constexpr std::size_t folds = 50;

  /// The arguments must outlive this. `hidden` enters no fit and lends nothing to another station.
  /// The stations whose number leaves the remainder `fold` when divided by `folds` enter no fit.
  MonthlyEstimator(const std::vector<ObservedStation>& stations, const Gauges& gauges,
                   const MonthlyConfig& options, std::optional<std::size_t> hidden,
                   std::optional<std::size_t> fold = std::nullopt);
  /// With these fits, for one of the stations of their fold.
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
  const MonthlyConfig& options_;
  std::optional<std::size_t> hidden_;
  std::optional<std::size_t> fold_;
  std::map<int, Formula> by_zone_;
  std::optional<Formula> in_japan_;
  Formula otherwise_;
};

}  // namespace sunmesh
