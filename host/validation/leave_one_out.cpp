#include "host/validation/leave_one_out.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "host/stations/blend.hpp"
#include "host/stations/interpolation.hpp"
#include "host/stations/monthly/network.hpp"
#include "host/stations/skies/monthly_skies.hpp"
#include "host/validation/hidden_trend.hpp"
#include "host/validation/trial.hpp"

namespace sunmesh {
namespace {

std::optional<Reference> reference_of(const StationMonth& month) {
  if (month.extraterrestrial_w_m2 < polar_night_w_m2) return std::nullopt;
  for (const Reference reference :
       {Reference::measured, Reference::sunshine, Reference::estimated}) {
    if (month.global.source.starts_with(reference_names[static_cast<std::size_t>(reference)])) {
      return reference;
    }
  }
  return std::nullopt;
}

const Station& records_of(const Climate& climate, const std::string& id) {
  const auto found = std::ranges::lower_bound(climate.records, id, {}, &Station::id);
  assert(found != climate.records.end() && found->id == id);
  return *found;
}

/// Null where a background has taken the place of hourly stations.
std::shared_ptr<const SkySource> skies_of_stations(const Climate& climate, const Config& config) {
  if (climate.origin == SkyOrigin::stations) return climate.skies;
  if (!climate.network.monthly) return nullptr;
  return monthly_skies(month_skies_of(climate.network, config), nullptr, climate.utc_offset_s,
                       config);
}

/// Interpolates the clearness and diffuse share of the stations `near`. The engine gives the same
/// monthly means, but walks every hour for them, which takes some fifty times as long.
void estimate_by_weights(const Hiding& hiding, std::span<const Neighbour> near,
                         const Network& others, HiddenStation& hidden) {
  if (hidden.nearest_km > hiding.config.interpolation.max_distance_km.value_or(HUGE_VAL)) return;
  const StationClimate& station = hiding.climate.network.stations[hiding.station];
  for (int month = 0; month < months_per_year; ++month) {
    const MeanMonth sky = blend_month(near, others.stations, month);
    HiddenValues& values = hidden.slots[month];
    values.global.estimate = sky.clearness * station.months[month].extraterrestrial_w_m2;
    values.diffuse.estimate = sky.diffuse_share * values.global.estimate;
  }
}

/// A monthly station's month counts as measured only if most of its years are.
void compare_own_sunshine(const Remainder& rest, HiddenStation& hidden) {
  for (int month = 0; month < months_per_year; ++month) {
    HiddenValues& values = hidden.slots[month];
    if (values.reference && rest.from_sunshine.contains(month)) {
      values.reference = Reference::measured;
      values.own_sunshine = {values.global.truth, rest.from_sunshine.at(month)};
    } else if (values.reference == Reference::measured) {
      values.reference = Reference::sunshine;
    }
  }
}

/// By the engine if `rest` has skies, and else by the weights.
void estimate_from(const Remainder& rest, const Hiding& hiding, HiddenStation& hidden) {
  const Network& others = rest.climate.network;
  if (!rest.climate.hourly) compare_own_sunshine(rest, hidden);
  if (!rest.climate.skies) {
    const auto near =
        Weigher(locations_of(others.stations), interpolation_for(hiding.config, others))
            .at(hidden.location);
    place_among(near, others.stations, hidden);
    estimate_by_weights(hiding, near, others, hidden);
    refit_trend(hiding, others, hidden);
    return;
  }
  const Station& station = records_of(hiding.climate, hidden.id);
  const Trial trial(rest.climate, hiding.config, station);
  hidden.take_estimates(trial.months(), 0);
  const Gains gains = refit_trend(hiding, others, hidden);
  // A typical year's hours are not simultaneous, so only its whole months compare.
  if (rest.climate.hourly && !rest.climate.typical) trial.compare_steps(gains, hidden);
}

}  // namespace

HiddenStation truth_of(const Climate& climate, const StationClimate& station) {
  const bool measures_diffuse = !climate.network.monthly &&
                                measures(*records_of(climate, station.id).series, Element::diffuse);
  HiddenStation hidden{station.id, station.name, station.location,
                       station.elevation_m.value_or(missing_value)};
  hidden.summit = std::ranges::any_of(climate.network.summits, [&](const Summit& summit) {
    return climate.network.stations[summit.station].id == station.id;
  });
  for (int month = 0; month < months_per_year; ++month) {
    const StationMonth& own = station.months[month];
    HiddenValues& values = hidden.slots[month];
    values.reference = reference_of(own);
    if (!values.reference) continue;
    values.global.truth = own.global.value;
    if (own.diffuse.source == "measured" || (own.diffuse.source == "given" && measures_diffuse)) {
      values.diffuse.truth = own.diffuse.value;
    }
  }
  return hidden;
}

void HiddenStation::take_estimates(const Irradiance& map, std::size_t place) {
  for (std::size_t month = 0; month < months_per_year; ++month) {
    slots[month].global.estimate = map.of(Quantity::ghi, month)[place];
    slots[month].diffuse.estimate = map.of(Quantity::dhi, month)[place];
  }
}

void HiddenStation::sum_up(const std::array<double, months_per_year>& days) {
  slots[whole_period] = {};
  std::array<int, reference_names.size()> counts{};
  for (int month = 0; month < months_per_year; ++month) {
    if (slots[month].reference) ++counts[static_cast<std::size_t>(*slots[month].reference)];
  }
  const auto reference = static_cast<Reference>(std::ranges::max_element(counts) - counts.begin());
  const auto months = std::ranges::count_if(days, [](double count) { return count > 0; });
  for (const auto pair :
       {&HiddenValues::global, &HiddenValues::diffuse, &HiddenValues::own_sunshine}) {
    Mean truth;
    Mean estimate;
    int count = 0;
    for (int month = 0; month < months_per_year; ++month) {
      if (slots[month].reference != reference || !(slots[month].*pair).complete()) continue;
      truth.add((slots[month].*pair).truth, days[month]);
      estimate.add((slots[month].*pair).estimate, days[month]);
      ++count;
    }
    if (2 * count <= months) continue;
    slots[whole_period].reference = reference;
    slots[whole_period].*pair = {truth.value(), estimate.value()};
  }
}

bool is_far_above(double elevation_m, std::span<const Neighbour> nearest,
                  const std::vector<StationClimate>& stations) {
  double highest = missing_value;
  for (const Neighbour& near : nearest) {
    highest = std::fmax(highest, stations[near.station].elevation_m.value_or(missing_value));
  }
  return elevation_m > highest + far_above_m;
}

double rise_above(double elevation_m, std::span<const Neighbour> weighted,
                  const std::vector<StationClimate>& stations) {
  return std::max(elevation_m, 0.0) - blend(weighted, [&](std::size_t station) {
           return std::max(stations[station].elevation_m.value_or(missing_value), 0.0);
         });
}

void place_among(std::span<const Neighbour> near, const std::vector<StationClimate>& stations,
                 HiddenStation& hidden) {
  if (near.empty()) return;
  hidden.nearest_km = near[0].distance_km;
  hidden.far_above = is_far_above(hidden.elevation_m, near, stations);
  hidden.rise_m = rise_above(hidden.elevation_m, near, stations);
}

bool measures(const Series& series, Element element) {
  const Column& column = series.columns[element];
  for (std::size_t step = 0; step < column.values.size(); ++step) {
    if (column.values[step] > 0 && column.flag(step) != Flag::estimated) return true;
  }
  return false;
}

std::vector<std::size_t> stations_in(const Network& network, const Region& region) {
  std::vector<std::size_t> inside;
  for (std::size_t i = 0; i < network.stations.size(); ++i) {
    if (region(network.stations[i].location)) inside.push_back(i);
  }
  return inside;
}

std::vector<HiddenStation> leave_one_out(const Climate& climate, const Config& config,
                                         const std::vector<std::size_t>& stations,
                                         Estimation estimation) {
  const Network& network = climate.network;
  const Weigher weigher(locations_of(network.stations), interpolation_for(config, network));
  const auto skies =
      estimation == Estimation::engine ? skies_of_stations(climate, config) : nullptr;
  const bool remakes_months = network.monthly && estimation != Estimation::weights;
  const LogScope quiet(nullptr);
  std::vector<HiddenStation> all(stations.size());
  parallel_for(all.size(), [&](std::size_t i) {
    const Hiding hiding{climate, config, stations[i], stations.size() > most_single_refits};
    HiddenStation& hidden = all[i] = truth_of(climate, network.stations[hiding.station]);
    const auto is_own = [](const HiddenValues& values) { return values.reference.has_value(); };
    if (remakes_months && std::ranges::none_of(hidden.slots, is_own)) return;
    const std::vector<Neighbour> near = weigher.around(hiding.station, hidden.location);
    place_among(near, network.stations, hidden);
    if (skies || remakes_months) {
      estimate_from(skies ? skies->without(hiding) : network.monthly->without(hiding), hiding,
                    hidden);
    } else {
      estimate_by_weights(hiding, near, network, hidden);
      if (estimation == Estimation::weights) {
        apply_trend(hiding, hidden);
      } else {
        refit_trend(hiding, network, hidden);
      }
    }
    hidden.sum_up(climate.days);
  });
  return all;
}

}  // namespace sunmesh
