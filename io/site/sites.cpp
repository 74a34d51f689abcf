#include "io/site/sites.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "base/log.hpp"
#include "grid/mesh.hpp"
#include "host/engine/places.hpp"
#include "io/stations/columns.hpp"
#include "io/text/cells.hpp"
#include "io/text/delimited.hpp"
#include "io/text/encoding.hpp"

namespace sunmesh {
namespace {

double degrees_in(std::string_view cell, std::string_view what, const Origin& origin) {
  const auto value = parse_degrees(cell);
  if (!value) {
    throw InputError(origin, fmt::format("the {} is {}, which is no angle", what, excerpt(cell)));
  }
  return *value;
}

Site site_of_cells(std::string_view latitude, std::string_view longitude, const Origin& origin) {
  const Location location{degrees_in(latitude, "latitude", origin),
                          degrees_in(longitude, "longitude", origin)};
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

/// The columns of a file of points. One that is absent lies past the end of every row.
struct PointColumns {
  explicit PointColumns(const RowReader& header) {
    std::vector<std::string> names;
    for (const std::string_view cell : header.cells()) names.push_back(folded(cell));
    const auto first = [&](const auto& matches) {
      const auto found = std::ranges::find_if(names, matches);
      return found == names.end() ? absent : static_cast<std::size_t>(found - names.begin());
    };
    const auto in_role = [&](Role role) {
      return first([&](const std::string& name) { return find_role(name) == role; });
    };
    latitude = in_role(Role::latitude);
    longitude = in_role(Role::longitude);
    elevation = first([](const std::string& name) { return name == "elevation_m"; });
    mesh = first([](const std::string& name) { return name.starts_with("mesh"); });
    station = first([](const std::string& name) { return name == "station_id"; });
    id = first([](const std::string& name) { return name == "site"; });
    if (id == absent) id = in_role(Role::id);
    if (id == absent) id = in_role(Role::name);
    if ((latitude == absent || longitude == absent) && mesh == absent && station == absent) {
      throw InputError(header.origin(),
                       "the header must name latitude and longitude, mesh or station_id");
    }
  }

  static constexpr std::size_t absent = std::string::npos;
  std::size_t id, latitude, longitude, mesh, station, elevation;
};

Site position_in_row(const RowReader& row, const PointColumns& columns, const Climate& climate) {
  if (!row.cell(columns.latitude).empty() || !row.cell(columns.longitude).empty()) {
    return site_of_cells(row.cell(columns.latitude), row.cell(columns.longitude), row.origin());
  }
  if (const std::string code(row.cell(columns.mesh)); !code.empty()) {
    return site_of_mesh(code, row.origin());
  }
  if (const std::string id(row.cell(columns.station)); !id.empty()) {
    return site_of_station(id, climate, row.origin());
  }
  throw InputError(row.origin(), "this row has no position");
}

Site site_in_row(const RowReader& row, const PointColumns& columns, const Climate& climate) {
  Site site = position_in_row(row, columns, climate);
  if (!row.cell(columns.id).empty()) site.id = without_formula_guard(row.cell(columns.id));
  if (const std::string_view cell = row.cell(columns.elevation); !is_missing_word(cell)) {
    const auto elevation = parse_number(cell);
    if (!elevation || *elevation < -500 || *elevation > 9000) {
      throw InputError(row.origin(), fmt::format("elevation_m is {}, but must lie between -500 and "
                                                 "9000",
                                                 excerpt(cell)));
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
  return site_of_cells(trimmed(text.substr(0, comma)), trimmed(text.substr(comma + 1)), origin);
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

std::vector<Site> read_sites(const std::filesystem::path& file, const Climate& climate) {
  const std::string text = read_text_file(file);
  RowReader rows(text, guess_delimiter(text), file);
  if (!rows.next()) throw InputError({file}, "is empty");
  const PointColumns columns(rows);
  const std::size_t width = rows.cells().size();
  std::vector<Site> sites;
  while (rows.next()) {
    if (rows.filled() > width) {
      throw InputError(rows.origin(),
                       fmt::format("has {} cells, but the header names {}", rows.filled(), width));
    }
    sites.push_back(site_in_row(rows, columns, climate));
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

void put_on_ground(std::vector<Site>& sites, const Settings& settings) {
  const std::vector<Place> ground = Ground(settings).at(locations_of(sites));
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const float own_elevation = sites[i].place.elevation_m;
    sites[i].place = ground[i];
    if (is_missing(ground[i].elevation_m)) sites[i].place.elevation_m = own_elevation;
  }
}

}  // namespace sunmesh
