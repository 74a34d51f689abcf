#pragma once

// Irradiation as a function of tilt towards the equator, from one pass over the hours.
//
// With u the sun's upward component and s that towards the equator, direct light D gives a plane
// of tilt b the sum of D max(0, u cos b + s sin b). That is (U - U') cos b + (S - S') sin b, where
// U and S sum D u and D s, and U' and S' sum them over the steps with the sun behind the plane.
// U' and S' are kept at knots, where they give the curve's value and slope exactly; between knots
// it is a cubic.

#include "kernels/layout.hpp"

namespace sunmesh::kernel {

template <class Real>
SUNMESH_INLINE constexpr Angle<Real> first_knot() {
  return {Real(0.5F), Real(-0.8660254F)};
}

template <class Real>
SUNMESH_INLINE constexpr Angle<Real> next_knot(const Angle<Real>& knot) {
  return turned(knot, Angle<float>{0.98480775F, 0.17364818F});
}

SUNMESH_INLINE constexpr Angle<float> knot_angle(int knot) {
  Angle<float> angle = first_knot<float>();
  for (int i = 0; i < knot; ++i) angle = next_knot(angle);
  return angle;
}

/// A vector in the plane of the meridian.
template <class Real>
struct Meridional {
  Real up, toward;

  SUNMESH_INLINE Real along(const Angle<Real>& tilt) const {
    return mul_add(up, tilt.cosine, toward * tilt.sine);
  }
  /// The derivative of along() by the tilt.
  SUNMESH_INLINE Real across(const Angle<Real>& tilt) const {
    return mul_add(toward, tilt.cosine, -up * tilt.sine);
  }
};

/// U, S, U' and S'. Every index is a constant, so that a GPU keeps them in registers.
template <class Real>
class CurveSums {
 public:
  SUNMESH_INLINE CurveSums() {
    all_ = {Real(0.0F), Real(0.0F)};
    SUNMESH_UNROLL
    for (Meridional<Real>& knot : behind_) knot = all_;
  }

  SUNMESH_INLINE void add(const Meridional<Real>& sun, Real light) {
    const Meridional<Real> part{light * sun.up, light * sun.toward};
    all_ = {all_.up + part.up, all_.toward + part.toward};
    add_behind<0, 1>(sun, part);
    add_behind<knot_count - 1, -1>(sun, part);
  }

  SUNMESH_INLINE void add_to(const Fields<Real>& sums) const {
    sums.add(SumField::direct_up, all_.up);
    sums.add(SumField::direct_toward, all_.toward);
    SUNMESH_UNROLL
    for (int knot = 0; knot < knot_count; ++knot) {
      sums.add(Layout::behind(knot), behind_[knot].up);
      sums.add(Layout::behind(knot) + 1, behind_[knot].toward);
    }
  }

 private:
  /// From the steepest knot inwards: a sun in front of one is in front of all flatter ones.
  template <int knot, int inwards>
  SUNMESH_INLINE void add_behind(const Meridional<Real>& sun, const Meridional<Real>& part) {
    if constexpr (knot != level_knot) {
      constexpr Angle<float> tilt = knot_angle(knot);
      const auto hidden = sun.along({Real(tilt.cosine), Real(tilt.sine)}) < Real(0.0F);
      if (!any(hidden)) return;
      Meridional<Real>& sum = behind_[knot];
      sum = {select(hidden, sum.up + part.up, sum.up),
             select(hidden, sum.toward + part.toward, sum.toward)};
      add_behind<knot + inwards, inwards>(sun, part);
    }
  }

  Meridional<Real> all_;
  Meridional<Real> behind_[knot_count];
};

/// Adds light from Perez's circumsolar disc, which does not fall as a cosine: at each knot, the
/// U' and S' that give its value and slope there.
template <class Real>
SUNMESH_INLINE void add_disc(const Meridional<Real>& sun, Real light, const Fields<Real>& sums) {
  Angle<Real> tilt = first_knot<Real>();
  for (int knot = 0; knot < knot_count; ++knot) {
    const DiscView<Real> disc = disc_view(sun.along(tilt));
    const Real value = light * disc.projection;
    const Real slope = light * disc.slope * sun.across(tilt);
    sums.add(Layout::behind(knot), slope * tilt.sine - value * tilt.cosine);
    sums.add(Layout::behind(knot) + 1, -(slope * tilt.cosine + value * tilt.sine));
    tilt = next_knot(tilt);
  }
}

template <class Real>
struct CurvePoint {
  Real position;  ///< In knots from the first.
  Real value;
};

/// The curve from one knot (at 0) to the next (at 1).
template <class Real>
struct Cubic {
  Real c0, c1, c2, c3;

