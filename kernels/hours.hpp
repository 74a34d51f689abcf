#pragma once

// The hour loop: a cell's sun and sky in every step of a month.

#include "kernels/job.hpp"
#include "kernels/physics/monthly_sky.hpp"

namespace sunmesh::kernel {

template <class Real>
SUNMESH_INLINE Real gained_albedo(Real albedo, const Fields<Real, const float>& gains) {
  return clamp(albedo + gains[GainField::albedo], Real(0.0F), Real(1.0F));
}

/// The weighted mean of the neighbours' beam and circumsolar light in a step; the rest is 0.
template <class Real, class Table>
SUNMESH_INLINE Sky<Real> blend_direct(const Receiver<Real>& cell, const Table& table, int step) {
  const Real zero(0.0F);
  Sky<Real> sky{zero, zero, zero, zero, zero};
  for (int i = 0; i < cell.station_count; ++i) {
    const StepSky& theirs = table.skies[std::size_t{cell.stations[i]} * table.step_count + step];
    sky.beam = mul_add(cell.weights[i], Real(theirs.beam), sky.beam);
    sky.circumsolar = mul_add(cell.weights[i], Real(theirs.circumsolar), sky.circumsolar);
  }
  return sky;
}

/// The weighted mean of the neighbours' sums, which lie `stride` apart from one station to the
/// next.
template <class Real>
SUNMESH_INLINE Sky<Real> blend_sums(const Receiver<Real>& cell, const Sky<float>* sums,
                                    int stride) {
  const Real zero(0.0F);
  Sky<Real> sum{zero, zero, zero, zero, zero};
  for (int i = 0; i < cell.station_count; ++i) {
    const Sky<float>& theirs = sums[std::size_t{cell.stations[i]} * stride];
    sum = plus_scaled(sum,
                      {Real(theirs.beam), Real(theirs.diffuse), Real(theirs.circumsolar),
                       Real(theirs.horizon), Real(theirs.reflected)},
                      cell.weights[i]);
  }
  return sum;
}

/// The weighted mean of the neighbours' skies, step by step.
template <class Real, class Table>
class BlendedSteps {
 public:
  static constexpr bool by_step = true;

  SUNMESH_INLINE BlendedSteps(const Receiver<Real>& cell, const Table& table, int stretch)
      : cell_(cell), table_(table), gains_(cell.gains(table.stretches[stretch].month)) {}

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
    if (cell_.layout.gains) [[unlikely]]
      return with_gains(sky);
    return sky;
  }

  /// Gains are not linear in the sky, so they need every step.
  SUNMESH_INLINE bool has_track_sums() const {
    return table_.summed_tracks > 0 && !cell_.layout.gains;
  }

  /// While the sun is up, light on the level is linear in the cell's vertical. So a track's light
  /// is the stations' sums along each axis, times that of the vertical. Adds `share` of it.
  SUNMESH_INLINE void add_track(int track, const Frame<Real>& place, Real share,
                                Sky<Real>& open) const {
    const auto add_axis = [&](int axis, Real vertical) {
      const Sky<Real> sum =
          blend_sums(cell_, &table_.track_sums[3 * track + axis], 3 * table_.summed_tracks);
      open = plus_scaled(open, sum, share * vertical);
    };
    add_axis(0, place.up_x);
    add_axis(1, place.up_y);
    add_axis(2, place.sin_latitude);
  }

  SUNMESH_INLINE Real reflected(const Sky<Real>& sum) const { return sum.reflected; }

  SUNMESH_INLINE SpreadLight<Real> twilight(int interval) const {
    SpreadLight<Real> light{Real(0.0F), Real(0.0F), Real(0.0F)};
    for (int i = 0; i < cell_.station_count; ++i) {
      const Twilight theirs =
          table_.twilight[std::size_t{cell_.stations[i]} * table_.interval_count + interval];
      light.isotropic = mul_add(cell_.weights[i], Real(theirs.diffuse), light.isotropic);
      light.reflected = mul_add(cell_.weights[i], Real(theirs.reflected), light.reflected);
    }
    if (!cell_.layout.gains) return light;
    const Sky<Real> gained =
        with_gains({Real(0.0F), light.isotropic, Real(0.0F), Real(0.0F), light.reflected});
    return {gained.diffuse, Real(0.0F), gained.reflected};
  }

