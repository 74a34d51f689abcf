#pragma once

// The kernel for what cannot be summed over the hours first: planes that move, PV yield, the light
// by the sun's position, and a region's hours. It takes one cell through one month, and runs only
// where Layout::stepwise().

#include "kernels/results.hpp"

namespace sunmesh::kernel {

template <std::floating_point Real>
SUNMESH_INLINE Real lane_sum(Real x) {
  return x;
}

/// Whole numbers, so that the order in which cells come changes no bit.
template <class Real>
SUNMESH_INLINE void add_to_region(std::int64_t* sum, Real value) {
  const auto parts = static_cast<std::int64_t>(lane_sum(value * Real(region_parts_per_unit)));
#if defined(__CUDA_ARCH__)
  atomicAdd(reinterpret_cast<unsigned long long*>(sum), static_cast<unsigned long long>(parts));
#else
  *sum += parts;
#endif
}

/// The air at a cell: that of its stations, each carried to the cell's height. Where one has no
/// reading, the cell's own month stands in for it.
template <class Real, class Table>
class CellAir {
 public:
  SUNMESH_INLINE CellAir(const Receiver<Real>& cell, const Table& table, int month)
      : cell_(cell), table_(table), month_(month), cooler_(0.0F) {
    if (!table.has_air || cell.layout.task == Task::light) return;
    for (int i = 0; i < cell.station_count; ++i) {
      cooler_ = mul_add(cell.weights[i], cooler_than(i), cooler_);
    }
  }

  SUNMESH_INLINE Air<Real> at(int step, Real warmth) const {
    const Fields<Real, const float> own = cell_.fields.from(cell_.layout.air(month_));
    Air<Real> usual{mul_add(warmth, of_cell(YieldField::daily_course), own[0]), own[1]};
    if (!table_.has_air) return usual;
    Air<Real> sum{-cooler_, Real(0.0F)};
    for (int i = 0; i < cell_.station_count; ++i) {
      const StepAir theirs = table_.air[std::size_t{cell_.stations[i]} * table_.step_count + step];
      const Real celsius =
          std::isnan(theirs.celsius) ? usual.celsius + cooler_than(i) : Real(theirs.celsius);
      const Real heating = std::isnan(theirs.heating) ? usual.heating : Real(theirs.heating);
      sum = {mul_add(cell_.weights[i], celsius, sum.celsius),
             mul_add(cell_.weights[i], heating, sum.heating)};
    }
    return sum;
  }

 private:
  SUNMESH_INLINE Real of_cell(int field) const {
    return cell_.fields[cell_.layout.yield_field(field)];
  }
  SUNMESH_INLINE Real cooler_than(int station) const {
    const float height = table_.heights[cell_.stations[station]];
    if (std::isnan(height)) return Real(0.0F);
    return of_cell(YieldField::lapse) * (of_cell(YieldField::height) - Real(height));
  }

  const Receiver<Real>& cell_;
  const Table& table_;
  int month_;
  Real cooler_;
};

/// `Skies` is BlendedSteps or SpreadMonth.
template <class Real, template <class, class> class Skies, class Table>
class Stepper {
 public:
  template <class Memory>
  SUNMESH_INLINE Stepper(const CellsView<Memory>& cells, const Receiver<Real>& cell,
                         const Table& table, Span<float, Memory> sums,
                         Span<std::int64_t, Memory> region, int index, int stretch)
      : cell_(cell),
        table_(table),
        month_(table.stretches[stretch]),
        pv_(cells.pv),
        mounts_(cells.mounts.data()),
        scales_(cells.scales.data()),
        sums_(fields_of<Real>(sums.data(), cells.layout.sums_per_cell(), index)),
        region_(region.data()),
        skies_(cell, table, stretch),
        air_(cell, table, month_.month),
        sky_view_(sky_view(cell_)) {}

