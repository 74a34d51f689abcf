#pragma once

// From a sky and a sun to irradiation on a plane.

#include "kernels/physics/sky.hpp"
#include "kernels/physics/sun.hpp"

namespace sunmesh {

/// Light that comes from the sun's direction, on a plane that faces it.
template <class Real>
struct DirectLight {
  Direction<Real> sun;
  Real beam, circumsolar;
};

/// Light with no direction of its own, as it falls on open level ground. It adds up over time.
template <class Real>
struct SpreadLight {
  Real isotropic;  ///< DHI (1 - F1)
  Real horizon;    ///< DHI F2
  Real reflected;  ///< albedo x GHI
};

/// For the 25-degree circumsolar disc of Perez et al. (1987): how much of it a plane sees, and
/// the mean cosine of incidence that results (NEDO's Asian database manual, eq. 3.26 to 3.29).
template <class Real>
struct DiscView {
  Real visible;
  Real projection;
  Real slope;  ///< Of `projection`, by the cosine of incidence.
};

template <class Real>
SUNMESH_INLINE DiscView<Real> disc_view(Real incidence) {
  constexpr float radius = 25 * pi_float / 180;
  constexpr float over_sine_of_radius = 0.423F;
  if (all(magnitude(incidence) > Real(over_sine_of_radius))) {
    const Real in_front = select(incidence > Real(0.0F), Real(1.0F), Real(0.0F));
    return {in_front, max(incidence, Real(0.0F)), in_front};
  }
  const Real visible =
      clamp(mul_add(arc_sine(incidence), Real(0.5F / radius), Real(0.5F)), Real(0.0F), Real(1.0F));
  const Real angle = visible * Real(radius);
  const Real sine = angle * polynomial(angle * angle, 1.0F, -1.0F / 6, 1.0F / 120);
  const Real slope = mul_add(angle, complement(sine), sine) /
                     (Real(2 * radius) * max(complement(incidence), Real(0.5F)));
  const auto cut = visible < Real(1.0F);
  return {visible, select(cut, visible * sine, incidence), select(cut, slope, Real(1.0F))};
}

/// `normal` is extraterrestrial irradiation normal to the sun, over the time that it shines.
template <class Real>
SUNMESH_INLINE DirectLight<Real> direct_light(const SkyCoefficients& model, const Sky<Real>& sky,
                                              const Direction<Real>& sun, Real normal) {
  // DHI F1 / max(cos z, floor), with DHI = share x normal x cos z.
  Real gain = min(sun.up * Real(model.low_sun_gain), Real(1.0F));
  if (model.model == SkyModel::perez_1987) {
    const DiscView<Real> level = disc_view(sun.up);
    gain = sun.up * level.visible / level.projection;
  }
  return {sun, sky.beam * normal, max(sky.circumsolar, Real(0.0F)) * gain * normal};
}

/// `horizontal` is extraterrestrial irradiation on the horizontal.
template <class Real>
SUNMESH_INLINE SpreadLight<Real> spread_light(const Sky<Real>& sky, Real horizontal) {
  return {(sky.diffuse - sky.circumsolar) * horizontal, sky.horizon * horizontal,
          sky.reflected * horizontal};
}

/// Irradiation on a plane, by where it comes from.
template <class Real>
struct Parts {
  Real beam, circumsolar, isotropic, horizon, ground;

  SUNMESH_INLINE Real total() const { return beam + circumsolar + isotropic + horizon + ground; }
};

template <class Real>
struct DirectParts {
  Real beam, circumsolar;
};

template <class Real>
SUNMESH_INLINE DirectParts<Real> direct_on_plane(SkyModel model, const DirectLight<Real>& light,
                                                 const Direction<Real>& normal) {
  const Real incidence = dot(light.sun, normal);
  const Real facing = max(incidence, Real(0.0F));
  const Real disc = model == SkyModel::perez_1987 ? disc_view(incidence).projection : facing;
  return {light.beam * facing, light.circumsolar * disc};
}

/// The share of each part of SpreadLight that reaches a plane.
template <class Real>
struct View {
  Real sky, horizon, ground;
};

/// With nothing in the way.
template <class Real>
SUNMESH_INLINE View<Real> open_view(const Angle<Real>& tilt) {
  return {mul_add(tilt.cosine, Real(0.5F), Real(0.5F)), magnitude(tilt.sine),
          mul_add(tilt.cosine, Real(-0.5F), Real(0.5F))};
}

template <class Real>
SUNMESH_INLINE Angle<Real> tilt_of(const Direction<Real>& normal) {
  return {normal.up, square_root(mul_add(normal.east, normal.east, normal.north * normal.north))};
}

template <class Real>
SUNMESH_INLINE Parts<Real> parts_on_plane(const DirectParts<Real>& direct,
                                          const SpreadLight<Real>& spread, const View<Real>& view) {
  return {direct.beam, direct.circumsolar, spread.isotropic * view.sky,
          spread.horizon * view.horizon, spread.reflected * view.ground};
}

}  // namespace sunmesh
