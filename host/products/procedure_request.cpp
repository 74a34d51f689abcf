#include "host/products/procedure_request.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/log.hpp"
#include "base/spelling.hpp"

namespace sunmesh {
namespace {

double nearest_multiple(double value, double step) {
  return std::floor(value / step + 0.5) * step;
}

void round_planes(std::vector<Plane>& planes) {
  for (Plane& plane : planes) {
    const Plane rounded = rounded_as_bri(plane);
    if (rounded.tilt == plane.tilt && rounded.azimuth == plane.azimuth) continue;
    warn(fmt::format(
        "plane {} is taken as tilt {} and azimuth {}, as BRI rounds them; see bri.round_planes",
        plane.name, rounded.tilt, rounded.azimuth));
    plane = rounded;
  }
}

/// A plane "roof_beam" would share its outputs with the beam on a plane "roof".
void check_part_names(const std::vector<Plane>& planes, const std::vector<PlanePart>& parts,
                      const Config& config) {
  for (const Plane& plane : planes) {
    for (const PlanePart& part : parts) {
      const std::string name = plane.name + "_" + part.name;
      if (std::ranges::find(planes, name, &Plane::name) == planes.end()) continue;
      config.refuse(config.output.components,
                    fmt::format("needs the name {} for a part of the plane {}. Rename a plane",
                                name, plane.name));
    }
  }
}

}  // namespace

Plane rounded_as_bri(Plane plane) {
  if (plane.facing == Facing::ground || plane.tracking != Tracking::fixed) return plane;
  plane.tilt = std::min(nearest_multiple(plane.tilt, 10), 90.0);
  plane.azimuth = std::fmod(nearest_multiple(plane.azimuth, 30) + 360, 360);
  return plane;
}

double latitude_tilt(const Place& place) {
  return std::max(std::abs(place.location.latitude), 10.0);
}

Request latitude_tilt_request() {
  return {.best_tilt = false, .fixed_tilt = latitude_tilt};
}

std::vector<PlanePart> plane_parts_for(const Config& config) {
  using enum Component;
  if (!config.output.components) return {};
  const Circumsolar counted_as = config.output.circumsolar;
  const PlanePart direct{"beam", "Beam", {beam}};
  const PlanePart reflected{"ground", "Ground-reflected", {ground}};
  if (counted_as == Circumsolar::beam) {
    return {{"beam", "Beam and circumsolar", {beam, circumsolar}},
            {"sky", "Isotropic and horizon", {isotropic, horizon}},
            reflected};
  }
  if (counted_as == Circumsolar::sky) {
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

std::vector<Plane> planes_for(const Config& config) {
  std::vector<Plane> planes = config.planes;
  if (!config.terrain.shading || !config.terrain.ground_plane) return planes;
  for (const Plane& plane : planes) {
    if (!same_name(plane.name, "ground")) continue;
    config.refuse(config.planes,
                  fmt::format("name \"{}\" is taken by another plane, that of terrain.ground_plane",
                              plane.name));
  }
  planes.push_back({.name = "ground", .facing = Facing::ground});
  return planes;
}

Request request_for(const Config& config) {
  Request request{.planes = planes_for(config),
                  .yield = config.output.asks_for(ExtraMap::pv),
                  .best_azimuth = config.output.asks_for(ExtraMap::opt_azimuth)};
  if (config.bri.round_planes) {
    round_planes(request.planes);
  }
  const std::vector<PlanePart> parts = plane_parts_for(config);
  if (parts.empty()) return request;
  if (request.planes.empty()) {
    constexpr const char* cause = "asks for the parts of each [[plane]], but there is none";
    if (!config.gives(config.output.components)) config.refuse(config.output.circumsolar, cause);
    config.refuse(config.output.components, cause);
  }
  check_part_names(request.planes, parts, config);
  request.components = true;
  return request;
}

}  // namespace sunmesh