 private:
  SUNMESH_INLINE Sky<Real> with_gains(const Sky<Real>& sky) const {
    // No hour's beam is raised past that of the clearest skies; the rest counts as diffuse.
    constexpr float clearest_beam = 0.85F;
    const Real wanted = sky.beam * gains_[GainField::beam];
    const Real beam = min(wanted, max(sky.beam, Real(clearest_beam)));
    const Real gain = gains_[GainField::diffuse];
    const Real diffuse = mul_add(sky.diffuse, gain, wanted - beam);
    const Real albedo =
        gained_albedo(sky.reflected / max(sky.beam + sky.diffuse, Real(1e-20F)), gains_);
    return {beam, diffuse, sky.circumsolar * gain, sky.horizon * gain, albedo * (beam + diffuse)};
  }

  const Receiver<Real>& cell_;
  const Table& table_;
  Fields<Real, const float> gains_;
};

/// The weighted mean of the neighbours' months, spread over the steps.
template <class Real, class Table>
class SpreadMonth {
 public:
  static constexpr bool by_step = false;

  SUNMESH_INLINE SpreadMonth(const Receiver<Real>& cell, const Table& table, int stretch)
      : model_(table.model[0]), albedo_(0.0F) {
    Real clearness(0.0F);
    Real diffuse_share(0.0F);
    Real pressure(0.0F);
    for (int i = 0; i < cell.station_count; ++i) {
      const MonthSky theirs = table.months[cell.stations[i] * table.stretch_count + stretch];
      const Real weight = cell.weights[i];
      clearness = mul_add(weight, Real(theirs.clearness), clearness);
      diffuse_share = mul_add(weight, Real(theirs.diffuse_share), diffuse_share);
      albedo_ = mul_add(weight, Real(theirs.albedo), albedo_);
      pressure = mul_add(weight, Real(theirs.pressure), pressure);
    }
    const Real own_pressure = cell.fields[CellField::pressure];
    Real diffuse = clearness * min(diffuse_share, Real(1.0F));
    Real beam = clearness - diffuse;
    const Stretch& steps = table.stretches[stretch];
    if (cell.layout.gains) {
      const Fields<Real, const float> gains = cell.gains(steps.month);
      beam = beam * gains[GainField::beam];
      diffuse = diffuse * gains[GainField::diffuse];
      diffuse_share = diffuse / max(beam + diffuse, Real(1e-20F));
      albedo_ = gained_albedo(albedo_, gains);
    }

    const Angle<Real> declination{Real(steps.declination.cosine), Real(steps.declination.sine)};
    const BeamShape<Real> shape =
        beam_shape(table.profile, cell.frame(), declination, diffuse_share);
    ShapeSums sums{Real(0.0F), Real(0.0F)};
    for (int track = steps.first_track; track < steps.end_track; ++track) {
      const ShapeSums more = sum_over(table, table.tracks[track], cell.frame(), shape);
      sums = {sums.plain + more.plain, sums.shaped + more.shaped};
    }
    // So that the month's beam comes back exactly.
    const Real scale = beam * sums.plain / max(sums.shaped, Real(1e-12F));
    month_ = {model_, shape.times(scale), diffuse, sunny_part(table.profile, beam),
              select(own_pressure < Real(0.0F), pressure, own_pressure)};
  }

  SUNMESH_INLINE Sky<Real> at(int /*step*/, const Direction<Real>& sun) {
    return month_.at(model_, sun);
  }
  /// The part of the time that has all the beam.
  SUNMESH_INLINE Real sunny() const { return month_.sunny(); }
  /// The albedo is the same all month, so it multiplies the sum.
  SUNMESH_INLINE Real reflected(const Sky<Real>& sum) const {
    return albedo_ * (sum.beam + sum.diffuse);
  }
  SUNMESH_INLINE SpreadLight<Real> twilight(int /*interval*/) const {
    return {Real(0.0F), Real(0.0F), Real(0.0F)};
  }

 private:
  /// Extraterrestrial irradiation on the horizontal, and the same times the beam's shape.
  struct ShapeSums {
    Real plain, shaped;
  };

