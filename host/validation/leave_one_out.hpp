#pragma once

// Leave-one-out validation: what the map would say at a station if that station were hidden.

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "grid/region.hpp"
#include "host/stations/climate.hpp"
#include "host/validation/statistics.hpp"

namespace sunmesh {

class Irradiance;
class Session;

/// What a hidden value is. Only the first is a measurement of irradiation.
enum class Reference { measured, sunshine, estimated };
inline constexpr std::array<std::string_view, 3> reference_names = {"measured", "sunshine",
                                                                    "estimated"};

/// What a map could be made from. `both` is the background, the stations and any predictors.
enum class MapSource { stations, predictors, background, both };
inline constexpr std::array<std::string_view, 4> source_names = {"stations", "predictors",
                                                                 "background", "both"};

/// Beyond so many stations, a fit for each would make the time grow as their square.
inline constexpr std::size_t most_single_refits = 1000;

/// A month's or the whole period's means, in W/m2.
struct HiddenValues {
  std::optional<Reference> reference;  ///< None where the station has no value of its own.
  Pair global;                         ///< Estimated from the other stations.
  Pair diffuse;                        ///< Likewise; complete only where diffuse is measured.
  Pair own_sunshine;                   ///< Measured global, and its estimate from sunshine.
  /// Estimates of a month's global, where there is a trend; NaN for what the run does not have.
  std::array<double, source_names.size()> by_source{missing_value, missing_value, missing_value,
                                                    missing_value};

  double& by(MapSource source) { return by_source[static_cast<std::size_t>(source)]; }
};

inline constexpr std::size_t whole_period = months_per_year;

/// A station, and what the map would say there without it.
struct HiddenStation {
  std::string id;
  std::string name;
  Location location;
  double elevation_m = missing_value;
  double nearest_km = 0;
  double rise_m = missing_value;  ///< Above the weighted mean of the stations around it.
  bool summit = false;
  bool far_above = false;                               ///< Of the stations around it.
  std::array<HiddenValues, months_per_year + 1> slots;  ///< The months, then `whole_period`.
  Errors steps;  ///< Of measured global in daylight, where the stations' hours are simultaneous.

  /// The months of one of the engine's places.
  void take_estimates(const Irradiance& map, std::size_t place);
  /// Sets the whole period from the months that share the commonest reference, if they are most.
  void sum_up(const std::array<double, months_per_year>& days);
};

inline constexpr double far_above_m = 500;

/// Whether a place is more than far_above_m above the highest of these stations.
bool is_far_above(double elevation_m, std::span<const Neighbour> nearest,
                  const std::vector<StationClimate>& stations);

/// A height less the weighted mean of these stations'. What lies below the sea counts as 0.
double rise_above(double elevation_m, std::span<const Neighbour> weighted,
                  const std::vector<StationClimate>& stations);

/// Sets how far from its weighed neighbours `hidden` stands, and how far above them.
void place_among(std::span<const Neighbour> near, const std::vector<StationClimate>& stations,
                 HiddenStation& hidden);

/// Whether a series has light in this element that is not an estimate.
bool measures(const Series& series, Element element);

/// The station's own values, with no estimates yet.
HiddenStation truth_of(const Climate& climate, const StationClimate& station);

/// How thoroughly a station is hidden, and what estimates it.
enum class Estimation {
  weights,  ///< The kernels' weights on the others' monthly means as they stand.
  refits,   ///< The same, with the monthly method and the trend fitted again without the station.
  /// The engine, on the SkySource without the station. Where a background took the place of the
  /// stations' hours, this is `refits`.
  engine,
};

/// The places in the network of the stations in `region`.
std::vector<std::size_t> stations_in(const Network& network, const Region& region = everywhere);

/// Hides each of these stations in turn.
std::vector<HiddenStation> leave_one_out(const Climate& climate, const Config& config,
                                         const std::vector<std::size_t>& stations,
                                         Estimation estimation);

/// A session's map at the stations of another climate, as far as they are in `region`.
std::vector<HiddenStation> compare_independent(const Session& session, const Climate& independent,
                                               const Region& region);

}  // namespace sunmesh