  SUNMESH_INLINE static Cubic through(Real first, Real first_slope, Real last, Real last_slope) {
    const Real rise = last - first;
    const Real cubed = first_slope + last_slope - Real(2.0F) * rise;
    return {first, first_slope, rise - first_slope - cubed, cubed};
  }

  SUNMESH_INLINE Real at(Real x) const { return polynomial(x, c0, c1, c2, c3); }

  /// Where its local maximum is; some point from 0 to 1 if it has none there.
  SUNMESH_INLINE Real summit() const {
    const Real root = square_root(max(c2 * c2 - Real(3.0F) * c3 * c1, Real(0.0F)));
    return clamp(c1 / max(root - c2, Real(1e-20F)), Real(0.0F), Real(1.0F));
  }
};

/// One slot's curve.
template <class Real>
struct TiltCurve {
  Fields<Real> sums;
  Fields<Real> hidden_sky;  ///< For each knot, hidden_sky() as a Meridional.
  SpreadLight<Real> spread;
  Real poleward_band, equatorward_band;  ///< open_horizon_band()

  /// Calls visit(knot, Cubic) for each knot but the last.
  template <class Visit>
  SUNMESH_INLINE void for_each_piece(const Visit& visit) const {
    const Real per_knot(knot_spacing_degrees * pi_float / 180);
    Angle<Real> tilt = first_knot<Real>();
    Real last_value(0.0F);
    Real last_slope(0.0F);
    for (int knot = 0; knot < knot_count; ++knot) {
      const int behind = Layout::behind(knot);
      const Meridional<Real> direct{
          sums[SumField::direct_up] - sums[behind] - spread.isotropic * hidden_sky[2 * knot],
          sums[SumField::direct_toward] - sums[behind + 1] -
              spread.isotropic * hidden_sky[2 * knot + 1]};
      View<Real> view = open_view(tilt);
      view.horizon = view.horizon * (knot < level_knot ? poleward_band : equatorward_band);
      const Real value = parts_on_plane({direct.along(tilt), Real(0.0F)}, spread, view).total();
      // The horizon term goes as |sin b|, so its slope jumps at the level.
      const auto slope = [&](bool poleward) {
        const Real half = Real(0.5F) * tilt.sine;
        const View<Real> change{-half, tilt.cosine * (poleward ? -poleward_band : equatorward_band),
                                half};
        return per_knot * parts_on_plane({direct.across(tilt), Real(0.0F)}, spread, change).total();
      };
      if (knot > 0) {
        visit(knot - 1,
              Cubic<Real>::through(last_value, last_slope, value, slope(knot <= level_knot)));
      }
      last_value = value;
      last_slope = slope(knot < level_knot);
      tilt = next_knot(tilt);
    }
  }

  SUNMESH_INLINE Real at(Real position) const {
    Real value(0.0F);
    for_each_piece([&](int knot, const Cubic<Real>& piece) {
      const Real x = position - Real(static_cast<float>(knot));
      value = select(x < Real(0.0F), value, piece.at(x));
    });
    return value;
  }

  /// Without any light, the level.
  SUNMESH_INLINE CurvePoint<Real> best() const {
    CurvePoint<Real> top{Real(static_cast<float>(level_knot)), Real(0.0F)};
    for_each_piece([&](int knot, const Cubic<Real>& piece) {
      const auto consider = [&](Real x) {
        const Real value = piece.at(x);
        top.position = select(value > top.value, x + Real(static_cast<float>(knot)), top.position);
        top.value = max(top.value, value);
      };
      if (knot == 0) consider(Real(0.0F));
      consider(piece.summit());
      consider(Real(1.0F));
    });
    return top;
  }
};

template <class Real>
SUNMESH_INLINE Real tilt_degrees(Real position) {
  return (position - Real(static_cast<float>(level_knot))) * Real(knot_spacing_degrees);
}

}  // namespace sunmesh::kernel