  /// While the sun is up and the shape above 0, the shape is linear in the sun, and the track's
  /// sums have a closed form. Only the tracks around sunrise and sunset are walked.
  static SUNMESH_INLINE ShapeSums sum_over(const Table& table, const SunTrack& track,
                                           const Frame<Real>& place, const BeamShape<Real>& shape) {
    const Real zero(0.0F);
    const HeightRange<Real> heights = height_range(place, track);
    if (all(heights.highest < zero)) return {zero, zero};
    const BeamShape<Real> swing{zero, shape.by_up, shape.by_north};
    const Real least = shape.unlimited(place.local(track.middle)) -
                       magnitude(swing.unlimited(place.local(track.drift))) -
                       (magnitude(shape.by_up) + magnitude(shape.by_north)) * Real(track.scatter);
    const auto linear = min(heights.lowest, least) > zero;
    ShapeSums walked{zero, zero};
    if (!all(linear)) {
      for_each_lit_step(place, table.sun.data(), track, [&](int step, const Sunlit<Real>& lit) {
        const Real horizontal =
            Real(table.sun[step].extraterrestrial) * lit.part.fraction * lit.sun.up;
        walked = {walked.plain + horizontal, mul_add(shape.at(lit.sun), horizontal, walked.shaped)};
      });
    }
    const Real plain = place.up(track.total);
    const Real shaped = mul_add(shape.constant, plain, swing.unlimited(weighted_sun(place, track)));
    return {select(linear, plain, walked.plain), select(linear, shaped, walked.shaped)};
  }

  const SkyCoefficients& model_;
  Real albedo_;
  MonthlySky<Real> month_;
};

/// Sums on the horizontal, Wh/m2; see SumField.
template <class Real>
struct Totals {
  Real dni, beam, circumsolar;
  SpreadLight<Real> spread;
  Real open_global;

  /// `horizontal` is extraterrestrial irradiation on the level, while the sun is seen.
  SUNMESH_INLINE void add_on_level(const Sky<Real>& sky, Real horizontal) {
    beam = mul_add(sky.beam, horizontal, beam);
    circumsolar = mul_add(sky.circumsolar, horizontal, circumsolar);
  }
};

/// The part of a step's sunlit time in which no terrain hides the sun.
template <class Real, class Scalar>
SUNMESH_INLINE Sunlit<Real> clear_of_terrain(const Receiver<Real>& cell, const Frame<Real>& frame,
                                             const SunStep<Scalar>& step, const Sunlit<Real>& lit) {
  const SunPath<Real> path = sun_path(frame, step);
  if (!may_be_hidden(path, cell.horizon_peaks(), group_size)) return lit;
  return unshaded(path, lit, cell.horizon());
}

/// Takes a cell through an interval. `direct` gets each step's DirectLight, and `track_done`
/// follows each SunTrack.
template <bool shaded, class Real, class Table, class Skies, class Direct, class TrackDone>
SUNMESH_INLINE Totals<Real> walk(const Receiver<Real>& cell, const Table& table, Skies& skies,
                                 int interval, const Direct& direct, const TrackDone& track_done) {
  const Frame<Real> frame = cell.frame();
  const Real zero(0.0F);
  Sky<Real> open{zero, zero, zero, zero, zero};  // Each share times what it is a share of.
  Totals<Real> sum{zero, zero, zero, skies.twilight(interval), zero};
  const auto add_direct = [&](int step, const Sunlit<Real>& lit, const Sky<Real>& sky) {
    Sunlit<Real> seen = lit;
    if constexpr (shaded) seen = clear_of_terrain(cell, frame, table.sun[step], lit);
    const Real normal = Real(table.sun[step].extraterrestrial) * seen.part.fraction;
    if constexpr (shaded) sum.add_on_level(sky, normal * seen.sun.up);
    const DirectLight<Real> light = direct_light(table.model[0], sky, seen.sun, normal);
    sum.dni = sum.dni + light.beam;
    direct(light);
  };
  const auto add_track = [&](int index) {
    const SunTrack& track = table.tracks[index];
    [[maybe_unused]] Real unsummed(1.0F);
    if constexpr (Skies::by_step) {
      const auto sunlit = height_range(frame, track).lowest > zero;
      if (skies.has_track_sums() && any(sunlit)) {
        unsummed = select(sunlit, zero, unsummed);
        skies.add_track(index, frame, Real(1.0F) - unsummed, open);
        if (all(sunlit)) {
          for (int step = track.first_step; step < track.end_step; step += track.stride) {
            add_direct(step, lit_throughout(frame, table.sun[step]),
                       blend_direct(cell, table, step));
          }
          return;
        }
      }
    }
    for_each_lit_step(frame, table.sun.data(), track, [&](int step, const Sunlit<Real>& lit) {
      const Sky<Real> sky = skies.at(step, lit.sun);
      Real horizontal = Real(table.sun[step].extraterrestrial) * lit.part.fraction * lit.sun.up;
      if constexpr (Skies::by_step) horizontal = horizontal * unsummed;
      open = plus_scaled(open, sky, horizontal);
      add_direct(step, lit, sky);
    });
  };
  const Interval steps = table.intervals[interval];
  for (int index = steps.first_track; index < steps.end_track; ++index) {
    add_track(index);
    track_done();
  }
  open.reflected = skies.reflected(open);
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
