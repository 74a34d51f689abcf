#pragma once

// Reads a run's stations.csv back, for exports and the atlas.

#include <array>
#include <filesystem>
#include <string>
#include <vector>

#include "grid/neighbours.hpp"
#include "host/records.hpp"

namespace sunmesh {

struct StationQuantity {
  std::string name;  ///< That of its map.
  std::string unit;
  /// Twelve months, then their mean by days. NaN where unknown.
  std::array<double, months_per_year + 1> values{};
  std::array<std::string, months_per_year> sources;
};

struct TableStation {
  std::string id;
  std::string name;
  Location location;
  double elevation_m = missing_value;
  std::vector<StationQuantity> quantities;  ///< The same for every station.
};

using StationTable = std::vector<TableStation>;

/// The stations.csv of a run's folder. Throws an InputError if it is missing or damaged.
StationTable read_station_table(const std::filesystem::path& folder);

}  // namespace sunmesh