  SUNMESH_INLINE void run() {
    const Interval first = table_.intervals[month_.first_interval];
    const int end_step = table_.intervals[month_.end_interval - 1].end_step;
    const bool single_steps = month_.end_interval - month_.first_interval > 1;
    const Frame<Real> frame = cell_.frame();
    look_around({Real(0.0F), Real(0.0F), Real(1.0F)}, true);
    add_twilight();
    for (int index = month_.first_track; index < month_.end_track; ++index) {
      const SunTrack& track = table_.tracks[index];
      const HeightRange<Real> heights = height_range(frame, track);
      if (all(heights.highest < Real(0.0F))) continue;
      const bool day = all(heights.lowest > Real(0.0F));
      if (layout().shaded) look_around(above_ground(frame.local(track.middle)), false);
      for (int step = track.first_step; step < end_step; step += track.stride) {
        if (step < first.first_step) continue;
        Sunlit<Real> lit{{Real(1.0F), Real(0.0F)},
                         above_ground(frame.local(table_.sun[step].middle))};
        if (!day) {
          const SunPath<Real> path = sun_path(frame, table_.sun[step]);
          if (!any(max(path.start.up, path.end.up) > Real(0.0F))) continue;
          lit = sunlit(path);
        }
        add_step(frame, step, first.slot + (single_steps ? step - first.first_step : 0), lit);
      }
    }
  }

 private:
  /// A plane in one step.
  struct Lit {
    Parts<Real> parts;
    Real incidence;
    Angle<Real> tilt;
  };

  SUNMESH_INLINE const Layout& layout() const { return cell_.layout; }
  SUNMESH_INLINE bool is_wanted(int plane) const {
    return layout().task != Task::light || mounts_[plane].axes > 0;
  }

  SUNMESH_INLINE Direction<Real> normal(int plane, const Direction<Real>& sun) const {
    const Mount& mount = mounts_[plane];
    if (mount.axes == 0) return cell_.normal(plane);
    if (mount.axes == 2) return two_axis_normal(mount, sun);
    const Real north = mount.mirrored ? -cell_.equatorward() : Real(1.0F);
    return single_axis_normal(
        mount, cell_.normal(plane),
        {Real(mount.across_east), north * Real(mount.across_north), Real(0.0F)}, sun);
  }

  /// Notes what the horizon hides from the trackers under this sun, or from all planes. A tracker
  /// barely moves along a SunTrack, and its hidden_sky() serves to first order in that.
  SUNMESH_INLINE void look_around(const Direction<Real>& sun, bool fixed_too) const {
    for (int plane = 0; plane < layout().planes; ++plane) {
      if (!is_wanted(plane) || (mounts_[plane].axes == 0 && !fixed_too)) continue;
      const Direction<Real> facing = normal(plane, sun);
      const Fields<Real> outlook = sums_.from(layout().outlook(month_.month, plane));
      outlook.set(OutlookField::tilt_sine, tilt_of(facing).sine);
      if (!layout().shaded) continue;
      const Direction<Real> hidden = hidden_sky(cell_.horizon(), facing);
      outlook.set(OutlookField::east, hidden.east);
      outlook.set(OutlookField::north, hidden.north);
      outlook.set(OutlookField::up, hidden.up);
      outlook.set(OutlookField::band, open_horizon_band(cell_.horizon(), facing));
    }
  }

  SUNMESH_INLINE Lit on_plane(int plane, const DirectLight<Real>& light,
                              const LevelGround<Real>& level) const {
    const Direction<Real> facing = normal(plane, light.sun);
    const Fields<Real> outlook = sums_.from(layout().outlook(month_.month, plane));
    const Angle<Real> tilt = mounts_[plane].axes == 0
                                 ? Angle<Real>{facing.up, outlook[OutlookField::tilt_sine]}
                                 : tilt_of(facing);
    View<Real> view = open_view(tilt);
    if (layout().shaded) {
      const Real hidden = dot(facing, {outlook[OutlookField::east], outlook[OutlookField::north],
                                       outlook[OutlookField::up]});
      view = {clamp(view.sky - hidden, Real(0.0F), view.sky),
              view.horizon * outlook[OutlookField::band], view.ground};
    }
    const DirectParts<Real> direct = direct_on_plane(table_.model[0].model, light, facing);
    return {parts_under_horizon(direct, level, facing, view), dot(light.sun, facing), tilt};
  }

