// ghi_anomaly.tif: how far the years of period.years lie above or below the normal.

#include <fmt/core.h>

#include <algorithm>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "base/transformed.hpp"
#include "grid/weigher.hpp"
#include "host/background/background.hpp"
#include "host/products/irradiation_products.hpp"
#include "host/stations/interpolation.hpp"
#include "host/stations/monthly/network.hpp"
#include "host/stations/year_parts.hpp"

namespace sunmesh {
namespace {

std::string in_words(const std::vector<double>& years) {
  return years.front() == years.back() ? fmt::format("{}", years.front())
                                       : fmt::format("{}-{}", years.front(), years.back());
}

[[noreturn]] void refuse(const Config& config, std::string_view need) {
  config.refuse(config.output.extra_maps, fmt::format("asks for anomaly, and so for {}", need));
}

/// The stations' map of the period over their map of the normal, whatever the run's own skies are.
class StationAnomaly final : public Trend {
 public:
  StationAnomaly(const MonthlyStations::Carried& carried, const Interpolation& rule)
      : weigher_(locations_of(carried.stations), rule),
        normal_(carried.normal_clearness),
        period_(transformed(carried.stations, clearness_of)) {}

  std::vector<MonthValues> at(std::span<const Location> places) const override {
    std::vector<MonthValues> ratios(places.size());
    weigher_.for_each(places, [&](std::size_t i, std::span<const Neighbour> near) {
      MonthValues normal{};
      for (const Neighbour& one : near) {
        const auto weight = static_cast<float>(one.weight);
        for (std::size_t month = 0; month < months_per_year; ++month) {
          ratios[i][month] += weight * period_[one.station][month];
          normal[month] += weight * normal_[one.station][month];
        }
      }
      std::ranges::transform(ratios[i], normal, ratios[i].begin(), std::divides());
    });
    return ratios;
  }

 private:
  Weigher weigher_;
  std::vector<MonthValues> normal_;
  std::vector<MonthValues> period_;
};

/// A background's mean in period.years, divided by its mean in the normal years.
class BackgroundAnomaly final : public Trend {
 public:
  BackgroundAnomaly(const Session& session, const Area& area)
      : period_(session.climate.background_trend) {
    Config config = session.config;
    config.period.years = config.period.normal_years;
    config.period.utc_offset = session.settled().period.utc_offset;
    config.interpolation.predictors = {};
    config.output.extra_maps.clear();
    config.run.sky_cache_mb = 0;
    const auto record = open_background(config);
    const Track& own = session.climate.background->record().global();
    constexpr UnixTime half_a_year = 183 * seconds_per_day;
    if (config.period.years.empty() &&
        record->global().end() - record->global().start() < own.end() - own.start() + half_a_year) {
      refuse(session.config, "a background with other years to compare with");
    }
    StationSet nodes;
    load_background(nodes, record, area, config);
    normal_ = make_climate(std::move(nodes), config).background_trend;
  }

  std::vector<MonthValues> at(std::span<const Location> places) const override {
    std::vector<MonthValues> ratios = period_->at(places);
    const std::vector<MonthValues> normal = normal_->at(places);
    for (std::size_t i = 0; i < ratios.size(); ++i) {
      std::ranges::transform(ratios[i], normal[i], ratios[i].begin(), std::divides());
    }
    return ratios;
  }

 private:
  std::shared_ptr<const Trend> period_;
  std::shared_ptr<const Trend> normal_;
};

/// From the stations if they have the period and a normal, else from the background.
std::unique_ptr<Trend> ratio_to_normal(const Session& session, const Area& area) {
  const Config& config = session.config;
  const Climate& climate = session.climate;
  if (config.period.years.empty())
    refuse(config, "period.years: the year to compare with the normal");
  const LogScope quiet(nullptr);
  if (climate.origin != SkyOrigin::background_alone) {
    const MonthlyStations monthly(climate.records, period_for(config, climate.records), config,
                                  MonthlyStations::Use::anomaly);
    Network network;
    const MonthlyStations::Carried carried = monthly.carried(network);
    if (config.interpolation.confine_summits) network.summits = find_summits(carried.stations);
    if (!carried.stations.empty())
      return std::make_unique<StationAnomaly>(carried, interpolation_for(config, network));
  }
  if (!climate.background || !climate.background->record().global().axis().dated) {
    refuse(config, fmt::format("records of {}, and for normals or other years to compare with",
                               in_words(config.period.years)));
  }
  return std::make_unique<BackgroundAnomaly>(session, area);
}

class Anomaly : public Product {
 public:
  Anomaly(const Session& session, const Area& area)
      : period_(session.config.period),
        ratio_(ratio_to_normal(session, area)),
        weights_(session.climate, session.config) {}

  std::vector<MapSpec> maps() const override {
    return yearly_and_monthly(
        "ghi_anomaly", "Global horizontal irradiation, departure from the normal", "%",
        {{"NORMAL", period_.normal_years.empty() ? "the normals given, or else all years"
                                                 : in_words(period_.normal_years)}});
  }

  void fill(const Batch& batch, Bands bands) const override {
    constexpr std::size_t part_size = 1024;
    parallel_parts(batch.places.size(), part_size, [&](std::size_t first, std::size_t end) {
      const std::vector<MonthValues> ratios =
          ratio_->at(locations_of(batch.places.subspan(first, end - first)));
      for (std::size_t i = 0; i < ratios.size(); ++i) {
        fill_place(batch.irradiance, first + i, ratios[i], bands);
      }
    });
  }

 private:
  void fill_place(const Irradiance& irradiance, std::size_t place, const MonthValues& ratios,
                  Bands bands) const {
    ByMonth period{};
    ByMonth normal{};
    for (std::size_t month = 0; month < months_per_year; ++month) {
      period[month] = irradiance.of(Quantity::ghi, month)[place];
      normal[month] = period[month] == 0 ? 0 : period[month] / ratios[month];
      bands[month + 1][place] = period[month] > 0 ? 100 * (ratios[month] - 1) : missing_value;
    }
    const YearPart& year = year_parts[whole_year];
    bands[0][place] =
        static_cast<float>(100 * (weights_.mean(year, period) / weights_.mean(year, normal) - 1));
  }

  PeriodConfig period_;
  std::unique_ptr<Trend> ratio_;
  MonthWeights weights_;
};

}  // namespace

void add_anomaly_products(const Session& session, const Area& area, Products& products) {
  if (session.config.output.asks_for(ExtraMap::anomaly)) {
    products.push_back(std::make_unique<Anomaly>(session, area));
  }
}

}  // namespace sunmesh
