#include <fmt/format.h>

#include <algorithm>

#include "host/terrain/horizons.hpp"
#include "io/site/tables.hpp"

namespace sunmesh {

void horizon_table(const Config& config, std::span<const Site> sites, bool labelled,
                   const TextSink& write) {
  const auto is_surveyed = [](const Site& site) { return site.place.horizon != nullptr; };
  std::vector<Surroundings> all = std::ranges::all_of(sites, is_surveyed)
                                      ? std::vector<Surroundings>(sites.size())
                                      : Terrain(config).survey(locations_of(sites));
  for (std::size_t i = 0; i < sites.size(); ++i) all[i].take(sites[i].place.horizon);
  if (std::ranges::none_of(all, &Surroundings::surveyed)) {
    throw InputError(fmt::format("grid.elevation has no value at {}{}", sites[0].id,
                                 sites.size() > 1 ? " or any other site" : ""));
  }
  write(label_header(labelled) + "azimuth_deg,horizon_deg\n");
  for (std::size_t i = 0; i < sites.size(); ++i) {
    std::string text;
    for (int azimuth = 0; azimuth < horizon_azimuths; ++azimuth) {
      text += label_of(sites[i], labelled) + std::to_string(azimuth * 360 / horizon_azimuths);
      append_cell(text, all[i].surveyed ? all[i].elevation(azimuth) : missing_value, 2);
      text += '\n';
    }
    write(text);
  }
}

}  // namespace sunmesh