  SUNMESH_INLINE void add_step(const Frame<Real>& frame, int step, int slot,
                               const Sunlit<Real>& lit) {
    const Real whole_step(table_.sun[step].extraterrestrial);
    Sky<Real> sky = skies_.at(step, lit.sun);
    sky.reflected = skies_.reflected(sky);
    const Sunlit<Real> seen =
        layout().shaded ? clear_of_terrain(cell_, frame, table_.sun[step], lit) : lit;
    const Real shining = whole_step * seen.part.fraction;
    const DirectLight<Real> light = direct_light(table_.model[0], sky, seen.sun, shining);
    if (layout().times_of_day > 0) add_to_sun_bin(step, slot, light);
    if (layout().task == Task::light && !layout().trackers) return;

    const Real open = whole_step * lit.part.fraction * lit.sun.up;
    const Real unhidden = shining * seen.sun.up;
    const LevelGround<Real> level =
        level_ground(cell_,
                     {light.beam, sky.beam * unhidden, sky.circumsolar * unhidden,
                      spread_light(sky, open), (sky.beam + sky.diffuse) * open},
                     sky_view_);
    add_level(slot, level);
    Air<Real> air{Real(0.0F), Real(0.0F)};
    if (layout().task != Task::light) air = air_.at(step, daytime_warmth(frame, lit.sun));
    for (int plane = 0; plane < layout().planes; ++plane) {
      if (!is_wanted(plane)) continue;
      const Lit received = on_plane(plane, light, level);
      add_light(slot, plane, received.parts);
      if (layout().task != Task::light) add_yield(slot, plane, received, air);
    }
  }

  /// Trackers take it at rest. It is too dim to start an inverter.
  SUNMESH_INLINE void add_twilight() const {
    if (layout().task == Task::yield) return;
    const Real zero(0.0F);
    for (int interval = month_.first_interval; interval < month_.end_interval; ++interval) {
      const SpreadLight<Real> spread = skies_.twilight(interval);
      if (!any(spread.isotropic > zero)) continue;
      const int slot = table_.intervals[interval].slot;
      const LevelGround<Real> level =
          level_ground(cell_, {zero, zero, zero, spread, spread.isotropic}, sky_view_);
      add_level(slot, level);
      for (int plane = 0; plane < layout().planes; ++plane) {
        if (!is_wanted(plane)) continue;
        add_light(slot, plane,
                  on_plane(plane, {{zero, zero, Real(1.0F)}, zero, zero}, level).parts);
      }
    }
  }

  SUNMESH_INLINE void add_to_sun_bin(int step, int slot, const DirectLight<Real>& light) const {
    const int half = 2 * (step - month_.first_step) / (month_.end_step - month_.first_step);
    const int time = (step + table_.first_time_of_day) % month_.steps_per_day *
                     layout().times_of_day / month_.steps_per_day;
    const Fields<Real> bin =
        sums_.from(layout().sun_bin((2 * month_.month + half) * layout().times_of_day + time));
    const Real scale(scales_[slot].per_hour * scales_[slot].weight);
    const Real direct = (light.beam + light.circumsolar) * scale;
    bin.add(SunBinField::east, direct * light.sun.east);
    bin.add(SunBinField::north, direct * light.sun.north);
    bin.add(SunBinField::up, direct * light.sun.up);
    bin.add(SunBinField::circumsolar, light.circumsolar * scale);
  }

  SUNMESH_INLINE void add_share(int slot, int column, Real value) const {
    add_to_region(region_ + std::ptrdiff_t{slot} * layout().region_columns() + column,
                  value * cell_.fields[layout().yield_field(YieldField::share)]);
  }

  SUNMESH_INLINE void add_level(int slot, const LevelGround<Real>& level) const {
    if (layout().task != Task::region) return;
    add_share(slot, ResultField::ghi, level.ghi);
    add_share(slot, ResultField::dhi, level.dhi);
    add_share(slot, ResultField::dni, level.dni);
  }

