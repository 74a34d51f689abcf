#pragma once

// How diffuse light is spread over the sky: every sky model, as one formula with a table.

#include "kernels/models.hpp"
#include "kernels/physics/trigonometry.hpp"

namespace sunmesh {

struct SkyCoefficients {
  SkyModel model;
  /// Perez's sky clearness, less 1, at the lower edge of each bin.
  float edges[8];
  float f11[8], f12[8], f13[8], f21[8], f22[8], f23[8];
  float zenith_weight;  ///< Kappa in the sky clearness.
  /// A polynomial q in the sun's altitude in radians, with air mass = 1 / (cos z + 1 / q).
  float curvature[6];
  float pressure_weight;  ///< 1 where the air mass falls with pressure, else 0.
  float lowest_f1, lowest_f2;
  /// The circumsolar term is divided by the larger of cos z and 1 / low_sun_gain.
  float low_sun_gain;
};

const SkyCoefficients& sky_coefficients(SkyModel model);

/// Air pressure as a share of that at sea level (NEDO's Asian database manual, eq. 3.25).
double relative_pressure(double elevation_m);

/// The F1 and F2 of Perez: the shares of diffuse light from around the sun and from the horizon.
template <class Real>
struct Anisotropy {
  Real circumsolar, horizon;
};

/// A sky, as shares of the extraterrestrial irradiance on the horizontal. Irradiance on any plane
/// is linear in these, so they can be interpolated between stations.
template <class Real>
struct Sky {
  Real beam;
  Real diffuse;
  Real circumsolar;  ///< diffuse x F1
  Real horizon;      ///< diffuse x F2
  Real reflected;    ///< albedo x global
};

template <class Real>
struct SunHeight {
  Real up;      ///< cos z
  Real zenith;  ///< Radians.
  Real air_mass;
};

/// The air mass is within 0.002 % of Kasten and Young (1989), or 0.01 % of Kasten (1966) in the
/// models that use that.
template <class Real>
SUNMESH_INLINE SunHeight<Real> sun_height(const SkyCoefficients& sky, Real up, Real pressure) {
  const Real zenith = arc_cosine_acute(up);
  const float* c = sky.curvature;
  const Real q = polynomial(Real(pi_float / 2) - zenith, c[0], c[1], c[2], c[3], c[4], c[5]);
  const Real depth = mul_add(Real(sky.pressure_weight), pressure - Real(1.0F), Real(1.0F));
  return {up, zenith, depth * q / mul_add(up, q, Real(1.0F))};
}

/// Perez's bin, 0 (overcast) to 7 (clear), from a sky's beam and diffuse shares.
template <class Real>
SUNMESH_INLINE Real clearness_bin(const SkyCoefficients& sky, const SunHeight<Real>& sun, Real beam,
                                  Real diffuse) {
  const Real cubed = sun.zenith * sun.zenith * sun.zenith;
  // The textbook's ((DHI + DNI) / DHI + k z^3) / (1 + k z^3), less 1.
  const Real excess =
      beam /
      max(diffuse * sun.up * mul_add(Real(sky.zenith_weight), cubed, Real(1.0F)), Real(1e-12F));
  Real bin(0.0F);
  SUNMESH_UNROLL
  for (int i = 1; i < 8; ++i) {
    bin = select(excess < Real(sky.edges[i]), bin, Real(static_cast<float>(i)));
  }
  return bin;
}

/// Perez, Ineichen, Seals, Michalsky and Stewart (1990), Solar Energy 44(5). `of_bin` picks the
/// bin's entry from a table. F1 is held to 1 and F2 to where no plane's sky turns negative.
template <class Real, class Pick>
SUNMESH_INLINE Anisotropy<Real> perez_in_bin(const SkyCoefficients& sky, const SunHeight<Real>& sun,
                                             Real diffuse, const Pick& of_bin) {
  const Real brightness = diffuse * sun.up * sun.air_mass;
  const auto line = [&](const float* constant, const float* by_brightness, const float* by_zenith) {
    return mul_add(of_bin(by_brightness), brightness,
                   mul_add(of_bin(by_zenith), sun.zenith, of_bin(constant)));
  };
  const Real f1 = clamp(line(sky.f11, sky.f12, sky.f13), Real(sky.lowest_f1), Real(1.0F));
  const Real lowest_f2 = max(mul_add(f1, Real(0.5F), Real(-0.5F)), Real(sky.lowest_f2));
  return {f1, max(line(sky.f21, sky.f22, sky.f23), lowest_f2)};
}

/// `beam` and `diffuse` are shares of extraterrestrial irradiance, from 0 to 1.
template <class Real>
SUNMESH_INLINE Anisotropy<Real> anisotropy(const SkyCoefficients& sky, const SunHeight<Real>& sun,
                                           Real beam, Real diffuse) {
  // Hay and Davies (1980): the circumsolar share is the beam's transmittance.
  if (sky.model == SkyModel::hay) return {min(beam, Real(1.0F)), Real(0.0F)};
  const Real bin = clearness_bin(sky, sun, beam, diffuse);
  return perez_in_bin(sky, sun, diffuse, [&](const float* table) { return lookup8(table, bin); });
}

/// The same with no beam.
template <class Real>
SUNMESH_INLINE Anisotropy<Real> overcast_anisotropy(const SkyCoefficients& sky,
                                                    const SunHeight<Real>& sun, Real diffuse) {
  return perez_in_bin(sky, sun, diffuse, [](const float* table) { return Real(table[0]); });
}

template <class Real>
SUNMESH_INLINE Sky<Real> make_sky(Real beam, Real diffuse, const Anisotropy<Real>& shares,
                                  Real albedo) {
  return {beam, diffuse, diffuse * shares.circumsolar, diffuse * shares.horizon,
          albedo * (beam + diffuse)};
}

}  // namespace sunmesh
