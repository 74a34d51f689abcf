#include "io/site/site_job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/log.hpp"
#include "base/transformed.hpp"
#include "host/products/map_set.hpp"

namespace sunmesh {

void SiteJob::check_distances() const {
  const bool limited = std::isfinite(session.rule.max_distance_km);
  if (climate.background && !limited) return;
  const double reach = limited ? session.rule.max_distance_km : far_from_stations_km;
  std::size_t beyond = 0;
  std::string first;
  for (const Site& site : sites) {
    const double distance = stations.nearest(site.place.location, 1).at(0).distance_km;
    if (distance <= reach || beyond++ > 0) continue;
    first = fmt::format("site {} is {:.0f} km from the nearest station", site.id, distance);
  }
  if (beyond == 0) return;
  if (limited) first += ", beyond interpolation.max_distance_km";
  if (limited && beyond == sites.size()) throw InputError(first);
  if (beyond > 1) first += fmt::format("; {} sites in all are over {} km away", beyond, reach);
  warn(first);
}

std::vector<std::span<const Site>> SiteJob::batches(std::size_t size) const {
  std::vector<std::span<const Site>> all;
  for (std::size_t first = 0; first < sites.size(); first += size)
    all.emplace_back(&sites[first], std::min(size, sites.size() - first));
  return all;
}

Irradiance SiteJob::compute(std::span<const Site> batch, const Request& wanted) const {
  return session.engine.compute(transformed(batch, &Site::place), wanted);
}

Station station_at(const Site& site, Series series) {
  Station station{site.id, site.name, site.place.location.latitude, site.place.location.longitude};
  if (!is_missing(site.place.elevation_m)) station.elevation_m = site.place.elevation_m;
  station.series = std::move(series);
  return station;
}

void add_label_heading(CsvWriter& table, bool labelled) {
  if (labelled) table.texts({"site", "latitude", "longitude"});
}

void add_label(CsvWriter& table, const Site& site, bool labelled) {
  if (!labelled) return;
  const auto [latitude, longitude] = site.place.location;
  table.text(site.id).number(latitude, "{:.6f}").number(longitude, "{:.6f}");
}

void add_rounded(CsvWriter& table, double value, int decimals) {
  constexpr std::array formats = {"{:.0f}", "{:.1f}", "{:.2f}", "{:.3f}", "{:.4f}", "{:.5f}"};
  const bool vanishes = value <= 0 && -value * std::pow(10, decimals) <= 0.5;
  table.number(vanishes ? 0 : value, fmt::runtime(formats.at(decimals)));
}

}  // namespace sunmesh