  SUNMESH_INLINE void add_light(int slot, int plane, const Parts<Real>& parts) const {
    if (layout().task == Task::region) {
      add_share(slot, Layout::region_light(plane), max(parts.total(), Real(0.0F)));
    } else if (layout().task == Task::light) {
      const Fields<Real> sums = sums_.from(layout().step_sum(slot, plane));
      sums.add(0, parts.beam);
      sums.add(1, parts.circumsolar);
      sums.add(2, parts.isotropic);
      sums.add(3, parts.horizon);
      sums.add(4, parts.ground);
    }
  }

  /// A mean sky would keep the cells too cool, and clip too little. So where only a part of the
  /// time is sunny, that part has all the beam.
  SUNMESH_INLINE void add_yield(int slot, int plane, const Lit& received,
                                const Air<Real>& air) const {
    const float hours = 24.0F / static_cast<float>(month_.steps_per_day);
    const Real per_hour(1 / hours);
    const Parts<Real>& parts = received.parts;
    const Absorbed<Real> inside = absorbed(pv_, parts, received.incidence, received.tilt);
    Real power(0.0F);
    if constexpr (!Skies<Real, Table>::by_step) {
      const Real dull = (parts.total() - parts.beam) * per_hour;
      const Real dull_inside = inside.diffuse * per_hour;
      const Real gain = per_hour / skies_.sunny();
      const Real overcast = pv_power(pv_, dull, dull_inside, air);
      const Real clear = pv_power(pv_, mul_add(parts.beam, gain, dull),
                                  mul_add(inside.beam, gain, dull_inside), air);
      power = mul_add(skies_.sunny(), clear - overcast, overcast);
    } else {
      power =
          pv_power(pv_, parts.total() * per_hour, (inside.beam + inside.diffuse) * per_hour, air);
    }
    if (layout().task == Task::region) {
      add_share(slot, Layout::region_light(plane) + 1, power * Real(hours));
    } else {
      sums_.add(layout().step_sum(slot, plane), power * Real(hours));
    }
  }

  const Receiver<Real>& cell_;
  const Table& table_;
  Stretch month_;
  PvModel pv_;
  const Mount* mounts_;
  const SlotScale* scales_;
  Fields<Real> sums_;
  std::int64_t* region_;
  Skies<Real, Table> skies_;
  CellAir<Real, Table> air_;
  Real sky_view_;
};

template <class Real, template <class, class> class Skies, class Memory, class Table>
SUNMESH_INLINE void step_through(const CellsView<Memory>& cells, const Table& table,
                                 Span<float, Memory> sums, Span<std::int64_t, Memory> region,
                                 int index, int stretch) {
  // Outside the Stepper: a GPU cannot keep an object that points into itself in registers.
  const Receiver<Real> cell(cells, index);
  Stepper<Real, Skies, Table>(cells, cell, table, sums, region, index, stretch).run();
}

/// Turns the Stepper's sums into means: the yields, or the light on the trackers.
template <class Real, class Memory>
SUNMESH_INLINE void finish_steps(const CellsView<Memory>& cells, Span<float, Memory> all_sums,
                                 Span<float, Memory> rows, int index) {
  const Layout& layout = cells.layout;
  const Fields<Real> sums = fields_of<Real>(all_sums.data(), layout.sums_per_cell(), index);
  const Results<Real> results{layout, rows.data() + index, cells.count};
  for (int plane = 0; plane < layout.planes; ++plane) {
    if (layout.task == Task::light && cells.mounts[plane].axes == 0) continue;
    for (int field = 0; field < layout.step_fields(); ++field) {
      KahanSum<Real> whole;
      for (int slot = 0; slot < layout.slots; ++slot) {
        const int at = layout.step_sum(slot, plane) + field;
        sums.set(at, sums[at] * Real(cells.scales[slot].per_hour));
        whole.add(sums[at] * Real(cells.scales[slot].weight));
      }
      sums.set(layout.step_sum(layout.slots, plane) + field, whole.sum);
    }
    for (int slot = 0; slot <= layout.slots; ++slot) {
      const Fields<Real> means = sums.from(layout.step_sum(slot, plane));
      if (layout.task == Task::yield) {
        results.set(plane, slot, means[0]);
      } else {
        results.set_plane(plane, slot, {means[0], means[1], means[2], means[3], means[4]});
      }
    }
  }
}

}  // namespace sunmesh::kernel
