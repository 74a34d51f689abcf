#pragma once

// From a month's mean global and diffuse irradiation to the sky at any moment of it.

#include "kernels/physics/sky.hpp"
#include "kernels/physics/sun.hpp"

namespace sunmesh {

/// How the beam's share of extraterrestrial irradiance goes through the day, on no set scale.
template <class Real>
struct BeamShape {
  Real constant, by_up, by_north;

  SUNMESH_INLINE Real at(const Direction<Real>& sun) const {
    return max(mul_add(by_up, sun.up, mul_add(by_north, sun.north, constant)), Real(0.0F));
  }
};

/// Diffuse light keeps step with extraterrestrial (Liu and Jordan 1960), and global goes as
/// a + b cos(hour angle) times that (Collares-Pereira and Rabl 1979): NEDO eq. 5-25 to 5-28.
template <class Real>
SUNMESH_INLINE BeamShape<Real> beam_shape(DayProfile profile, const Frame<Real>& place,
                                          const Angle<Real>& declination, Real diffuse_share) {
  if (profile == DayProfile::flat) return {Real(1.0F), Real(0.0F), Real(0.0F)};
  // Days of under two and a half hours take the shape of that length; float cannot resolve less.
  const Real cosine = clamp(-place.sin_latitude * declination.sine /
                                max(place.cos_latitude * declination.cosine, Real(1e-6F)),
                            Real(-1.0F), Real(0.95F));
  const Real sine = complement(cosine);
  const Real sunset = arc_cosine(cosine);
  const Real past_60_degrees = Real(0.5F) * sine - Real(0.8660254F) * cosine;
  const Real a = polynomial(past_60_degrees, 0.4090F, 0.5016F);
  const Real b = polynomial(past_60_degrees, 0.6609F, -0.4767F);
  // The day's mean of a + b cos(hour angle), weighted as extraterrestrial irradiance.
  const Real mean = a + Real(0.5F) * b * (sunset - sine * cosine) / (sine - sunset * cosine);
  const Real swing = b / (mean * declination.cosine);
  return {a / mean - diffuse_share, swing * place.cos_latitude, -swing * place.sin_latitude};
}

/// A place's month. Shares are of extraterrestrial irradiation on the horizontal.
template <class Real>
struct MonthlySky {
  BeamShape<Real> shape;
  Real beam_scale;  ///< Turns `shape` into the beam's share, so that the month's sum comes back.
  Real diffuse;
  Real sunny;       ///< The part of the time that has all the beam; the rest is overcast.
  Real over_sunny;  ///< 1 / sunny
  Real albedo;
  Real pressure;

  SUNMESH_INLINE Sky<Real> at(const SkyCoefficients& model, const Direction<Real>& sun) const {
    const Real beam = beam_scale * shape.at(sun);
    const SunHeight<Real> height = sun_height(model, sun.up, pressure);
    const Anisotropy<Real> clear = anisotropy(model, height, beam * over_sunny, diffuse);
    const Anisotropy<Real> dull = overcast_anisotropy(model, height, diffuse);
    const Anisotropy<Real> mean{
        mul_add(sunny, clear.circumsolar - dull.circumsolar, dull.circumsolar),
        mul_add(sunny, clear.horizon - dull.horizon, dull.horizon)};
    return make_sky(beam, diffuse, mean, albedo);
  }
};

/// Perez's model is far from linear, so one mean sky would overstate tilted irradiation by 2 %.
template <class Real>
SUNMESH_INLINE Real sunny_part(DayProfile profile, Real beam_share) {
  constexpr float beam_share_when_sunny = 0.45F;
  if (profile != DayProfile::two_skies) return Real(1.0F);
  return clamp(beam_share * Real(1 / beam_share_when_sunny), Real(1e-6F), Real(1.0F));
}

}  // namespace sunmesh
