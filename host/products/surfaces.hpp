#pragma once

// The horizontal, the optimal plane and the configured planes as one list.

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/engine/engine.hpp"

namespace sunmesh {

/// Something that the engine gives an irradiance for in every slot, under the name of its map.
struct Surface {
  std::string name;
  std::string phrase;
  Quantity quantity = Quantity::ghi;
  std::optional<std::size_t> plane;

  std::string title(const std::string& noun) const { return noun + " " + phrase; }
  std::span<const float> in(const Irradiance& irradiance, std::size_t slot) const {
    return plane ? irradiance.on_plane(*plane, slot) : irradiance.of(quantity, slot);
  }
};

/// The optimal plane, then `planes`, which must be the first of the request's.
inline std::vector<Surface> tilted_surfaces(const std::vector<Plane>& planes) {
  std::vector<Surface> surfaces = {
      {"gti_opt", "at the whole period's optimal tilt", Quantity::at_overall_tilt}};
  for (std::size_t i = 0; i < planes.size(); ++i) {
    surfaces.push_back({"plane_" + planes[i].name, "on the plane " + planes[i].name, {}, i});
  }
  return surfaces;
}

inline std::vector<Surface> all_surfaces(const std::vector<Plane>& planes) {
  std::vector<Surface> surfaces = tilted_surfaces(planes);
  surfaces.insert(surfaces.begin(), {{"ghi", "on the horizontal, global", Quantity::ghi},
                                     {"dhi", "on the horizontal, diffuse", Quantity::dhi},
                                     {"dni", "normal to the sun, direct", Quantity::dni}});
  return surfaces;
}

}  // namespace sunmesh
