#include <fmt/format.h>

#include <algorithm>

#include "host/terrain/horizons.hpp"
#include "io/site/tables.hpp"

namespace sunmesh {

void horizon_table(const Config& config, std::span<const Site> sites, bool labelled,
                   std::ostream& out) {
  const auto is_surveyed = [](const Site& site) { return site.place.horizon != nullptr; };
  std::vector<Surroundings> all = std::ranges::all_of(sites, is_surveyed)
                                      ? std::vector<Surroundings>(sites.size())
                                      : Terrain(config).survey(locations_of(sites));
  for (std::size_t i = 0; i < sites.size(); ++i) all[i].take(sites[i].place.horizon);
  if (std::ranges::none_of(all, &Surroundings::surveyed)) {
    throw InputError(fmt::format("grid.elevation has no value at {}{}", sites[0].id,
                                 sites.size() > 1 ? " or any other site" : ""));
  }
  CsvWriter table(out);
  add_label_heading(table, labelled);
  table.texts({"azimuth_deg", "horizon_deg"}).end_row();
  for (std::size_t i = 0; i < sites.size(); ++i) {
    for (int azimuth = 0; azimuth < horizon_azimuths; ++azimuth) {
      add_label(table, sites[i], labelled);
      table.number(azimuth * 360 / horizon_azimuths);
      add_rounded(table, all[i].surveyed ? all[i].elevation(azimuth) : missing_value, 2);
      table.end_row();
    }
  }
}

}  // namespace sunmesh
