#include "host/products/procedure_request.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/log.hpp"
#include "host/stations/procedure.hpp"

namespace sunmesh {
namespace {

const Key components_key{"output.components"};
const Key circumsolar_key{"output.circumsolar"};
const Key latitude_tilt_key{"output.latitude_tilt"};
const Key round_key{"bri.round_planes"};

double nearest_multiple(double value, double step) {
  return std::floor(value / step + 0.5) * step;
}

void round_planes(std::vector<Plane>& planes) {
  for (Plane& plane : planes) {
    const Plane rounded = rounded_as_bri(plane);
    if (rounded.tilt == plane.tilt && rounded.azimuth == plane.azimuth) continue;
    warn(fmt::format("plane {} is taken as tilt {} and azimuth {}, as BRI rounds them; see {}",
                     plane.name, rounded.tilt, rounded.azimuth, round_key.name()));
    plane = rounded;
  }
}

/// A plane "roof_beam" would share its outputs with the beam on a plane "roof".
void check_part_names(const std::vector<Plane>& planes, const std::vector<PlanePart>& parts,
                      const Settings& settings) {
  for (const Plane& plane : planes) {
    for (const PlanePart& part : parts) {
      const std::string name = plane.name + "_" + part.name;
      if (std::ranges::find(planes, name, &Plane::name) == planes.end()) continue;
      settings.refuse(components_key,
                      fmt::format("needs the name {} for a part of the plane {}. Rename a plane",
                                  name, plane.name));
    }
  }
}

}  // namespace

Plane rounded_as_bri(Plane plane) {
  if (plane.facing == Facing::ground) return plane;
  plane.tilt = std::min(nearest_multiple(plane.tilt, 10), 90.0);
  plane.azimuth = std::fmod(nearest_multiple(plane.azimuth, 30) + 360, 360);
  return plane;
}

double latitude_tilt(const Place& place) {
  return std::max(std::abs(place.location.latitude), 10.0);
}

bool wants_latitude_tilt(const Settings& settings) {
  return settings.flag_or(latitude_tilt_key, read_method(settings) == Method::asia);
}

Request latitude_tilt_request() {
  return {.best_tilt = false, .fixed_tilt = latitude_tilt};
}

std::vector<PlanePart> read_plane_parts(const Settings& settings) {
  using enum Component;
  const std::string counted_as = settings.choice(circumsolar_key, {"separate", "beam", "sky"});
  if (!settings.flag_or(components_key, settings.has(circumsolar_key))) return {};
  const PlanePart direct{"beam", "Beam", {beam}};
  const PlanePart reflected{"ground", "Ground-reflected", {ground}};
  if (counted_as == "beam") {
    return {{"beam", "Beam and circumsolar", {beam, circumsolar}},
            {"sky", "Isotropic and horizon", {isotropic, horizon}},
            reflected};
  }
  if (counted_as == "sky") {
    return {direct,
            {"sky", "Circumsolar, isotropic and horizon", {circumsolar, isotropic, horizon}},
            reflected};
  }
  return {direct,
          {"circumsolar", "Circumsolar", {circumsolar}},
          {"isotropic", "Isotropic sky", {isotropic}},
          {"horizon", "Horizon", {horizon}},
          reflected};
}

void adapt_request(Request& request, const Climate& /*climate*/, const Settings& settings) {
  if (settings.flag_or(round_key, read_method(settings) == Method::bri)) {
    round_planes(request.planes);
  }
  const std::vector<PlanePart> parts = read_plane_parts(settings);
  if (parts.empty()) return;
  if (request.planes.empty()) {
    settings.refuse(settings.has(components_key) ? components_key : circumsolar_key,
                    "asks for the parts of each [[plane]], but there is none");
  }
  check_part_names(request.planes, parts, settings);
  request.components = true;
}

}  // namespace sunmesh
