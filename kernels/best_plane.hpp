#pragma once

// The plane of any azimuth that receives most over the whole period.
//
// The Stepper has summed direct light, as vectors, by half month and time of day. The suns of such
// a bin are nearly always all in front of a plane or all behind it. So a plane with the normal n
// receives a constant + g . n, where g sums the bins in front and the spread light, and changes
// little with n. In one azimuth, tilting the plane towards g a few times finds the best tilt.

#include "kernels/results.hpp"
#include "kernels/tilt_curve.hpp"

namespace sunmesh::kernel {

/// Runs after the Finisher, whose means of the whole period it reads.
template <class Real>
class PlaneSearch {
 public:
  template <class Memory>
  SUNMESH_INLINE PlaneSearch(const CellsView<Memory>& cells, Span<float, Memory> sums,
                             Span<float, Memory> results, int index, SkyModel model)
      : cell_(cells, index),
        sums_(fields_of<Real>(sums.data(), cells.layout.sums_per_cell(), index)),
        whole_(sums_.from(cells.layout.slots * cells.layout.sum_fields())),
        results_{cells.layout, results.data() + index, cells.count},
        disc_(model == SkyModel::perez_1987) {}

  SUNMESH_INLINE void run() {
    drop_dark_bins();
    Trial best = none();
    Trial second = none();
    find_peaks(best, second);
    // Cloud or a ridge at noon leaves a peak on either side.
    const auto rivals = second.value > best.value * Real(0.97F);
    for (int peak = 0; peak < (any(rivals) ? 2 : 1); ++peak) {
      const Trial top = refined(peak == 0 ? best : second);
      best = peak == 0 ? top : either(rivals, better(best, top), best);
    }
    const int row = cell_.layout.best_plane_row();
    results_.set_row(row + BestPlaneField::east, best.tilt.sine * best.azimuth.sine);
    results_.set_row(row + BestPlaneField::north, best.tilt.sine * best.azimuth.cosine);
    results_.set_row(row + BestPlaneField::tilt,
                     arc_cosine(best.tilt.cosine) * Real(180 / pi_float));
    results_.set_row(row + BestPlaneField::value, max(best.value, Real(0.0F)));
  }

 private:
  struct Trial {
    Angle<Real> azimuth, tilt;
    Real value;
  };

  static constexpr int compass_points = 16;
  static SUNMESH_INLINE Angle<float> one_point() { return {0.92387953F, 0.38268343F}; }

  static SUNMESH_INLINE Trial none() {
    return {{Real(1.0F), Real(0.0F)}, {Real(1.0F), Real(0.0F)}, Real(-1.0F)};
  }
  template <class Condition>
  static SUNMESH_INLINE Trial either(const Condition& is, const Trial& yes, const Trial& no) {
    return {{select(is, yes.azimuth.cosine, no.azimuth.cosine),
             select(is, yes.azimuth.sine, no.azimuth.sine)},
            {select(is, yes.tilt.cosine, no.tilt.cosine), select(is, yes.tilt.sine, no.tilt.sine)},
            select(is, yes.value, no.value)};
  }
  static SUNMESH_INLINE Trial better(const Trial& first, const Trial& other) {
    return either(other.value > first.value, other, first);
  }

  SUNMESH_INLINE void drop_dark_bins() {
    for (int bin = 0; bin < cell_.layout.sun_bins(); ++bin) {
      const Fields<Real> from = sums_.from(cell_.layout.sun_bin(bin));
      if (!any(from[SunBinField::up] > Real(0.0F))) continue;
      const Fields<Real> to = sums_.from(cell_.layout.sun_bin(lit_bins_++));
      const auto lit = from[SunBinField::up] > Real(0.0F);
      for (int field = 0; field < SunBinField::count; ++field) {
        to.set(field, select(lit, from[field], Real(0.0F)));
      }
    }
  }

  SUNMESH_INLINE Direction<Real> direct_light_ahead(const Direction<Real>& normal) const {
    const Real zero(0.0F);
    Direction<Real> sum{zero, zero, zero};
    const auto add = [&](const Direction<Real>& light, Real share) {
      sum = {mul_add(light.east, share, sum.east), mul_add(light.north, share, sum.north),
             mul_add(light.up, share, sum.up)};
    };
    for (int index = 0; index < lit_bins_; ++index) {
      const Fields<Real> bin = sums_.from(cell_.layout.sun_bin(index));
      const Direction<Real> light{bin[SunBinField::east], bin[SunBinField::north],
                                  bin[SunBinField::up]};
      const Real ahead = dot(light, normal);
      Real share = select(ahead > zero, Real(1.0F), zero);
      if (disc_) [[unlikely]] {  // As DiscLight::as_cosine().
        const Real over = Real(1.0F) / square_root(max(dot(light, light), Real(1e-30F)));
        const DiscProjection<Real> disc = disc_projection(ahead * over);
        const Real circumsolar = bin[SunBinField::circumsolar];
        add(normal, circumsolar * (disc.value - disc.slope * ahead * over));
        share = mul_add(circumsolar * over, disc.slope - share, share);
      }
      add(light, share);
    }
    return sum;
  }

