// The years of period.years at stations that have only a normal: their normal, times the ratio of
// those years to the normal, interpolated from the stations that have both.

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "host/stations/blend.hpp"
#include "host/stations/monthly/network.hpp"
#include "host/trend/correction.hpp"

namespace sunmesh {
namespace {

constexpr const char* carried_source = "normal+anomaly";

void set_sky(StationMonth& month, MeanMonth sky) {
  month.clearness = sky.clearness;
  month.diffuse_share = sky.diffuse_share;
  month.global.value = sky.clearness * month.extraterrestrial_w_m2;
  month.diffuse.value = sky.diffuse_share * month.global.value;
}

/// Turns a normal month into the period's.
void scale(StationMonth& month, float ratio) {
  const MeanSky sky{static_cast<float>(month.clearness), static_cast<float>(month.diffuse_share)};
  const MonthGain gain = gain_towards(sky, sky.clearness * ratio, false);
  const double diffuse = month.diffuse_share * gain.diffuse;
  const double global = (1 - month.diffuse_share) * gain.beam + diffuse;
  set_sky(month, {month.clearness * global, diffuse / global});
  month.global.source = month.diffuse.source = carried_source;
  month.global_max = month.global_min = std::nullopt;
  if (!is_missing(month.sunshine_fraction.value)) month.sunshine_fraction.source = "normal";
}

/// Gives `station` the dated months of `own`, times their `factors`.
void take_dated_months(const StationClimate& own, const ObservedStation& observed,
                       const MonthValues& factors, StationClimate& station) {
  station.global_by_year = own.global_by_year;
  for (int month = 0; month < months_per_year; ++month) {
    if (!observed.months[month].dated() || is_missing(own.months[month].clearness)) continue;
    StationMonth& taken = station.months[month] = own.months[month];
    const double factor = factors[month];
    set_sky(taken, {taken.clearness * factor, taken.diffuse_share});
    taken.global_max = factor * *taken.global_max;
    taken.global_min = factor * *taken.global_min;
    for (auto& [year, months] : station.global_by_year) months[month] *= factor;
  }
}

/// Moves the others' temperature by as much as that of the dated stations around them.
void carry_temperature(const std::vector<StationClimate>& dated,
                       std::vector<StationClimate>& stations, const Interpolation& rule) {
  std::vector<std::array<double, months_per_year>> warmer(dated.size());
  for (std::size_t i = 0; i < dated.size(); ++i) {
    const auto normal = std::ranges::lower_bound(stations, dated[i].id, {}, &StationClimate::id);
    for (int month = 0; month < months_per_year; ++month) {
      const bool has_own_normal = normal != stations.end() && normal->id == dated[i].id;
      warmer[i][month] = has_own_normal ? dated[i].months[month].temperature.value -
                                              normal->months[month].temperature.value
                                        : missing_value;
    }
  }
  Weigher(locations_of(dated), rule)
      .for_each(locations_of(stations), [&](std::size_t i, std::span<const Neighbour> near) {
        for (int month = 0; month < months_per_year; ++month) {
          Sourced& temperature = stations[i].months[month].temperature;
          const double shift = blend(near, [&](std::size_t one) { return warmer[one][month]; });
          if (is_missing(temperature.value + shift)) continue;
          temperature = {temperature.value + shift, carried_source};
        }
      });
}

}  // namespace

MonthlyStations::Carried MonthlyStations::carry(Network& normal,
                                                std::optional<std::size_t> hidden) const {
  std::vector<StationClimate> stations = std::exchange(normal.stations, {});
  const MonthlyEstimator of_period = fitted(hidden);
  const MonthlyEstimator of_normal = normal_->fitted(hidden);
  std::vector<std::size_t> indices;
  std::vector<StationClimate> dated;
  for (const std::uint32_t i : usable_.stations()) {
    if (i == hidden || !observed_[i].dated()) continue;
    indices.push_back(i);
    dated.push_back(of_period.estimate(i));
  }
  if (dated.empty()) return {};
  carry_temperature(dated, stations, rule_of(normal));

  // A station without a normal of its own gets that of the map at its place.
  const Weigher with_normals(locations_of(stations), rule_of(normal));
  for (std::size_t i = 0; i < dated.size(); ++i) {
    if (normal_->observed_[indices[i]].usable()) continue;
    const std::vector<Neighbour> near = with_normals.at(dated[i].location);
    StationClimate& added = stations.emplace_back(dated[i]);
    for (int month = 0; month < months_per_year; ++month)
      set_sky(added.months[month], blend_month(near, stations, month));
  }
  std::ranges::sort(stations, {}, &StationClimate::id);
  const auto among_stations = [&](const StationClimate& one) -> StationClimate& {
    return *std::ranges::lower_bound(stations, one.id, {}, &StationClimate::id);
  };

  std::vector<Anchor> anchors;
  std::vector<MonthValues> factors(dated.size());
  for (std::size_t i = 0; i < dated.size(); ++i) {
    Anchor& anchor = anchors.emplace_back(anchor_of(dated[i]));
    anchor.background = clearness_of(among_stations(dated[i]));
    // Sunshine is compared with sunshine, so that the formula's error is not taken for weather.
    const MonthValues by_sunshine = clearness_of(of_normal.estimate(indices[i], true));
    for (int month = 0; month < months_per_year; ++month) {
      const ObservedMonth& observed = observed_[indices[i]].months[month];
      if (!observed.dated()) anchor.clearness[month] = missing_value;
      const bool alike = dated[i].months[month].global.source != "sunshine";
      factors[i][month] =
          alike ? 1
                : static_cast<float>(known_or(anchor.background[month] / by_sunshine[month], 1));
      anchor.clearness[month] *= factors[i][month];
    }
  }
  const RatioMap map(anchors, {{}, anomaly_rule_, true});
  const std::vector<MonthValues> ratios = map.at(locations_of(stations));

  Carried carried{.normal_clearness = transformed(stations, clearness_of),
                  .fit = map.report(),
                  .dated = dated.size()};
  for (int month = 0; month < months_per_year; ++month) {
    const bool any = std::ranges::any_of(indices, [&](std::size_t i) {
      const ObservedMonth& observed = observed_[i].months[month];
      return observed.dated() || observed.sun.extraterrestrial_w_m2 < polar_night_w_m2;
    });
    for (std::size_t i = 0; i < stations.size(); ++i) {
      StationMonth& own = stations[i].months[month];
      if (any && !is_missing(own.clearness)) {
        scale(own, ratios[i][month]);
      } else {
        own = {.extraterrestrial_w_m2 = own.extraterrestrial_w_m2};
      }
      stations[i].global_by_year.clear();
    }
  }
  for (std::size_t i = 0; i < dated.size(); ++i) {
    take_dated_months(dated[i], observed_[indices[i]], factors[i], among_stations(dated[i]));
  }
  carried.stations = std::move(stations);
  return carried;
}

}  // namespace sunmesh
