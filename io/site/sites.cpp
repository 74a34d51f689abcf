#include "io/site/sites.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "base/log.hpp"
#include "grid/mesh.hpp"
#include "host/engine/places.hpp"
#include "io/stations/place_table.hpp"
#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

double degrees_in(std::string_view cell, std::string_view what, const Origin& origin) {
  const auto value = parse_degrees(cell);
  if (!value) {
    throw InputError(origin, fmt::format("the {} is {}, which is no angle", what, excerpt(cell)));
  }
  return *value;
}

Site site_of_location(Location location, const Origin& origin) {
  if (std::abs(location.latitude) > 90) {
    throw InputError(origin, fmt::format("the latitude is {}, beyond the pole. Are latitude and "
                                         "longitude swapped?",
                                         location.latitude));
  }
  if (location.longitude < -180 || location.longitude > 360) {
    throw InputError(origin, fmt::format("the longitude is {}, but must lie between -180 and 360",
                                         location.longitude));
  }
  return {.id = fmt::format("{}_{}", location.latitude, location.longitude),
          .place = {{location.latitude, std::remainder(location.longitude, 360)}}};
}

Site position_in_row(TableRows& row, const Climate& climate) {
  const Origin origin = row.row().origin();
  if (!is_missing_word(row.cell(Role::latitude)) || !is_missing_word(row.cell(Role::longitude))) {
    if (const auto position = row.position())
      return site_of_location({position->first, position->second}, origin);
  }
  if (const std::string_view code = row.cell(row.layout().mesh_cell); !code.empty()) {
    return site_of_mesh(mesh_code_in(code), origin);
  }
  if (const std::string_view id = row.cell(row.layout().station_cell); !id.empty()) {
    return site_of_station(station_id_of(id), climate, origin);
  }
  throw InputError(origin, "this row has no position");
}

Site site_in_row(TableRows& row, const Climate& climate) {
  Site site = position_in_row(row, climate);
  if (!row.cell(Role::id).empty()) site.id = without_formula_guard(row.cell(Role::id));
  if (const std::optional<double> elevation = row.elevation_m()) {
    if (*elevation < -500 || *elevation > 9000) {
      row.bad(
          fmt::format("the elevation is {:g} m, but must lie between -500 and 9000", *elevation));
    }
    site.place.elevation_m = static_cast<float>(*elevation);
  }
  return site;
}

}  // namespace

Site site_at(const std::string& position, const Origin& origin) {
  if (std::ranges::count(position, ',') != 1) {
    throw InputError(origin, excerpt(position) + " must read LATITUDE,LONGITUDE, as 35.69,139.75");
  }
  const std::string_view text = position;
  const std::size_t comma = text.find(',');
  return site_of_location({degrees_in(trimmed(text.substr(0, comma)), "latitude", origin),
                           degrees_in(trimmed(text.substr(comma + 1)), "longitude", origin)},
                          origin);
}

Site site_of_mesh(const std::string& code, const Origin& origin) {
  const auto cell = parse_mesh_code(code);
  if (!cell)
    throw InputError(origin, excerpt(code) + " is no JIS X 0410 mesh code, as 53394611 is");
  return {.id = mesh_code(*cell), .place = {centre(*cell)}};
}

Site site_of_station(const std::string& id, const Climate& climate, const Origin& origin) {
  const std::vector<Station>& all = climate.records;
  auto found = std::ranges::find(all, id, &Station::id);
  if (found == all.end()) {
    std::vector<std::string> namesakes;
    for (const Station& station : all) {
      if (!id.empty() && station.name == id) namesakes.push_back(station.id);
    }
    if (namesakes.size() > 1) {
      throw InputError(origin, fmt::format("{} is the name of the stations {}. Give an id",
                                           excerpt(id), fmt::join(namesakes, ", ")));
    }
    if (namesakes.empty()) {
      throw InputError(origin, fmt::format("no station has the id or name {}; `sunmesh stations "
                                           "list` shows them",
                                           excerpt(id)));
    }
    found = std::ranges::find(all, id, &Station::name);
  }
  const std::vector<LeftOut>& left_out = climate.network.left_out;
  if (const auto left = std::ranges::find(left_out, found->id, &LeftOut::id);
      left != left_out.end()) {
    warn(fmt::format("station {} is left out ({}), so its table comes from its neighbours",
                     left->id, left->reason));
  }
  return {found->id,
          found->name,
          {{found->latitude, found->longitude},
           static_cast<float>(found->elevation_m.value_or(missing_value))}};
}

std::vector<Site> read_sites(const std::filesystem::path& file, const Climate& climate,
                             const Config& config) {
  ReadOptions options = read_options(config, ReadScope::everything);
  options.skip_bad_values = false;
  std::vector<Site> sites;
  if (!read_place_tables(file, TableKind::points, options,
                         [&](TableRows& row) { sites.push_back(site_in_row(row, climate)); })) {
    throw InputError({file, 1},
                     "the header must name latitude and longitude, mesh or station_id; a GIS file "
                     "must hold points");
  }
  if (sites.empty()) throw InputError({file}, "has a header but no points");
  return sites;
}

std::vector<Location> locations_of(std::span<const Site> sites) {
  std::vector<Location> locations;
  locations.reserve(sites.size());
  for (const Site& site : sites) locations.push_back(site.place.location);
  return locations;
}

void put_on_ground(std::vector<Site>& sites, const Config& config) {
  const std::vector<Place> ground = Ground(config).at(locations_of(sites));
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const float own_elevation = sites[i].place.elevation_m;
    sites[i].place = ground[i];
    if (is_missing(ground[i].elevation_m)) sites[i].place.elevation_m = own_elevation;
  }
}

}  // namespace sunmesh
