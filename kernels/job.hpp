#pragma once

// The arguments of a kernel: Cells and a SkyTable as spans, in the memory where it runs.

#include <cstdint>

#include "kernels/cells.hpp"
#include "kernels/sky_table.hpp"

namespace sunmesh::kernel {

/// Only a Memory can make its spans, so a host pointer cannot reach a GPU.
template <class Value, class Memory>
class Span {
 public:
  Span() = default;
  SUNMESH_INLINE Value* data() const { return data_; }
  SUNMESH_INLINE Value& operator[](std::ptrdiff_t index) const { return data_[index]; }

 private:
  friend Memory;
  explicit Span(Value* first) : data_(first) {}
  Value* data_ = nullptr;
};

struct HostMemory {
  template <class Value>
  static Span<Value, HostMemory> span(Value* first) {
    return Span<Value, HostMemory>(first);
  }
};

template <class Memory>
struct CellsView {
  Layout layout;
  int count;
  Span<const Knot, Memory> knots;
  Span<const SlotScale, Memory> scales;
  Span<const float, Memory> fields;
  Span<const std::uint32_t, Memory> first_station;
  Span<const std::uint32_t, Memory> stations;
  Span<const float, Memory> weights;
  Span<const Mount, Memory> mounts;
  PvModel pv;
};

template <class Memory, class Scalar = float>
struct TableView {
  DayProfile profile;
  int step_count, stretch_count, interval_count;
  Span<const SkyCoefficients, Memory> model;
  Span<const SunStep<Scalar>, Memory> sun;
  Span<const Stretch, Memory> stretches;
  Span<const Interval, Memory> intervals;
  Span<const SunTrack, Memory> tracks;
  Span<const StepSky, Memory> skies;
  Span<const float, Memory> reflected;
  Span<const Twilight, Memory> twilight;
  Span<const MonthSky, Memory> months;
  int first_time_of_day;
  bool has_air;
  Span<const StepAir, Memory> air;
  Span<const float, Memory> heights;
  bool sighted;
  Span<const Sighting, Memory> sightings;
  Span<const Sector, Memory> sectors;
  Span<const Sky<float>, Memory> open_sums;
  int summed_tracks;  ///< All or none.
  Span<const Sky<float>, Memory> track_sums;
};

/// `place(first, count)` gives the span of an array in Memory, copying it there if need be.
template <class Memory, class Place>
CellsView<Memory> view_of(const Cells& cells, const Place& place) {
  const auto whole = [&](const auto& values) { return place(values.data(), values.size()); };
  return {cells.layout,          cells.count,
          whole(tilt_knots()),   whole(cells.scales),
          whole(cells.fields),   whole(cells.first_station),
          whole(cells.stations), whole(cells.weights),
          whole(cells.mounts),   cells.pv};
}

template <class Memory, class Scalar, class Place>
TableView<Memory, Scalar> view_of(const SkyTable& table, const std::vector<SunStep<Scalar>>& sun,
                                  const Place& place) {
  const auto whole = [&](const auto& values) { return place(values.data(), values.size()); };
  static const StepSkies none;
  const StepSkies& steps = table.steps ? *table.steps : none;
  static const std::vector<Sky<float>> no_sums;
  static const StepAirs no_air(0, 0);
  const StepAirs& air = table.air ? *table.air : no_air;
  return {table.profile,
          static_cast<int>(sun.size()),
          static_cast<int>(table.stretches.size()),
          static_cast<int>(table.intervals.size()),
          place(&sky_coefficients(table.model), 1),
          whole(sun),
          whole(table.stretches),
          whole(table.intervals),
          whole(table.tracks),
          whole(steps.skies),
          whole(steps.reflected),
          whole(table.twilight),
          whole(table.months),
          table.first_time_of_day,
          table.air != nullptr,
          whole(air.steps),
          whole(air.heights),
          !table.sightings.empty(),
          whole(table.sightings),
          whole(table.sectors),
          whole(table.open_sums),
          table.track_sums ? static_cast<int>(table.tracks.size()) : 0,
          whole(table.track_sums ? *table.track_sums : no_sums)};
}

inline constexpr auto in_place = [](const auto* first, std::size_t) {
  return HostMemory::span(first);
};

/// A cell as it receives light: its place, planes, horizon and stations. One, or one in each lane.
template <class Real>
struct Receiver {
  template <class Memory>
  SUNMESH_INLINE Receiver(const CellsView<Memory>& cells, int index)
      : layout(cells.layout),
        fields(fields_of<Real>(cells.fields.data(), layout.cell_fields(), index)) {
    const std::uint32_t first = cells.first_station[index / group_size];
    station_count = static_cast<int>(cells.first_station[index / group_size + 1] - first);
    stations = cells.stations.data() + first;
    weights = {cells.weights.data() + std::size_t{first} * group_size + index % group_size};
  }

  SUNMESH_INLINE Frame<Real> frame() const {
    return {fields[CellField::sin_latitude], fields[CellField::cos_latitude],
            fields[CellField::sin_longitude], fields[CellField::cos_longitude]};
  }
  /// The northward component of the way to the equator.
  SUNMESH_INLINE Real equatorward() const {
    return select(fields[CellField::sin_latitude] < Real(0.0F), Real(1.0F), Real(-1.0F));
  }
  SUNMESH_INLINE Direction<Real> facing_equator(const Angle<Real>& tilt) const {
    return {Real(0.0F), equatorward() * tilt.sine, tilt.cosine};
  }
  SUNMESH_INLINE Direction<Real> normal(int plane) const {
    const int field = layout.normal(plane);
    return {fields[field], fields[field + 1], fields[field + 2]};
  }
  /// Rows of GainField.
  SUNMESH_INLINE Fields<Real, const float> gains(int month) const {
    return fields.from(layout.gains ? layout.gain(month) : 0);
  }
  /// Only where the layout is shaded.
  SUNMESH_INLINE Horizon<Real> horizon() const {
    return {fields.row(layout.horizon_sines()), group_size};
  }
  SUNMESH_INLINE const float* horizon_peaks() const { return fields.row(layout.horizon_peaks()); }

  SUNMESH_INLINE View<Real> view(const Direction<Real>& plane_normal) const {
    return layout.shaded ? shaded_view(horizon(), plane_normal) : open_view(tilt_of(plane_normal));
  }

  Layout layout;
  Fields<Real, const float> fields;
  int station_count;
  const std::uint32_t* stations;
  Fields<Real, const float> weights;
};

}  // namespace sunmesh::kernel
