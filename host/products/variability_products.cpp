// How global irradiation differs between years: its deviation, P50, P90 and P99, and each year.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "base/statistics.hpp"
#include "base/transformed.hpp"
#include "host/products/output_unit.hpp"
#include "host/products/product.hpp"
#include "host/stations/year_ratios.hpp"
#include "host/validation/map_uncertainty.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t years_for_variability = 10;

/// The total that `percent` of years exceed is the mean less `deviations` standard deviations: the
/// quantiles of a normal distribution, as in P90 and P99.
struct Exceedance {
  int percent;
  double deviations;
};
constexpr std::array<Exceedance, 2> exceedances = {{{90, 1.2815516}, {99, 2.3263479}}};

/// Of a sample, with n - 1.
double standard_deviation(const std::vector<double>& sample) {
  const double centre = mean(sample);
  double squares = 0;
  for (const double value : sample) squares += (value - centre) * (value - centre);
  return std::sqrt(squares / static_cast<double>(sample.size() - 1));
}

void require_years(const YearRatios& ratios, std::size_t needed, std::string_view map,
                   const Config& config) {
  const std::vector<int>& years = ratios.years();
  if (years.size() >= needed) return;
  config.refuse(
      config.output.extra_maps,
      fmt::format(
          "asks for {}, which needs {} or more whole dated years, but the records{} have {}", map,
          needed, config.period.years.empty() ? "" : " within period.years",
          years.size() < 2 ? "one at most. Normals and typical years have none"
                           : fmt::format("{}: {}", years.size(), fmt::join(years, ", "))));
}

void warn_of_thin_years(const YearRatios& ratios) {
  if (!ratios.broken_years().empty()) {
    note(fmt::format("Years left out for a month that no station has: {}",
                     fmt::join(ratios.broken_years(), ", ")));
  }
  std::vector<int> thin;
  for (std::size_t i = 0; i < ratios.years().size(); ++i) {
    if (3 * ratios.stations_by_year()[i] < ratios.stations()) thin.push_back(ratios.years()[i]);
  }
  if (thin.empty()) return;
  warn(
      fmt::format("under a third of the {} stations with dated records give the weather of {}; "
                  "period.years can leave years out",
                  ratios.stations(), fmt::join(thin, ", ")));
}

class YearMaps : public Product {
 public:
  explicit YearMaps(const Session& session)
      : variability_(session.config.output.asks_for(ExtraMap::variability)),
        each_year_(session.config.output.asks_for(ExtraMap::years)),
        ratios_(session.climate, session.config),
        weights_(session.climate, session.config),
        unit_(output_unit_for(session.config)) {
    require_years(ratios_, variability_ ? years_for_variability : 2,
                  variability_ ? "variability" : "years", session.config);
    warn_of_thin_years(ratios_);
    if (!variability_) return;
    if (session.climate.origin == SkyOrigin::background_alone) {
      warn(
          "without stations the map's own uncertainty is not measured, so P90 and P99 are made "
          "only without it");
    } else {
      uncertainty_.emplace(session.climate, session.config);
    }
  }

  std::vector<MapSpec> maps() const override {
    const std::vector<int>& years = ratios_.years();
    std::vector<MapSpec> all;
    const auto add = [&](std::string name, std::string title, std::string_view counts = "") {
      all.push_back({std::move(name),
                     std::move(title),
                     unit_.name,
                     {"Year"},
                     {{"YEARS", fmt::format("{}-{}", years.front(), years.back())}}});
      if (!counts.empty())
        all.back().metadata["EXCEEDANCE"] = fmt::format("normal distribution; {}", counts);
    };
    if (variability_) {
      add("ghi_variability", "Standard deviation of global irradiation between years");
      add("ghi_p50", "Global irradiation exceeded in 50 % of years (P50)", "the mean of the years");
      for (const auto& [percent, deviations] : exceedances) {
        add(fmt::format("ghi_p{}", percent),
            fmt::format("Global irradiation exceeded in {0} % of years (P{0})", percent),
            "weather alone, without the map's own uncertainty");
        if (!uncertainty_) continue;
        add(fmt::format("ghi_p{}_with_uncertainty", percent),
            fmt::format("P{} of global irradiation, with the map's own uncertainty", percent),
            "weather and ghi_uncertainty, added in quadrature");
      }
    }
    if (each_year_) {
      add("ghi_by_year", "Global horizontal irradiation, by year");
      all.back().bands = transformed(years, [](int year) { return std::to_string(year); });
    }
    return all;
  }

  void fill(const Batch& batch, Bands bands) const override {
    const std::vector<float> relative =
        uncertainty_ ? uncertainty_->relative(batch.places, batch.irradiance.station_distance_km)
                     : std::vector<float>();
    constexpr std::size_t part_size = 256;
    parallel_parts(batch.places.size(), part_size, [&](std::size_t first, std::size_t end) {
      for (std::size_t place = first; place < end; ++place) {
        const std::vector<double> totals = totals_at(batch, place);
        std::vector<double> values;
        if (variability_) {
          const double global = factor() * batch.irradiance.of(Quantity::ghi, whole_year)[place];
          values = statistics_of(totals, uncertainty_ ? global * relative[place] : 0);
        }
        if (each_year_) values.insert(values.end(), totals.begin(), totals.end());
        for (std::size_t band = 0; band < values.size(); ++band)
          bands[band][place] = static_cast<float>(values[band]);
      }
    });
  }

  void report(nlohmann::json& run) const override {
    run["years"] = {{"years", ratios_.years()}, {"stations", ratios_.stations_by_year()}};
  }

 private:
  double factor() const { return unit_.factor(weights_.days(year_parts[whole_year])); }

  /// Every year has the mean year's days, so that a leap day does not pass for weather.
  std::vector<double> totals_at(const Batch& batch, std::size_t place) const {
    std::vector<double> totals;
    for (ByMonth months : ratios_.at(batch.places[place].location)) {
      for (std::size_t month = 0; month < months.size(); ++month) {
        months[month] *= batch.irradiance.of(Quantity::ghi, month)[place];
      }
      totals.push_back(factor() * weights_.mean(year_parts[whole_year], months));
    }
    return totals;
  }

  /// In the order of maps().
  std::vector<double> statistics_of(const std::vector<double>& totals, double uncertainty) const {
    const double p50 = mean(totals);
    const double weather = standard_deviation(totals);
    std::vector<double> values = {weather, p50};
    for (const auto& [percent, deviations] : exceedances) {
      values.push_back(std::max(p50 - deviations * weather, 0.0));
      if (uncertainty_)
        values.push_back(std::max(p50 - deviations * std::hypot(weather, uncertainty), 0.0));
    }
    return values;
  }

  bool variability_;
  bool each_year_;
  YearRatios ratios_;
  MonthWeights weights_;
  OutputUnit unit_;
  std::optional<MapUncertainty> uncertainty_;  ///< Empty without stations.
};

}  // namespace

void add_variability_products(const Session& session, const Area& /*area*/, Products& products) {
  const OutputConfig& output = session.config.output;
  if (output.asks_for(ExtraMap::variability) || output.asks_for(ExtraMap::years)) {
    products.push_back(std::make_unique<YearMaps>(session));
  }
}

}  // namespace sunmesh
