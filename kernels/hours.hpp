#pragma once

// The hour loop: a cell's sun and sky in every step of a month.

#include "kernels/job.hpp"
#include "kernels/physics/monthly_sky.hpp"

namespace sunmesh::kernel {

/// The weighted mean of the neighbours' skies, step by step.
template <class Real, class Table>
class BlendedSteps {
 public:
  SUNMESH_INLINE BlendedSteps(const Cell<Real>& cell, const Table& table, int /*stretch*/)
      : cell_(cell), table_(table) {}

  SUNMESH_INLINE Sky<Real> at(int step, const Direction<Real>& /*sun*/) const {
    const Real zero(0.0F);
    Sky<Real> sky{zero, zero, zero, zero, zero};
    for (int i = 0; i < cell_.station_count; ++i) {
      const std::size_t at = std::size_t{cell_.stations[i]} * table_.step_count + step;
      const StepSky theirs = table_.skies[at];
      sky = plus_scaled(sky,
                        {Real(theirs.beam), Real(theirs.diffuse), Real(theirs.circumsolar),
                         Real(theirs.horizon), Real(table_.reflected[at])},
                        cell_.weights[i]);
    }
    return sky;
  }

  SUNMESH_INLINE SpreadLight<Real> twilight(int interval) const {
    SpreadLight<Real> light{Real(0.0F), Real(0.0F), Real(0.0F)};
    for (int i = 0; i < cell_.station_count; ++i) {
      const Twilight theirs =
          table_.twilight[std::size_t{cell_.stations[i]} * table_.interval_count + interval];
      light.isotropic = mul_add(cell_.weights[i], Real(theirs.diffuse), light.isotropic);
      light.reflected = mul_add(cell_.weights[i], Real(theirs.reflected), light.reflected);
    }
    return light;
  }

 private:
  const Cell<Real>& cell_;
  const Table& table_;
};

/// The weighted mean of the neighbours' months, spread over the steps.
template <class Real, class Table>
class SpreadMonth {
 public:
  SUNMESH_INLINE SpreadMonth(const Cell<Real>& cell, const Table& table, int stretch)
      : model_(table.model[0]) {
    Real clearness(0.0F);
    Real diffuse_share(0.0F);
    Real pressure(0.0F);
    month_.albedo = Real(0.0F);
    for (int i = 0; i < cell.station_count; ++i) {
      const MonthSky theirs = table.months[cell.stations[i] * table.stretch_count + stretch];
      const Real weight = cell.weights[i];
      clearness = mul_add(weight, Real(theirs.clearness), clearness);
      diffuse_share = mul_add(weight, Real(theirs.diffuse_share), diffuse_share);
      month_.albedo = mul_add(weight, Real(theirs.albedo), month_.albedo);
      pressure = mul_add(weight, Real(theirs.pressure), pressure);
    }
    const Real own_pressure = cell.fields[CellField::pressure];
    month_.pressure = select(own_pressure < Real(0.0F), pressure, own_pressure);
    month_.diffuse = clearness * min(diffuse_share, Real(1.0F));
    const Real beam = clearness - month_.diffuse;
    month_.sunny = sunny_part(table.profile, beam);
    month_.over_sunny = Real(1.0F) / month_.sunny;

    const Stretch& steps = table.stretches[stretch];
    const Angle<Real> declination{Real(steps.declination.cosine), Real(steps.declination.sine)};
    month_.shape = beam_shape(table.profile, cell.frame(), declination, diffuse_share);
    Real extraterrestrial(0.0F);
    Real shaped(0.0F);
    for_each_lit_step(cell.frame(), table.sun.data(), steps.first_step, steps.end_step,
                      [&](int step, const Sunlit<Real>& lit) {
                        const Real horizontal =
                            Real(table.sun[step].extraterrestrial) * lit.part.fraction * lit.sun.up;
                        extraterrestrial = extraterrestrial + horizontal;
                        shaped = mul_add(month_.shape.at(lit.sun), horizontal, shaped);
                      });
    month_.beam_scale = beam * extraterrestrial / max(shaped, Real(1e-12F));
  }

  SUNMESH_INLINE Sky<Real> at(int /*step*/, const Direction<Real>& sun) const {
    return month_.at(model_, sun);
  }
  SUNMESH_INLINE SpreadLight<Real> twilight(int /*interval*/) const {
    return {Real(0.0F), Real(0.0F), Real(0.0F)};
  }

 private:
  const SkyCoefficients& model_;
  MonthlySky<Real> month_;
};

/// Sums on the horizontal, Wh/m2; see SumField.
template <class Real>
struct Totals {
  Real dni, beam, circumsolar;
  SpreadLight<Real> spread;
  Real open_global;
};

/// Takes a cell through an interval. `direct` is called with each step's DirectLight.
template <bool shaded, class Real, class Table, class Skies, class Direct>
SUNMESH_INLINE Totals<Real> walk(const Cell<Real>& cell, const Table& table, const Skies& skies,
                                 int interval, const Direct& direct) {
  const Frame<Real> frame = cell.frame();
  const Real zero(0.0F);
  Sky<Real> open{zero, zero, zero, zero, zero};  // Each share times what it is a share of.
  Totals<Real> sum{zero, zero, zero, skies.twilight(interval), zero};
  const auto add_step = [&](int step, const Sunlit<Real>& lit) {
    const Real whole_step(table.sun[step].extraterrestrial);
    const Sky<Real> sky = skies.at(step, lit.sun);
    open = plus_scaled(open, sky, whole_step * lit.part.fraction * lit.sun.up);

    Sunlit<Real> seen = lit;
    if constexpr (shaded) {
      const SunPath<Real> path = sun_path(frame, table.sun[step]);
      if (may_be_hidden(path, cell.horizon_peaks(), group_size)) {
        seen = unshaded(path, lit, cell.horizon());
      }
    }
    const Real normal = whole_step * seen.part.fraction;
    if constexpr (shaded) {
      sum.beam = mul_add(sky.beam, normal * seen.sun.up, sum.beam);
      sum.circumsolar = mul_add(sky.circumsolar, normal * seen.sun.up, sum.circumsolar);
    }
    const DirectLight<Real> light = direct_light(table.model[0], sky, seen.sun, normal);
    sum.dni = sum.dni + light.beam;
    direct(light);
  };
  for_each_lit_step(frame, table.sun.data(), table.intervals[interval].first_step,
                    table.intervals[interval].end_step, add_step);
  if constexpr (!shaded) {
    sum.beam = open.beam;
    sum.circumsolar = open.circumsolar;
  }
  const SpreadLight<Real> spread = spread_light(open, Real(1.0F));
  sum.spread = {sum.spread.isotropic + spread.isotropic, spread.horizon,
                sum.spread.reflected + spread.reflected};
  sum.open_global = open.beam + (open.circumsolar + sum.spread.isotropic);
  return sum;
}

}  // namespace sunmesh::kernel
