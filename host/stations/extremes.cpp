#include "host/stations/extremes.hpp"

#include <cmath>

#include "host/stations/blend.hpp"
#include "host/stations/interpolation.hpp"

namespace sunmesh {
namespace {

/// The months that make `part` of `year`: a winter has the December of the year before.
ByMonth months_of(const StationClimate& station, int year, const YearPart& part) {
  ByMonth months = station.global_by_year.at(year);
  if (part.first_month < 0) {
    const auto before = station.global_by_year.find(year - 1);
    months.back() = before == station.global_by_year.end() ? missing_value : before->second.back();
  }
  return months;
}

ExtremeRatios ratios_of(const StationClimate& station, const MonthWeights& weights) {
  ByMonth normal{};
  for (int month = 0; month < months_per_year; ++month) {
    normal[month] = station.months[month].global.value;
  }
  ExtremeRatios ratios{};
  for (std::size_t i = 0; i < year_parts.size(); ++i) {
    const double mean = weights.mean(year_parts[i], normal);
    ratios.highest[i] = ratios.lowest[i] = missing_value;
    for (const auto& [year, months] : station.global_by_year) {
      const double global = weights.mean(year_parts[i], months_of(station, year, year_parts[i]));
      if (is_missing(global)) continue;
      const double ratio = mean == 0 ? 1 : global / mean;  // The polar night does not vary.
      ratios.highest[i] = std::fmax(ratios.highest[i], ratio);
      ratios.lowest[i] = std::fmin(ratios.lowest[i], ratio);
    }
  }
  return ratios;
}

}  // namespace

Extremes::Extremes(const Climate& climate, const Config& config)
    : rule_(interpolation_for(config, climate.network)) {
  rule_.summits.clear();  // They are numbered among all the stations.
  const MonthWeights weights(climate, config);
  std::vector<Location> locations;
  for (const StationClimate& station : climate.network.stations) {
    if (station.global_by_year.empty()) continue;
    stations_.push_back(ratios_of(station, weights));
    locations.push_back(station.location);
  }
  if (!locations.empty()) index_.emplace(locations);
}

ExtremeRatios Extremes::at(Location place) const {
  const std::vector<Neighbour> near = weighted_neighbours(*index_, place, rule_);
  ExtremeRatios ratios{};
  for (std::size_t i = 0; i < year_parts.size(); ++i) {
    ratios.highest[i] = blend(near, [&](auto station) { return stations_[station].highest[i]; });
    ratios.lowest[i] = blend(near, [&](auto station) { return stations_[station].lowest[i]; });
  }
  return ratios;
}

bool wants_extremes(const Climate& climate, const Config& config) {
  return config.output.extremes.value_or(config.procedure.extremes &&
                                         Extremes(climate, config).known());
}

}  // namespace sunmesh