  /// The best plane in one azimuth, from a first tilt.
  SUNMESH_INLINE Trial climbed(const Angle<Real>& azimuth, Angle<Real> tilt, int rounds) const {
    const Real zero(0.0F);
    const Real isotropic = whole_[SumField::isotropic];
    const Real reflected = whole_[SumField::reflected];
    const Direction<Real> ahead{azimuth.sine, azimuth.cosine, zero};
    Real band = whole_[SumField::horizon];
    if (cell_.layout.shaded) band = band * open_horizon_band(cell_.horizon(), ahead);
    Meridional<Real> pull{zero, zero};
    for (int round = 0; round < rounds; ++round) {
      const Direction<Real> normal{tilt.sine * ahead.east, tilt.sine * ahead.north, tilt.cosine};
      const Direction<Real> direct = direct_light_ahead(normal);
      pull = {mul_add(Real(0.5F), isotropic - reflected, direct.up), dot(direct, ahead) + band};
      if (cell_.layout.shaded) {
        const Direction<Real> hidden = hidden_sky(cell_.horizon(), normal);
        const Real swapped = whole_[SumField::slopes] - isotropic;
        pull = {mul_add(swapped, hidden.up, pull.up),
                mul_add(swapped, dot(hidden, ahead), pull.toward)};
      }
      const Angle<Real> way{max(pull.up, Real(1e-10F)), max(pull.toward, zero)};
      const Real over =
          Real(1.0F) / square_root(mul_add(way.cosine, way.cosine, way.sine * way.sine));
      tilt = {way.cosine * over, way.sine * over};
    }
    return {azimuth, tilt, mul_add(Real(0.5F), isotropic + reflected, pull.along(tilt))};
  }

  /// The two highest peaks round the compass.
  SUNMESH_INLINE void find_peaks(Trial& best, Trial& second) const {
    Angle<Real> azimuth{Real(1.0F), Real(0.0F)};
    Trial last = none();
    Real before_last(0.0F);
    for (int point = 0; point < compass_points + 2; ++point) {
      if (point == compass_points) azimuth = {Real(1.0F), Real(0.0F)};  // For the same bits again.
      const Trial next = climbed(azimuth, {Real(0.8F), Real(0.6F)}, 4);
      if (point >= 2) {
        const Trial peak = either(last.value < max(before_last, next.value), none(), last);
        second = better(second, either(peak.value > best.value, best, peak));
        best = better(best, peak);
      }
      before_last = last.value;
      last = next;
      azimuth = turned(azimuth, one_point());
    }
  }

  /// By halving down to 1.4 degrees, and then to the top of a parabola.
  SUNMESH_INLINE Trial refined(Trial top) const {
    constexpr int halvings = 4;
    Angle<float> step = one_point();
    Real slope(0.0F);
    Real bend(0.0F);
    for (int halving = 1; halving <= halvings; ++halving) {
      const float cosine = square_root(0.5F + 0.5F * step.cosine);
      step = {cosine, 0.5F * step.sine / cosine};
      const Trial centre = top;
      slope = bend = Real(0.0F);
      for (int side = -1; side <= 1; side += 2) {
        const auto sign = static_cast<float>(side);
        const Trial beside = climbed(
            turned(centre.azimuth, Angle<float>{step.cosine, sign * step.sine}), centre.tilt, 3);
        slope = mul_add(Real(0.5F * sign), beside.value - centre.value, slope);
        bend = bend + (centre.value - beside.value);
        if (halving < halvings) top = better(top, beside);
      }
    }
    const Real turn =
        clamp(slope / max(bend, Real(1e-20F)), Real(-1.0F), Real(1.0F)) * Real(step.sine);
    return climbed(turned(top.azimuth, Angle<Real>{complement(turn), turn}), top.tilt, 3);
  }

  Receiver<Real> cell_;
  Fields<Real> sums_;
  Fields<Real> whole_;
  Results<Real> results_;
  bool disc_;
  int lit_bins_ = 0;
};

}  // namespace sunmesh::kernel
