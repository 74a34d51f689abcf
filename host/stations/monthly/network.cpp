#include "host/stations/monthly/network.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "host/stations/blend.hpp"
#include "host/stations/interpolation.hpp"
#include "host/stations/monthly_network.hpp"
#include "host/trend/ratio_map.hpp"

namespace sunmesh {
namespace {

/// With fewer, the choice would follow noise.
constexpr std::size_t stations_for_a_choice = 50;

std::vector<std::uint32_t> usable_of(const std::vector<ObservedStation>& stations) {
  std::vector<std::uint32_t> usable;
  for (std::uint32_t i = 0; i < stations.size(); ++i) {
    if (stations[i].usable()) usable.push_back(i);
  }
  return usable;
}

std::vector<Location> locations_of(const std::vector<ObservedStation>& stations,
                                   const std::vector<std::uint32_t>& chosen) {
  std::vector<Location> locations;
  locations.reserve(chosen.size());
  for (const std::uint32_t i : chosen) locations.push_back(stations[i].location);
  return locations;
}

Period normal_period(Period period, const Config& config) {
  const std::vector<double>& years = config.period.normal_years;
  period.first_year = years.empty() ? std::nullopt : std::optional(static_cast<int>(years.front()));
  period.last_year = years.empty() ? std::nullopt : std::optional(static_cast<int>(years.back()));
  return period;
}

bool is_dark(const StationMonth& month) {
  return month.extraterrestrial_w_m2 < polar_night_w_m2;
}

void set_sky(StationMonth& month, double clearness, double diffuse_share) {
  month.clearness = clearness;
  month.diffuse_share = diffuse_share;
  if (!is_missing(month.global.value)) return;
  const std::string source = is_dark(month) ? "polar night" : "neighbours";
  month.global = {clearness * month.extraterrestrial_w_m2, source};
  month.diffuse = {diffuse_share * month.global.value, source};
}

/// Returns false if no station has a sky in this month.
bool fill_from_neighbours(std::vector<StationClimate>& stations, int month,
                          const Interpolation& rule) {
  std::vector<const StationMonth*> known;
  std::vector<Location> locations;
  for (const StationClimate& station : stations) {
    if (is_missing(station.months[month].clearness)) continue;
    known.push_back(&station.months[month]);
    locations.push_back(station.location);
  }
  if (known.empty() || known.size() == stations.size()) return !known.empty();
  const StationIndex index(locations);
  for (StationClimate& station : stations) {
    if (!is_missing(station.months[month].clearness)) continue;
    const std::vector<Neighbour> near = weighted_neighbours(index, station.location, rule);
    set_sky(station.months[month], blend(near, [&](std::size_t i) { return known[i]->clearness; }),
            blend(near, [&](std::size_t i) { return known[i]->diffuse_share; }));
  }
  return true;
}

/// A dark month takes the sky of the nearest month that has one.
void fill_from_season(StationClimate& station, int month) {
  for (int apart = 1; apart <= months_per_year / 2; ++apart) {
    for (const int other : {month + apart, month + months_per_year - apart}) {
      const StationMonth& lit = station.months[other % months_per_year];
      if (is_missing(lit.clearness)) continue;
      set_sky(station.months[month], lit.clearness, lit.diffuse_share);
      return;
    }
  }
}

/// Gives each station the months that it lacks and others have, and a sky for its polar night.
void complete_months(std::vector<StationClimate>& stations, const Interpolation& rule) {
  std::vector<int> empty;
  for (int month = 0; month < months_per_year; ++month) {
    if (!fill_from_neighbours(stations, month, rule)) empty.push_back(month);
  }
  for (const int month : empty) {
    const bool dark = std::ranges::all_of(
        stations, [&](const StationClimate& station) { return is_dark(station.months[month]); });
    for (StationClimate& station : stations) {
      if (dark) {
        fill_from_season(station, month);
      } else {
        station.months[month].global = station.months[month].diffuse = {};
      }
    }
  }
}

void warn_of_gaps(const Network& network) {
  int borrowing = 0;
  int freezing = 0;
  for (const StationClimate& station : network.stations) {
    borrowing += std::ranges::any_of(station.months, [](const StationMonth& month) {
      return month.global.source == "neighbours";
    });
    freezing += std::ranges::any_of(station.months, [](const StationMonth& month) {
      return month.snow_index.source == "assumed" && month.temperature.value < 0;
    });
  }
  if (borrowing > 0) {
    warn(fmt::format("stations that lack some months take them from their neighbours: {} of {}",
                     borrowing, network.stations.size()));
  }
  if (freezing > 0) {
    warn(fmt::format(
        "no snow is assumed at stations with a month below freezing and no snow gauge nearby: {} "
        "of {}. Give snow10_days or monthly.snow_map",
        freezing, network.stations.size()));
  }
}

}  // namespace

MonthlyStations::MonthlyStations(const std::vector<Station>& stations, const Period& period,
                                 const Config& config, Use use)
    : options_(config),
      rule_(interpolation_for(config)),
      observed_(observe_stations(stations, period, options_, config, use == Use::normal)),
      gauges_(observed_),
      usable_(usable_of(observed_)),
      index_(locations_of(observed_, usable_)),
      anomaly_rule_(ratio_rule(config)) {
  const bool wanted = use == Use::anomaly || !config.period.normal_years.empty() ||
                      mixes_years_and_normals(observed_);
  const auto has_period = [&](std::uint32_t i) { return observed_[i].dated(); };
  if (use != Use::normal && period.first_year && wanted &&
      std::ranges::any_of(usable_, has_period)) {
    const LogScope quiet(nullptr);
    normal_ = std::make_unique<MonthlyStations>(stations, normal_period(period, config), config,
                                                Use::normal);
    if (!normal_->usable_.empty()) return;
    if (!config.period.normal_years.empty()) {
      config.refuse(config.period.normal_years, "names years of which no station has a month");
    }
    normal_.reset();
  }
  if (!options_.choose_neighbours || usable_.size() < stations_for_a_choice) return;
  std::vector<const ObservedStation*> usable;
  usable.reserve(usable_.size());
  for (const std::uint32_t station : usable_) usable.push_back(&observed_[station]);
  chooser_.emplace(usable, index_, rule_);
}

MonthlyStations::Carried MonthlyStations::carried(Network& normal) const {
  if (!normal_) return {};
  normal = normal_->network();
  return carry(std::exchange(normal.stations, {}),
               normal.neighbours ? normal.neighbours->applied_to(rule_) : rule_, std::nullopt);
}

Network MonthlyStations::network() const {
  Network network;
  if (normal_) {
    Carried all = carried(network);
    network.stations = std::move(all.stations);
    network.fits["ratio_to_normal"] = all.fit;
    std::erase_if(network.left_out, [&](const LeftOut& one) {
      return std::ranges::binary_search(network.stations, one.id, {}, &StationClimate::id);
    });
    note(
        fmt::format("Stations with months of period.years: {} of {}. Their ratio to the normal is "
                    "carried to the other stations and months",
                    all.dated, network.stations.size()));
    return network;
  }
  for (const ObservedStation& station : observed_) {
    if (!station.usable()) network.left_out.push_back({station.id, station.unusable});
  }
  if (usable_.empty()) return network;
  const MonthlyEstimator estimator(observed_, gauges_, options_);
  network.stations.resize(usable_.size());
  parallel_for(usable_.size(),
               [&](std::size_t i) { network.stations[i] = estimator.estimate(usable_[i]); });
  Interpolation rule = rule_;
  if (chooser_) {
    network.neighbours = chooser_->best(std::nullopt);
    rule = network.neighbours->applied_to(rule_);
    network.fits["interpolation_by_cross_validation"] =
        fmt::format(R"({{"neighbours":{},"direction":{}}})", rule.neighbours, rule.direction);
  }
  complete_months(network.stations, rule);
  estimator.report(network);
  warn_of_gaps(network);
  return network;
}

std::vector<MonthlyEstimator> MonthlyStations::fit_folds() const {
  constexpr std::size_t count = 50;
  std::vector<MonthlyEstimator> folds;
  folds.reserve(count);
  for (std::size_t fold = 0; fold < count; ++fold)
    folds.emplace_back(observed_, gauges_, options_, fold, count);
  return folds;
}

Interpolation MonthlyStations::rule_without(std::size_t hidden) const {
  if (!chooser_) return rule_;
  std::optional<std::size_t> among_usable;
  if (observed_[hidden].usable())
    among_usable = std::ranges::lower_bound(usable_, hidden) - usable_.begin();
  return chooser_->best(among_usable).applied_to(rule_);
}

std::vector<StationClimate> MonthlyStations::around(std::size_t hidden,
                                                    const MonthlyEstimator& estimator,
                                                    const Interpolation& rule,
                                                    std::size_t count) const {
  std::vector<Neighbour> near = index_.nearest(observed_[hidden].location, count);
  std::ranges::sort(near, {}, &Neighbour::station);
  std::vector<StationClimate> stations;
  for (const Neighbour& neighbour : near) {
    const std::size_t other = usable_[neighbour.station];
    if (other != hidden) stations.push_back(estimator.estimate(other));
  }
  complete_months(stations, rule);
  return stations;
}

MonthlyStations::Hidden MonthlyStations::hide(std::size_t station,
                                              std::span<const MonthlyEstimator> folds,
                                              bool far_too) const {
  const MonthlyEstimator estimator = folds.empty()
                                         ? MonthlyEstimator(observed_, gauges_, options_, station)
                                         : folds[station % folds.size()].hiding(station);
  Hidden hidden{.from_sunshine = estimator.estimate(station)};
  if (normal_) {
    hidden.rule = normal_->rule_without(station);
    const MonthlyEstimator of_normal(normal_->observed_, normal_->gauges_, options_, station);
    std::vector<StationClimate> normals =
        normal_->around(station, of_normal, hidden.rule, normal_->usable_.size());
    if (!normals.empty()) hidden.near = carry(std::move(normals), hidden.rule, station).stations;
    return hidden;
  }
  hidden.rule = rule_without(station);
  // Enough for the neighbours to fill their own gaps as they would in the whole network.
  const bool all = far_too && observed_[station].calibrates();
  hidden.near = around(station, estimator, hidden.rule,
                       all ? usable_.size() : 4 * (hidden.rule.neighbours + 1));
  return hidden;
}

Network monthly_network(const std::vector<Station>& stations, const Period& period,
                        const Config& config) {
  const auto monthly = std::make_shared<const MonthlyStations>(stations, period, config);
  Network network = monthly->network();
  network.monthly = monthly;
  return network;
}

}  // namespace sunmesh
