#pragma once

// What a horizon hides: the sun for part of a step, and part of the sky for good. Elevations are
// kept as their sines, 0 (level) to 1, and are linear between the azimuths.
//
// Dozier and Frew (1990), IEEE Transactions on Geoscience and Remote Sensing 28(5), 963-969.

#include "kernels/physics/light.hpp"

namespace sunmesh {

/// A horizon is known at this many compass azimuths, from north through east.
inline constexpr int horizon_azimuths = 72;

/// The sines of a horizon's elevation, `stride` apart. North comes again at the end.
template <class Real>
struct Horizon {
  const float* sines;
  int stride;

  SUNMESH_INLINE Real sine(int azimuth) const { return load<Real>(sines + azimuth * stride); }

  /// Among the azimuths: 0 is north, and 1.5 halfway between the next two.
  static SUNMESH_INLINE Real position_of(const Direction<Real>& direction) {
    return bearing(direction.east, direction.north) * Real(horizon_azimuths / (2 * pi_float));
  }

  SUNMESH_INLINE Real sine_at(Real position) const {
    assert(!any(position < Real(0.0F)));
    const Real before = min(round_down(position), Real(horizon_azimuths - 1.0F));
    const Real low(lookup_row(sines, stride, whole_part(before)));
    const Real high(lookup_row(sines + stride, stride, whole_part(before)));
    return mul_add(position - before, high - low, low);
  }

  /// Calls visit(azimuth, sine of the elevation) all the way round.
  template <class Visit>
  SUNMESH_INLINE void sweep(const Visit& visit) const {
    constexpr Angle<float> five_degrees{0.99619470F, 0.08715574F};
    static_assert(horizon_azimuths == 72);
    Angle<Real> azimuth{Real(1.0F), Real(0.0F)};
    for (int i = 0; i < horizon_azimuths; ++i) {
      visit(azimuth, sine(i));
      azimuth = turned(azimuth, five_degrees);
    }
  }
};

/// The part of a step in which the sun clears the horizon, found quarter by quarter. Under an open
/// horizon it is `lit` to the last bit.
template <class Real>
SUNMESH_INLINE Sunlit<Real> unshaded(const SunPath<Real>& path, const Sunlit<Real>& lit,
                                     const Horizon<Real>& horizon) {
  // Stage by stage, so that the processor works on the five points at once.
  constexpr int points = 5;
  Real clearance[points];
  Real position[points];
  SUNMESH_UNROLL
  for (int point = 0; point < points; ++point) {
    const Real time(0.5F * static_cast<float>(point) - 1);
    const Direction<Real> sun = path.at(mul_add(lit.part.fraction, time, lit.part.centre));
    clearance[point] = max(sun.up, Real(1e-9F));
    position[point] = horizon.position_of(sun);
  }
  SUNMESH_UNROLL
  for (int point = 0; point < points; ++point) {
    clearance[point] = clearance[point] - horizon.sine_at(position[point]);
  }
  Real share(0.0F);
  Real moment(0.0F);
  SUNMESH_UNROLL
  for (int quarter = 0; quarter < points - 1; ++quarter) {
    const float middle = 0.5F * static_cast<float>(quarter) - 0.75F;
    const Portion<Real> clear = portion_above_zero(clearance[quarter], clearance[quarter + 1]);
    share = share + clear.fraction;
    moment = mul_add(clear.fraction, mul_add(clear.centre, Real(0.25F), Real(middle)), moment);
  }
  const Real centre = mul_add(lit.part.fraction, moment / max(share, Real(1e-9F)), lit.part.centre);
  return {{lit.part.fraction * share * Real(0.25F), centre}, above_ground(path.at(centre))};
}

/// Twice the integral of cos^2(elevation) from the level up to the elevation with this sine: what
/// a strip of sky gives a wall that faces it. For the horizontal the same is sine^2.
template <class Real>
SUNMESH_INLINE Real strip_sideways(Real sine) {
  return mul_add(sine, complement(sine), arc_sine(sine));
}

/// The sine of the elevation up to which a plane hides the sky from itself in one azimuth. `ahead`
/// is its normal's component in that azimuth.
template <class Real>
SUNMESH_INLINE Real own_horizon(Real ahead, Real up) {
  return max(-ahead, Real(0.0F)) / square_root(max(mul_add(ahead, ahead, up * up), Real(1e-12F)));
}

/// The sum of the directions, over pi, in which terrain hides sky from a plane. Its dot product
/// with the normal is the sky view lost. After Dozier and Frew (1990), eq. 7b, counting only what
/// lies above the plane's own horizon.
template <class Real>
SUNMESH_INLINE Direction<Real> hidden_sky(const Horizon<Real>& horizon,
                                          const Direction<Real>& normal) {
  Direction<Real> sum{Real(0.0F), Real(0.0F), Real(0.0F)};
  horizon.sweep([&](const Angle<Real>& azimuth, Real terrain) {
    const Real ahead = mul_add(normal.east, azimuth.sine, normal.north * azimuth.cosine);
    const Real own = own_horizon(ahead, normal.up);
    if (!any(terrain > own)) return;
    const Real top = max(terrain, own);
    const Real level = strip_sideways(top) - strip_sideways(own);
    sum = {mul_add(level, azimuth.sine, sum.east), mul_add(level, azimuth.cosine, sum.north),
           sum.up + (top * top - own * own)};
  });
  const Real each(1.0F / horizon_azimuths);
  return {sum.east * each, sum.north * each, sum.up * each};
}

/// The share of the bright band at the horizon, 6.5 degrees high in Perez et al. (1986), that a
/// plane still sees.
template <class Real>
SUNMESH_INLINE Real open_horizon_band(const Horizon<Real>& horizon, const Direction<Real>& normal) {
  constexpr float sine_of_band = 0.11320321F;
  Real all(0.0F);
  Real hidden(0.0F);
  horizon.sweep([&](const Angle<Real>& azimuth, Real terrain) {
    const Real ahead =
        max(mul_add(normal.east, azimuth.sine, normal.north * azimuth.cosine), Real(0.0F));
    all = all + ahead;
    hidden = mul_add(ahead, min(terrain * Real(1 / sine_of_band), Real(1.0F)), hidden);
  });
  return Real(1.0F) - hidden / max(all, Real(1e-12F));
}

/// open_view() under a horizon.
template <class Real>
SUNMESH_INLINE View<Real> shaded_view(const Horizon<Real>& horizon, const Direction<Real>& normal) {
  const View<Real> open = open_view(tilt_of(normal));
  return {max(open.sky - dot(normal, hidden_sky(horizon, normal)), Real(0.0F)),
          open.horizon * open_horizon_band(horizon, normal), open.ground};
}

}  // namespace sunmesh
