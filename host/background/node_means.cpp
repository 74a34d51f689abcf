#include "host/background/node_means.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/stations/data_years.hpp"
#include "host/stations/monthly/observed.hpp"

namespace sunmesh {
namespace {

/// A dark month takes the sky of the nearest month that has light, so that a dark node does not
/// darken a lit cell.
void settle_dark_months(StationClimate& node, bool hourly) {
  const auto is_lit = [](const StationMonth& month) {
    return month.extraterrestrial_w_m2 >= polar_night_w_m2 && month.clearness > 0;
  };
  const auto given = node.months;
  for (int index = 0; index < months_per_year; ++index) {
    StationMonth& month = node.months[index];

    const bool absent =
        is_missing(month.clearness) && (hourly || month.extraterrestrial_w_m2 >= dim_w_m2);
    const auto others = months_nearest_to(index);
    const auto lit = std::ranges::find_if(others, [&](int other) { return is_lit(given[other]); });
    if (!absent && !is_lit(month) && lit != others.end()) {
      month.clearness = given[*lit].clearness;
      month.diffuse_share = given[*lit].diffuse_share;
    }
    // Twilight can exceed what reaches the top of the atmosphere around the polar night.
    month.clearness = std::min(month.clearness, most_clearness);
    for (Sourced* value : {&month.global, &month.snow_index, &month.temperature}) {
      if (!value->source.empty()) value->source = "background";
    }
  }
}

}  // namespace

bool gives_hours(const BackgroundRecord& record, const Config& config) {
  return record.hourly() && config.model.records != Records::monthly &&
         !config.procedure.mean_day_step_s;
}

NodeMeans::NodeMeans(std::shared_ptr<const Background> background, const Config& config,
                     std::span<const Station> stations)
    : background_(std::move(background)),
      sky_(config.model.sky),
      albedo_(config.model.albedo),
      hourly_(gives_hours(background_->record(), config)) {
  for (const Station& station : stations) {
    for (const NodeWeight& corner :
         Corners(background_->weights(std::array{location_of(station)})[0]))
      by_year_[corner.node];
    if (const std::set<int> years = years_of(station, config.period.years); !years.empty()) {
      years_of_[station.id] = {*years.begin(), *years.rbegin()};
    }
  }
}

void NodeMeans::refuse_excess(const StationClimate& node) const {
  for (int index = 0; index < months_per_year; ++index) {
    const StationMonth& month = node.months[index];
    constexpr double twilight_w_m2 = 20;
    if (!(month.global.value > month.extraterrestrial_w_m2 + twilight_w_m2)) continue;
    refuse_variable(
        background_->record().global().facts(),
        "comes to {:.4g} W/m2 in {} at latitude {:g}, longitude {:g}, but only {:.0f} reach the "
        "atmosphere. Set background.unit to its true unit, such as J/m2/day or kWh/m2/month",
        month.global.value, month_names.at(index), node.location.latitude, node.location.longitude,
        month.extraterrestrial_w_m2);
  }
}

void NodeMeans::take(std::uint32_t first, std::vector<StationClimate> climates) {
  for (StationClimate& node : climates) {
    refuse_excess(node);
    settle_dark_months(node, background_->record().hourly());
    for (const StationMonth& month : node.months) {
      if (is_missing(month.global.value)) continue;
      light_ += month.global.value;
      extraterrestrial_ += month.extraterrestrial_w_m2;
    }
    skies.push_back(month_skies_of(node, sky_, albedo_));
    if (const auto kept = by_year_.find(first); kept != by_year_.end())
      kept->second = node.global_by_year;
    if (std::ranges::binary_search(background_->sample(), first)) sample.push_back(std::move(node));
    ++first;
  }
}

void NodeMeans::check() const {
  // A day can be very dull; a month cannot. An hour's sum taken for a day's gives 0.03 at most.
  const double least = background_->record().hourly() ? 0.01 : 0.05;
  if (light_ >= least * extraterrestrial_) return;
  refuse_variable(background_->record().global().facts(),
                  "comes to only {:.2g} % of the light above the atmosphere. Set background.unit "
                  "to its true unit, such as J/m2/h or kWh/m2/day",
                  100 * light_ / extraterrestrial_);
}

template <class Value>
std::vector<MonthValues> NodeMeans::blended(std::span<const Location> places,
                                            const Value& value_of) const {
  std::vector<MonthValues> values(places.size());
  const std::vector<Corners> all = background_->weights(places);
  for (std::size_t place = 0; place < places.size(); ++place) {
    if (all[place][0].weight == 0) values[place].fill(missing_value);
    for (const auto [node, weight] : all[place]) {
      for (int month = 0; month < months_per_year; ++month)
        values[place][month] += weight * value_of(skies[node][month]);
    }
  }
  return values;
}

std::vector<MonthValues> NodeMeans::at(std::span<const Location> places) const {
  return blended(places,
                 [](const kernel::MonthSky& sky) { return std::max(sky.clearness, 1e-3F); });
}

std::vector<MonthValues> NodeMeans::diffuse_shares(std::span<const Location> places) const {
  if (!hourly_)
    return blended(places, [](const kernel::MonthSky& sky) { return sky.diffuse_share; });
  // The kernels blend the months' diffuse share, but the hours' diffuse.
  std::vector<MonthValues> shares = blended(
      places, [](const kernel::MonthSky& sky) { return sky.diffuse_share * sky.clearness; });
  const std::vector<MonthValues> clearness = at(places);
  for (std::size_t i = 0; i < shares.size(); ++i)
    std::ranges::transform(shares[i], clearness[i], shares[i].begin(), std::divides());
  return shares;
}

/// What makes station over trend the ratio of their means in the years that they share.
double NodeMeans::shift_to_common_years(const StationClimate& station, const Corners& corners,
                                        int month) const {
  const auto span = years_of_.find(station.id);
  Mean at_station;
  Mean common;
  Mean all;
  for (const auto& [year, months] : own_months) {
    if (!months[month]) continue;
    Mean around;
    for (const auto [node, weight] : corners) {
      const ByYear& years = by_year_.at(node);
      around.add(years.contains(year) ? years.at(year)[month] : missing_value, weight);
    }
    all.add(around.value());
    double own = missing_value;
    if (station.global_by_year.contains(year)) own = station.global_by_year.at(year)[month];
    if (station.global_by_year.empty() && span != years_of_.end() && year >= span->second.first &&
        year <= span->second.second) {
      own = station.months[month].global.value;
    }
    at_station.add(own);
    if (!is_missing(own)) common.add(around.value());
  }
  const auto or_one = [](double ratio) { return std::isnormal(ratio) ? ratio : 1; };
  return or_one(common.value() / all.value()) *
         or_one(station.months[month].global.value / at_station.value());
}

MonthValues NodeMeans::at_station(const StationClimate& station) const {
  MonthValues values = at({&station.location, 1})[0];
  // Under shading the background also serves the points just beyond its edge, but no station there.
  if (!background_->record().global().grid().covers_place(station.location))
    values.fill(missing_value);
  const Corners corners = background_->weights({&station.location, 1})[0];
  const bool known = std::ranges::all_of(
      corners, [&](NodeWeight corner) { return by_year_.contains(corner.node); });
  for (int month = 0; month < months_per_year; ++month) {
    if (!comparable[month]) values[month] = missing_value;
    if (known) values[month] *= static_cast<float>(shift_to_common_years(station, corners, month));
  }
  return values;
}

}  // namespace sunmesh
