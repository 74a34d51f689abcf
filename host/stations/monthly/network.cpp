#include "host/stations/monthly/network.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "host/stations/blend.hpp"
#include "host/stations/interpolation.hpp"
#include "host/trend/ratio_map.hpp"

namespace sunmesh {
namespace {

/// With fewer, the choice would follow noise.
constexpr std::size_t stations_for_a_choice = 50;

Period normal_period(Period period, const Config& config) {
  const std::vector<double>& years = config.period.normal_years;
  period.first_year = years.empty() ? std::nullopt : std::optional(static_cast<int>(years.front()));
  period.last_year = years.empty() ? std::nullopt : std::optional(static_cast<int>(years.back()));
  return period;
}

bool is_dark(const StationMonth& month) {
  return month.extraterrestrial_w_m2 < polar_night_w_m2;
}

/// A global that the month already has is kept.
void fill_sky(StationMonth& month, MeanMonth sky) {
  month.clearness = sky.clearness;
  month.diffuse_share = sky.diffuse_share;
  if (!is_missing(month.global.value)) return;
  const std::string source = is_dark(month) ? "polar night" : "neighbours";
  month.global = {sky.clearness * month.extraterrestrial_w_m2, source};
  month.diffuse = {sky.diffuse_share * month.global.value, source};
}

/// Returns false if no station has a sky in this month.
bool fill_from_neighbours(std::vector<StationClimate>& stations, int month,
                          const Interpolation& rule) {
  const auto lacks = [&](const StationClimate& one) {
    return is_missing(one.months[month].clearness);
  };
  if (std::ranges::all_of(stations, lacks)) return false;
  if (std::ranges::none_of(stations, lacks)) return true;
  const Weigher weigher(locations_of(stations), rule,
                        [&](std::size_t i) { return !lacks(stations[i]); });
  for (StationClimate& station : stations) {
    if (!lacks(station)) continue;
    fill_sky(station.months[month], blend_month(weigher.at(station.location), stations, month));
  }
  return true;
}

/// A dark month takes the sky of the nearest month that has one.
void fill_from_season(StationClimate& station, int month) {
  for (const int other : months_nearest_to(month)) {
    const StationMonth& lit = station.months[other];
    if (!is_missing(lit.clearness))
      return fill_sky(station.months[month], {lit.clearness, lit.diffuse_share});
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

/// The weather of a few years would rescale the normals of all stations around.
void warn_of_few_years(const std::vector<ObservedStation>& stations, int period_years) {
  for (const ObservedStation& station : stations) {
    std::ptrdiff_t years = 0;
    for (const ObservedMonth& month : station.months) {
      if (month.dated()) years = std::max(years, std::ssize(month.samples));
    }
    if (years == 0 || 2 * years >= period_years) continue;
    warn(fmt::format(
        "station {} has only {} of the {} years of period.years, whose weather stands "
        "for all of them on the map around it. period.min_years leaves such stations out",
        station.id, years, period_years));
    return;
  }
}

}  // namespace

MonthlyStations::MonthlyStations(const std::vector<Station>& stations, const Period& period,
                                 const Config& config, Use use)
    : options_(monthly_options(config)),
      rule_(interpolation_for(config)),
      observed_(observe_stations(stations, period, config, use == Use::normal)),
      gauges_(observed_),
      usable_(transformed(observed_, &ObservedStation::location), rule_,
              [this](std::size_t i) { return observed_[i].usable(); }),
      anomaly_rule_(ratio_rule(config)) {
  const bool wanted = use == Use::anomaly || !config.period.normal_years.empty() ||
                      mixes_years_and_normals(observed_);
  const auto has_period = [&](std::uint32_t i) { return observed_[i].dated(); };
  if (use != Use::normal && period.first_year && wanted &&
      std::ranges::any_of(usable_.stations(), has_period)) {
    const LogScope quiet(nullptr);
    normal_ = std::make_unique<MonthlyStations>(stations, normal_period(period, config), config,
                                                Use::normal);
    if (!normal_->usable_.stations().empty()) {
      period_years_ = *period.last_year - *period.first_year + 1;
      return;
    }
    if (!config.period.normal_years.empty()) {
      config.refuse(config.period.normal_years, "names years of which no station has a month");
    }
    normal_.reset();
  }
  const bool left_open = !config.interpolation.neighbours && !config.interpolation.direction;
  if (left_open && usable_.stations().size() >= stations_for_a_choice)
    chooser_.emplace(observed_, usable_, rule_);
}

MonthlyStations::Carried MonthlyStations::carried(Network& normal) const {
  if (!normal_) return {};
  normal = normal_->network();
  return carry(normal, std::nullopt);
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
    warn_of_few_years(observed_, period_years_);
    return network;
  }
  for (const ObservedStation& station : observed_) {
    if (!station.usable()) network.left_out.push_back({station.id, station.unusable});
  }
  if (usable_.stations().empty()) return network;
  const MonthlyEstimator estimator = fitted(std::nullopt);
  network.stations.resize(usable_.stations().size());
  parallel_for(network.stations.size(), [&](std::size_t i) {
    network.stations[i] = estimator.estimate(usable_.stations()[i]);
  });
  if (chooser_) {
    const auto [count, direction] = network.neighbours.emplace(chooser_->best(std::nullopt));
    network.fits["interpolation_by_cross_validation"] =
        fmt::format(R"({{"neighbours":{},"direction":{}}})", count, direction);
  }
  complete_months(network.stations, rule_of(network));
  estimator.report(network);
  warn_of_gaps(network);
  return network;
}

MonthlyEstimator MonthlyStations::fitted_by_folds(std::size_t hidden) const {
  std::call_once(folds_made_, [&] {
    for (std::size_t fold = 0; fold < MonthlyEstimator::folds; ++fold)
      folds_.emplace_back(observed_, gauges_, options_, std::nullopt, fold);
  });
  return folds_[hidden % folds_.size()].hiding(hidden);
}

Network MonthlyStations::around(std::size_t hidden, const MonthlyEstimator& estimator,
                                bool all) const {
  Network others;
  if (chooser_) others.neighbours = chooser_->best(hidden);
  const Interpolation rule = rule_of(others);
  // Enough for the neighbours to fill their own gaps as they would in the whole network.
  const std::size_t count = all ? observed_.size() : 4 * (rule.neighbours + 1);
  std::vector<Neighbour> near = usable_.nearest(observed_[hidden].location, count);
  std::ranges::sort(near, {}, &Neighbour::station);
  others.stations.reserve(near.size());
  for (const Neighbour& other : near) {
    if (other.station != hidden) others.stations.push_back(estimator.estimate(other.station));
  }
  complete_months(others.stations, rule);
  return others;
}

Remainder MonthlyStations::without(const Hiding& hiding) const {
  const Network& whole = hiding.climate.network;
  const auto own = std::ranges::lower_bound(observed_, whole.stations[hiding.station].id, {},
                                            &ObservedStation::id);
  const std::size_t hidden = own - observed_.begin();
  const MonthlyEstimator estimator = hiding.by_folds ? fitted_by_folds(hidden) : fitted(hidden);

  Remainder rest;
  Network& others = rest.climate.network;
  if (normal_) {
    others = normal_->around(hidden, normal_->fitted(hidden), true);
    if (!others.stations.empty()) others.stations = carry(others, hidden).stations;
  } else {
    // A trend is fitted again on all the stations, and their values hang on one that calibrates.
    others =
        around(hidden, estimator, hiding.climate.correction && !hiding.by_folds && own->calibrates);
  }
  if (!whole.summits.empty()) others.summits = find_summits(others.stations);

  const StationClimate by_sunshine = estimator.estimate(hidden);
  for (int month = 0; month < months_per_year; ++month) {
    if (own->months[month].measured())
      rest.from_sunshine[month] = by_sunshine.months[month].global.value;
  }
  return rest;
}

Network monthly_network(const std::vector<Station>& stations, const Period& period,
                        const Config& config) {
  const auto monthly = std::make_shared<const MonthlyStations>(stations, period, config);
  Network network = monthly->network();
  network.monthly = monthly;
  return network;
}

}  // namespace sunmesh
