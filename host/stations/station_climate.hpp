#pragma once

// The stations' mean months, as the maps use them and stations.csv shows them.

#include <array>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "grid/neighbours.hpp"
#include "host/records.hpp"

namespace sunmesh {

/// A value of the audit trail, and where it came from: "measured", "sunshine", "neighbours", ...
struct Sourced {
  double value = std::numeric_limits<double>::quiet_NaN();  ///< NaN where unknown.
  std::string source;
};

/// A station's mean month, as the maps use it.
struct StationMonth {
  Sourced global;   ///< Mean W/m2 over day and night.
  Sourced diffuse;  ///< Likewise.
  Sourced sunshine_fraction;
  Sourced thin_cloud;
  Sourced snow_index;  ///< The share of days with 10 cm of snow or more.
  Sourced temperature;
  double extraterrestrial_w_m2 = 0;  ///< The H0 that `global` is a share of.
  /// What monthly maps interpolate: global / H0 and diffuse / global. Finite wherever `global` is,
  /// in the polar night too, so that a dark station does not darken a lit cell.
  double clearness = std::numeric_limits<double>::quiet_NaN();
  double diffuse_share = std::numeric_limits<double>::quiet_NaN();
  /// The brightest and dullest year's global, where the input is year by year.
  std::optional<double> global_max;
  std::optional<double> global_min;
};

struct StationClimate {
  std::string id;
  std::string name;
  Location location;
  std::optional<double> elevation_m;
  std::array<StationMonth, months_per_year> months;
  /// Each year's monthly global, NaN in its gaps, where the input is year by year.
  std::map<int, std::array<double, months_per_year>> global_by_year;
};

class MonthlyStations;

/// The stations that a map is made from.
struct Network {
  /// Sorted by id. In any month, either all have global and diffuse, or none has global.
  std::vector<StationClimate> stations;
  std::vector<LeftOut> left_out;
  /// For run.json: fitted coefficients and the formulas chosen, as JSON text under a name.
  std::map<std::string, std::string> fits;
  /// Chosen by cross-validation, where the settings leave interpolation.neighbours open.
  std::optional<NeighbourChoice> neighbours;
  std::vector<Summit> summits;
  /// What a monthly network was made from, so that it can be made again without a station.
  std::shared_ptr<const MonthlyStations> monthly;
};

inline std::vector<Location> locations_of(const std::vector<StationClimate>& stations) {
  std::vector<Location> locations;
  locations.reserve(stations.size());
  for (const StationClimate& station : stations) locations.push_back(station.location);
  return locations;
}

}  // namespace sunmesh
