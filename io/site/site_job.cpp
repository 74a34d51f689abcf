#include "io/site/site_job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/log.hpp"
#include "host/stations/interpolation.hpp"

namespace sunmesh {
namespace {

constexpr double far_km = 100;

}  // namespace

SiteJob::SiteJob(const Config& given, const Climate& made, std::vector<Site> chosen, bool several)
    : config(given),
      climate(made),
      sites(std::move(chosen)),
      request(request_for(config)),
      parts(plane_parts_for(config)),
      labelled(several),
      rule_(interpolation_for(config, climate.network)),
      index_(locations_of(climate.network.stations)),
      engine_(climate, config) {
  check_distances();
}

void SiteJob::check_distances() const {
  const bool limited = std::isfinite(rule_.max_distance_km);
  if (climate.background && !limited) return;
  const double reach = limited ? rule_.max_distance_km : far_km;
  std::size_t beyond = 0;
  std::string first;
  for (const Site& site : sites) {
    const double distance = index_.nearest(site.place.location, 1).at(0).distance_km;
    if (distance <= reach || beyond++ > 0) continue;
    first = fmt::format("site {} is {:.0f} km from the nearest station", site.id, distance);
  }
  if (beyond == 0) return;
  if (limited) first += ", beyond interpolation.max_distance_km";
  if (limited && beyond == sites.size()) throw InputError(first);
  if (beyond > 1) first += fmt::format("; {} sites in all are over {} km away", beyond, reach);
  warn(first);
}

void SiteJob::in_batches(std::size_t size,
                         const std::function<void(std::span<const Site>)>& action) const {
  for (std::size_t first = 0; first < sites.size(); first += size) {
    action(std::span(sites).subspan(first, std::min(size, sites.size() - first)));
  }
}

Irradiance SiteJob::compute(std::span<const Site> batch, const Request& wanted) const {
  std::vector<Place> places(batch.size());
  std::ranges::transform(batch, places.begin(), &Site::place);
  return engine_.compute(places, wanted);
}

std::vector<Neighbour> SiteJob::neighbours(const Site& site) const {
  std::vector<Neighbour> near = weighted_neighbours(index_, site.place.location, rule_);
  if (!near.empty() && near[0].distance_km > rule_.max_distance_km) near.clear();
  return near;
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
