#pragma once

// Irradiation as a function of tilt in the plane of the meridian, from one pass over the hours.
//
// With u the sun's upward component and s that towards the equator, direct light D gives a plane
// of tilt b the sum of D max(0, u cos b + s sin b). That is U cos b + S sin b, where U and S sum
// D u and D s over the steps with the sun in front. Tilting one way or the other, each sun passes
// behind the plane at tan b = u / |s|, so each step is added to the one bin between knots where
// that happens. Taking the bins away in turn gives the curve's value and slope exactly at each
// knot; between knots it is a cubic.

#include "kernels/layout.hpp"

namespace sunmesh::kernel {

/// A vector in the plane of the meridian.
template <class Real>
struct Meridional {
  Real up, toward;

  template <class Scalar>
  SUNMESH_INLINE Real along(const Angle<Scalar>& tilt) const {
    return mul_add(up, Real(tilt.cosine), toward * Real(tilt.sine));
  }
  /// The derivative of along() by the tilt.
  SUNMESH_INLINE Real across(const Angle<Real>& tilt) const {
    return mul_add(toward, tilt.cosine, -up * tilt.sine);
  }
};

/// The tilt of a knot: positive towards the equator.
template <class Real>
SUNMESH_INLINE Angle<Real> tilt_at(const Knot& knot, int side) {
  return {Real(knot.cosine), Real(side == equatorward_side ? knot.sine : -knot.sine)};
}

/// The bin of a sun, counted over both sides.
template <class Real>
SUNMESH_INLINE auto bin_of(const Meridional<Real>& sun) {
  constexpr float just_under = 0.99999F;
  const Real place =
      sun.up * Real(just_under * bins_per_side) / (sun.up + (magnitude(sun.toward) + Real(1e-20F)));
  static_assert(equatorward_side == 0);
  return whole_part(place, sun.toward > Real(0.0F), bins_per_side);
}

/// Adds direct light to the bins. Along a SunTrack the sun stays in one for days, which two
/// products confirm sooner than bin_of() finds it. Either way a lane gets the same bits.
template <class Real>
class TiltBins {
 public:
  SUNMESH_INLINE TiltBins(const Knot* knots, const Fields<Real>& sums)
      : knots_(knots), sums_(sums) {}

  SUNMESH_INLINE void add(const Meridional<Real>& sun, Real light) {
    assert(!any(sun.up < Real(0.0F)));  // Or the bin would lie outside the sums.
    const Real margin(1e-4F);           // Wider than bin_of()'s rounding.
    if (all(min(sun.along(in_front_), sun.along(behind_)) > margin)) [[likely]] {
      sums_.set(field_, mul_add(light, sun.up, sums_[field_]));
      sums_.set(field_ + 1, mul_add(light, sun.toward, sums_[field_ + 1]));
      return;
    }
    const auto bin = bin_of(sun);
    add_to_row(sums_.row(Layout::bin(0, 0)), 2 * group_size, group_size, bin, light, sun.up,
               sun.toward);
    const int side = first_lane(bin) < bins_per_side ? 0 : 1;
    const int knot = first_lane(bin) - side * bins_per_side;
    field_ = Layout::bin(side, knot);
    in_front_ = tilt_at<float>(knots_[knot], side);
    const Angle<float> next = tilt_at<float>(knots_[knot + 1], side);
    behind_ = {-next.cosine, -next.sine};
  }

 private:
  const Knot* knots_;
  Fields<Real> sums_;
  /// The last bin. A sun in it shines on the plane of its inner knot, and on the back of the next.
  int field_ = 0;
  Angle<float> in_front_{0, 0}, behind_{0, 0};
};

/// Light from Perez's circumsolar disc does not fall as a cosine, so it goes into every bin: at
/// each knot, the U and S that give its value and slope there. That is too dear for each step. The
/// suns of a SunTrack lie close together on a line, so two suns with their weighted mean and spread
/// stand for them all, which is exact for a quadratic and changes the curve by under 1e-4.
template <class Real>
class DiscLight {
 public:
  SUNMESH_INLINE DiscLight() { clear(); }

