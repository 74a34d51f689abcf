#pragma once

// A station as a place sees it. weights.hpp finds and weighs such neighbours.

#include <cstdint>

namespace sunmesh {

/// The mean radius of the GRS 80 ellipsoid. Distances and horizons both take this sphere.
inline constexpr double earth_radius_km = 6371.0088;

struct Neighbour {
  std::uint32_t station = 0;  ///< Its place in the list that the index was made from.
  double distance_km = 0;
  double weight = 0;
  /// The unit vector towards it; zero on the spot.
  double east = 0;
  double north = 0;
};

/// A station on a lone peak, whose sky says little about the land around it.
struct Summit {
  std::uint32_t station = 0;
  double reach_km = 0;  ///< Where its weight has faded away.
};

}  // namespace sunmesh
