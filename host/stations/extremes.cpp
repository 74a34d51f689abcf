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
  const ByMonth normal = globals_of(station);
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
    : weigher_(locations_of(climate.network.stations),
               without_summits(interpolation_for(config, climate.network)),
               [&](std::size_t i) { return !climate.network.stations[i].global_by_year.empty(); }),
      stations_(climate.network.stations.size()) {
  const MonthWeights weights(climate, config);
  for (const std::uint32_t i : weigher_.stations())
    stations_[i] = ratios_of(climate.network.stations[i], weights);
}

ExtremeRatios Extremes::at(Location place) const {
  const std::vector<Neighbour> near = weigher_.at(place);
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