  SUNMESH_INLINE void add(const Meridional<Real>& sun, Real light) {
    const Meridional<Real> weighted{light * sun.up, light * sun.toward};
    light_ = light_ + light;
    sum_ = {sum_.up + weighted.up, sum_.toward + weighted.toward};
    squares_ = {mul_add(weighted.up, sun.up, squares_.up),
                mul_add(weighted.toward, sun.toward, squares_.toward)};
    products_ = mul_add(weighted.up, sun.toward, products_);
  }

  SUNMESH_INLINE void move_to_bins(const Knot* knots, const Fields<Real>& sums) {
    const Real zero(0.0F);
    if (!any(light_ > zero)) return;
    const Real over = Real(1.0F) / max(light_, Real(1e-20F));
    const Meridional<Real> mean{sum_.up * over, sum_.toward * over};
    const auto deviation = [&](Real squares, Real centre) {
      return square_root(max(squares * over - centre * centre, zero));
    };
    const Real up = deviation(squares_.up, mean.up);
    const Meridional<Real> spread{select(products_ * over < mean.up * mean.toward, -up, up),
                                  deviation(squares_.toward, mean.toward)};
    add_pair({mean.up - spread.up, mean.toward - spread.toward},
             {mean.up + spread.up, mean.toward + spread.toward}, knots, sums);
    clear();
  }

 private:
  SUNMESH_INLINE void clear() {
    light_ = products_ = Real(0.0F);
    sum_ = squares_ = {light_, light_};
  }

  /// The U and S of a unit of light at one tilt.
  static SUNMESH_INLINE Meridional<Real> as_cosine(const Meridional<Real>& sun,
                                                   const Angle<Real>& tilt) {
    const Real incidence = sun.along(tilt);
    if (all(incidence < Real(-sine_of_disc_radius))) return {Real(0.0F), Real(0.0F)};
    const DiscProjection<Real> disc = disc_projection(incidence);
    const Real rest = mul_add(-disc.slope, incidence, disc.value);
    return {mul_add(rest, tilt.cosine, disc.slope * sun.up),
            mul_add(rest, tilt.sine, disc.slope * sun.toward)};
  }

  SUNMESH_INLINE void add_pair(const Meridional<Real>& one, const Meridional<Real>& other,
                               const Knot* knots, const Fields<Real>& sums) const {
    const Real each = Real(0.5F) * light_;
    const auto at = [&](int knot, int side) {
      const Angle<Real> tilt = tilt_at<Real>(knots[knot], side);
      const Meridional<Real> first = as_cosine(one, tilt);
      const Meridional<Real> second = as_cosine(other, tilt);
      return Meridional<Real>{each * (first.up + second.up), each * (first.toward + second.toward)};
    };
    const Meridional<Real> level = at(0, equatorward_side);
    for (int side = 0; side < 2; ++side) {
      Meridional<Real> inner = level;
      for (int bin = 0; bin < bins_per_side; ++bin) {
        const Meridional<Real> outer = at(bin + 1, side);
        sums.add(Layout::bin(side, bin), inner.up - outer.up);
        sums.add(Layout::bin(side, bin) + 1, inner.toward - outer.toward);
        inner = outer;
      }
      // This side's bins have gained level - inner.
      const Real share(side == 0 ? 0.0F : 1.0F);
      sums.add(Layout::unbinned(), inner.up - share * level.up);
      sums.add(Layout::unbinned() + 1, inner.toward - share * level.toward);
    }
  }

  Real light_, products_;
  Meridional<Real> sum_, squares_;
};

template <class Real>
struct CurvePoint {
  Real tilt;  ///< Radians towards the equator.
  Real value;
};

/// The curve from one knot to the next one out.
template <class Real>
struct Piece {
  float first_tilt, width;  ///< Radians; both negative on the poleward side.
  Real first, last;
  Real first_slope, last_slope;  ///< By the tilt.

  SUNMESH_INLINE Real cubed() const {
    return mul_add(first_slope + last_slope, Real(width), Real(2.0F) * (first - last));
  }
  SUNMESH_INLINE Real squared() const { return last - first - first_slope * Real(width) - cubed(); }

  /// `x` runs from 0 to 1.
  SUNMESH_INLINE Real at(Real x) const {
    return polynomial(x, first, first_slope * Real(width), squared(), cubed());
  }

