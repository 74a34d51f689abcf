// The map against stations that had no part in it.

#include <fmt/format.h>

#include <algorithm>

#include "base/log.hpp"
#include "grid/weigher.hpp"
#include "host/session.hpp"
#include "host/validation/leave_one_out.hpp"

namespace sunmesh {

std::vector<HiddenStation> compare_independent(const Session& session, const Climate& independent,
                                               const Region& region) {
  const Climate& mapped = session.climate;
  constexpr double same_place_km = 0.1;
  std::vector<StationClimate> stations = independent.network.stations;
  std::erase_if(stations, [&](const StationClimate& station) { return !region(station.location); });
  if (stations.empty()) return {};
  const Irradiance map =
      session.engine.compute(session.ground.at(locations_of(stations)), {.best_tilt = false});
  const Weigher weigher(locations_of(mapped.network.stations), session.rule);
  std::vector<HiddenStation> all;
  for (std::size_t i = 0; i < stations.size(); ++i) {
    HiddenStation& compared = all.emplace_back(truth_of(independent, stations[i]));
    place_among(weigher.at(compared.location), mapped.network.stations, compared);
    compared.take_estimates(map, i);
    compared.sum_up(independent.days);
  }
  const auto shared = std::ranges::count_if(
      all, [](const HiddenStation& station) { return station.nearest_km < same_place_km; });
  if (shared > 0 && mapped.origin != SkyOrigin::background_alone) {
    warn(
        fmt::format("{} of the {} independent stations stand where one of the map's own does, so "
                    "they do not test the interpolation",
                    shared, all.size()));
  }
  return all;
}

}  // namespace sunmesh
