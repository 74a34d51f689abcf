#include "host/engine/station_field.hpp"

#include <algorithm>

#include "base/parallel.hpp"
#include "host/stations/blend.hpp"
#include "host/stations/monthly/gauges.hpp"
#include "host/trend/trend.hpp"

namespace sunmesh {

StationField::StationField(const Network& network, Sourced StationMonth::* value,
                           const Interpolation& rule, double per_metre)
    : StationField(
          network,
          [value](const StationClimate& station, std::size_t month) {
            return (station.months[month].*value).value;
          },
          rule, per_metre) {}

StationField::StationField(const Network& network, ValueOf value, const Interpolation& rule,
                           double per_metre)
    : stations_(&network.stations), value_(std::move(value)), per_metre_(per_metre) {
  for (std::size_t month = 0; month < months_per_year; ++month) {
    Weigher weigher(locations_of(network.stations), rule,
                    [&](std::size_t i) { return !is_missing(value_(network.stations[i], month)); });
    if (weigher.stations().empty()) continue;
    const auto same = std::ranges::find_if(groups_, [&](const Group& group) {
      return group.weigher.stations() == weigher.stations();
    });
    if (same != groups_.end()) {
      same->months.push_back(month);
    } else {
      groups_.push_back({std::move(weigher), {month}});
    }
  }
}

StationField StationField::snow(const Network& network, const Interpolation& rule, bool by_height) {
  StationField field(network, &StationMonth::snow_index, rule);
  field.snow_by_height_ = by_height;
  return field;
}

bool StationField::has_month(std::size_t month) const {
  return std::ranges::any_of(
      groups_, [&](const Group& group) { return std::ranges::count(group.months, month) > 0; });
}

std::vector<StationField::Months> StationField::at(std::span<const Place> places) const {
  std::vector<Months> values = unknown_months(places.size());
  constexpr std::size_t close_together = 64;
  parallel_parts(places.size(), close_together, [&](std::size_t first, std::size_t end) {
    const std::size_t count = end - first;
    for (const Group& group : groups_) {
      interpolate(group, places.subspan(first, count), std::span(values).subspan(first, count));
    }
  });
  return values;
}

void StationField::interpolate(const Group& group, std::span<const Place> places,
                               std::span<Months> values) const {
  const std::vector<StationClimate>& stations = *stations_;
  group.weigher.for_each(locations_of(places), [&](std::size_t place,
                                                   std::span<const Neighbour> nearest) {
    double rise_m = 0;
    for (const Neighbour& near : nearest) {
      const double rise =
          places[place].elevation_m - stations[near.station].elevation_m.value_or(missing_value);
      if (!is_missing(rise)) rise_m += near.weight * rise;
    }
    const double odds = snow_by_height_ ? snow_odds_at(rise_m) : 1;
    for (const std::size_t month : group.months) {
      const double level =
          blend(nearest, [&](std::uint32_t station) { return value_(stations[station], month); });
      values[place][month] = static_cast<float>(snow_with_odds(level, odds) + per_metre_ * rise_m);
    }
  });
}

}  // namespace sunmesh
