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
                        /// A polynomial q in cos z, with air mass = 1 / (cos z + 1 / q).
  float curvature[5];
  bool uses_pressure;  ///< The air mass falls with it.
  float lowest_f1, lowest_f2;
  /// The circumsolar term is divided by the larger of cos z and 1 / low_sun_gain.
  float low_sun_gain;
};

const SkyCoefficients& sky_coefficients(SkyModel model);

/// Air pressure as a share of that at sea level (NEDO's Asian database manual, eq. 3.25).
double relative_pressure(double elevation_m);
/// The same for a model that uses it; otherwise 1.
double pressure_for(SkyModel model, double elevation_m);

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
SUNMESH_INLINE Sky<Real> plus_scaled(const Sky<Real>& sum, const Sky<Real>& sky, Real weight) {
  return {mul_add(weight, sky.beam, sum.beam), mul_add(weight, sky.diffuse, sum.diffuse),
          mul_add(weight, sky.circumsolar, sum.circumsolar),
          mul_add(weight, sky.horizon, sum.horizon), mul_add(weight, sky.reflected, sum.reflected)};
}

template <class Real>
struct SunHeight {
  Real up;      ///< cos z
  Real zenith;  ///< Radians.
  Real air_mass;
};

/// The air mass is within 0.01 % of Kasten and Young (1989), or of Kasten (1966) in the models
/// that use that. `pressure` is 1 unless the model uses it.
template <class Real>
SUNMESH_INLINE SunHeight<Real> sun_height(const SkyCoefficients& sky, Real up, Real pressure) {
  const float* c = sky.curvature;
  const Real q = polynomial(up, c[0], c[1], c[2], c[3], c[4]);
  return {up, arc_cosine_acute(up), pressure * q / mul_add(up, q, Real(1.0F))};
}

/// Perez's bin, 0 (overcast) to 7 (clear), from a sky's beam and diffuse shares.
template <class Real>
SUNMESH_INLINE auto clearness_bin(const SkyCoefficients& sky, const SunHeight<Real>& sun, Real beam,
                                  Real diffuse) {
  const Real cubed = sun.zenith * sun.zenith * sun.zenith;
  // The textbook's ((DHI + DNI) / DHI + k z^3) / (1 + k z^3), less 1.
  const Real excess =
      beam /
      max(diffuse * sun.up * mul_add(Real(sky.zenith_weight), cubed, Real(1.0F)), Real(1e-12F));
  return rank8(sky.edges, excess);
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
  const auto bin = clearness_bin(sky, sun, beam, diffuse);
  return perez_in_bin(sky, sun, diffuse,
                      [&](const float* table) { return Real(lookup8(table, bin)); });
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
