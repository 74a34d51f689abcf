#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "host/engine/engine.hpp"

namespace sunmesh {

/// A place that a table is asked for.
struct Site {
  std::string id;
  std::string name;
  Place place;  ///< Its elevation, if set, is the user's or the station's.
};

/// "35.69,139.75": latitude first.
Site site_at(const std::string& position, const Origin& origin);
/// The centre of a square of the JIS mesh, at any level.
Site site_of_mesh(const std::string& code, const Origin& origin);
/// By id, or else by name.
Site site_of_station(const std::string& id, const Climate& climate, const Origin& origin);

/// A table whose rows each have latitude and longitude, a mesh or a station_id. It is read as
/// station tables are, with their stations.encoding and stations.columns.
std::vector<Site> read_sites(const std::filesystem::path& file, const Climate& climate,
                             const Config& config);

std::vector<Location> locations_of(std::span<const Site> sites);

/// Gives the sites the elevation and albedo that a map has there.
void put_on_ground(std::vector<Site>& sites, const Config& config);

}  // namespace sunmesh
