#pragma once

// Works out the weather that a record lacks from what it has, by the formulas of
// kernels/physics/air.hpp. Only gaps are filled, and what fills them is flagged as estimated.

#include <optional>
#include <string>
#include <vector>

#include "grid/neighbours.hpp"
#include "host/records.hpp"
#include "host/stations/decomposition.hpp"

namespace sunmesh {

/// Global irradiance from diffuse and direct, for steps of at most an hour.
void add_global_from_parts(Series& series, Location location);
/// Likewise diffuse, as global less the beam.
void add_diffuse_from_dni(Series& series, Location location);

/// Diffuse and direct irradiance from global and the other of the two, or else by decomposition.
/// Hours without sun or values are dark. `station` has an hourly series.
void add_components(Station& station, const DecompositionOptions& options);

/// Dew point, relative humidity and humidity ratio from whichever of them is there.
/// Without pressure or elevation, the ratio is that at sea level.
void add_humidity(Series& series, std::optional<double> elevation_m);

/// Pressure, humidity, cloud and infrared radiation for a station's hourly series. Returns a phrase
/// for each that was derived, such as "pressure from the elevation".
std::vector<std::string> add_air_and_sky(Station& station);

/// Moves a station's air to another height, in metres: temperature and pressure change as in the
/// standard atmosphere (so below 11 km), relative humidity stays, and infrared radiation follows
/// from them. After Cosgrove et al. (2003), doi:10.1029/2002JD003118.
void move_to_height(Series& series, double from_m, double to_m);

}  // namespace sunmesh
