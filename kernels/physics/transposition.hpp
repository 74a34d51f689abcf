#pragma once

// light.hpp for one moment, from the irradiances that a station measures.

#include "kernels/physics/light.hpp"

namespace sunmesh {

/// One moment at one place. Any one unit of irradiance will do.
struct Moment {
  Direction<double> sun;  ///< Above the horizon.
  double dni = 0;
  double dhi = 0;
  double extraterrestrial = solar_constant_w_m2;  ///< Normal to the sun.
  double albedo = 0.2;
  double elevation_m = 0;
};

/// What an open plane receives, by the formulas that the maps use.
Parts<double> transpose(SkyModel model, const Moment& moment, const Direction<double>& normal);

}  // namespace sunmesh
