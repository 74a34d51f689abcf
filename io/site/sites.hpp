#pragma once

// The places that `site` computes: from a position, a mesh code, a station or a table of points.

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "host/engine/engine.hpp"

namespace sunmesh {

/// What a table of points says of the array at a site.
struct SiteArray {
  std::optional<double> tilt;
  std::optional<double> azimuth;  ///< Compass degrees. Only with a tilt.
  std::optional<double> kwp;
};

using NamedCell = std::pair<std::string, std::string>;

/// A place that a table is asked for.
struct Site {
  std::string id;
  std::string name;
  Place place;  ///< Its elevation, if set, is the user's or the station's.
  // Read only for the summary:
  SiteArray array;
  std::vector<NamedCell> cells;  ///< Of its row, under their names.
};

/// "35.69,139.75": latitude first.
Site site_at(const std::string& position, const Origin& origin);
/// The centre of a square of the JIS mesh, at any level.
Site site_of_mesh(const std::string& code, const Origin& origin);
/// By id, or else by name.
Site site_of_station(const std::string& id, const Climate& climate, const Origin& origin);

/// A table whose rows each have latitude and longitude, a mesh or a station_id. It is read as
/// station tables are, with their stations.encoding and stations.columns. With a `crs`, the rows
/// have easting and northing instead.
std::vector<Site> read_sites(const std::filesystem::path& file, const Climate& climate,
                             const Config& config, const std::optional<std::string>& crs = {});

std::vector<Location> locations_of(std::span<const Site> sites);

/// Gives the sites the elevation and albedo that a map has there.
void put_on_ground(std::vector<Site>& sites, const Config& config);

}  // namespace sunmesh
