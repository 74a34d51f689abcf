#include "kernels/physics/transposition.hpp"

namespace sunmesh {

Parts<double> transpose(SkyModel model, const Moment& moment, const Direction<double>& normal) {
  const SkyCoefficients& coefficients = sky_coefficients(model);
  Direction<double> sun = moment.sun;
  sun.up = clamp(sun.up, 1e-9, 1.0);
  const double horizontal = moment.extraterrestrial * sun.up;
  const double beam = moment.dni / moment.extraterrestrial;
  const double diffuse = moment.dhi / horizontal;
  const SunHeight<double> height =
      sun_height(coefficients, sun.up, pressure_for(model, moment.elevation_m));
  const Sky<double> sky =
      make_sky(beam, diffuse, anisotropy(coefficients, height, beam, diffuse), moment.albedo);
  const DirectLight<double> direct = direct_light(coefficients, sky, sun, moment.extraterrestrial);
  return parts_on_plane(direct_on_plane(model, direct, normal), spread_light(sky, horizontal),
                        open_view(tilt_of(normal)));
}

}  // namespace sunmesh