  /// Where a piece that rises and then falls is highest.
  SUNMESH_INLINE Real summit() const {
    const Real rise = first_slope * Real(width);
    const Real root =
        square_root(max(squared() * squared() - Real(3.0F) * cubed() * rise, Real(0.0F)));
    return clamp(rise / max(root - squared(), Real(1e-20F)), Real(0.0F), Real(1.0F));
  }
};

/// One slot's curve.
template <class Real>
struct TiltCurve {
  const Knot* knots;
  Fields<Real> sums;
  Fields<Real> hidden_sky;  ///< By Layout::knot_sky, hidden_sky() as a Meridional.
  SpreadLight<Real> spread;
  Real equatorward_band, poleward_band;  ///< open_horizon_band()
  Real slopes;  ///< Their light, which takes the place of the hidden sky's.

  /// Calls visit(Piece) from the level outwards, on each side.
  template <class Visit>
  SUNMESH_INLINE void for_each_piece(const Visit& visit) const {
    // The formula of parts_on_plane(), gathered as constant + up cos b + toward sin b.
    const Real constant = Real(0.5F) * (spread.isotropic + spread.reflected);
    const Real swapped = slopes - spread.isotropic;
    Meridional<Real> level{sums[Layout::unbinned()], sums[Layout::unbinned() + 1]};
    for (int bin = Layout::bin(0, 0); bin < Layout::unbinned(); bin += 2) {
      level = {level.up + sums[bin], level.toward + sums[bin + 1]};
    }
    for (int side = 0; side < 2; ++side) {
      const bool outwards = side == equatorward_side;
      Meridional<Real> open{
          level.up + Real(0.5F) * (spread.isotropic - spread.reflected),
          mul_add(spread.horizon, outwards ? equatorward_band : -poleward_band, level.toward)};
      Piece<Real> piece{0, 0, Real(0.0F), Real(0.0F), Real(0.0F), Real(0.0F)};
      for (int knot = 0; knot <= bins_per_side; ++knot) {
        if (knot > 0) {
          const int bin = Layout::bin(side, knot - 1);
          open = {open.up - sums[bin], open.toward - sums[bin + 1]};
        }
        const int sky = Layout::knot_sky(side, knot);
        const Meridional<Real> seen{mul_add(swapped, hidden_sky[sky], open.up),
                                    mul_add(swapped, hidden_sky[sky + 1], open.toward)};
        const Angle<Real> tilt = tilt_at<Real>(knots[knot], side);
        const float radians = outwards ? knots[knot].radians : -knots[knot].radians;
        piece.width = radians - piece.first_tilt;
        piece.last = constant + seen.along(tilt);
        piece.last_slope = seen.across(tilt);
        if (knot > 0) visit(piece);
        piece.first_tilt = radians;
        piece.first = piece.last;
        piece.first_slope = piece.last_slope;
      }
    }
  }

  /// Finds the highest point, which without any light is the level, and the value at `other`.
  SUNMESH_INLINE CurvePoint<Real> best(CurvePoint<Real>& other) const {
    CurvePoint<Real> top{Real(0.0F), Real(0.0F)};
    const auto consider = [&](Real tilt, Real value) {
      top.tilt = select(value > top.value, tilt, top.tilt);
      top.value = max(top.value, value);
    };
    for_each_piece([&](const Piece<Real>& piece) {
      const Real start(piece.first_tilt);
      const Real width(piece.width);
      if (piece.first_tilt == 0) consider(start, piece.first);
      const Real turning = min(piece.first_slope * width, -piece.last_slope * width);
      if (any(turning > Real(0.0F))) {
        const Real x = piece.summit();
        consider(mul_add(x, width, start), select(turning > Real(0.0F), piece.at(x), Real(0.0F)));
      }
      consider(start + width, piece.last);

      const Real x = (other.tilt - start) * Real(1 / piece.width);
      const auto within = magnitude(x - Real(0.5F)) < Real(0.5001F);
      if (any(within)) other.value = select(within, piece.at(x), other.value);
    });
    return top;
  }
};

}  // namespace sunmesh::kernel
