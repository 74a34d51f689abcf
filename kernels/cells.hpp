#pragma once

// The cells of one chunk, laid out as every back end takes them.

#include <cstdint>
#include <new>
#include <span>
#include <vector>

#include "kernels/layout.hpp"
#include "kernels/physics/pv.hpp"
#include "kernels/physics/tracker.hpp"

namespace sunmesh::kernel {

/// Starts an array on a cache line, so that no SIMD load straddles two.
template <class Value>
struct LineAllocator {
  using value_type = Value;
  static constexpr std::align_val_t line{64};

  LineAllocator() = default;
  template <class Other>
  explicit LineAllocator(const LineAllocator<Other>& /*other*/) {}
  Value* allocate(std::size_t count) {
    return static_cast<Value*>(::operator new(count * sizeof(Value), line));
  }
  void deallocate(Value* first, std::size_t /*count*/) { ::operator delete(first, line); }
  bool operator==(const LineAllocator&) const = default;
};

using Rows = std::vector<float, LineAllocator<float>>;

const std::vector<Knot>& tilt_knots();

struct SlotScale {
  float per_hour;  ///< 1 over the hours that the slot's sums cover.
  float weight;    ///< In the whole period's mean. The slots' weights sum to 1.
};

/// A station's weight at one cell of a group.
struct StationWeight {
  std::uint32_t station;
  int lane;
  float weight;
};

/// Whole groups of cells, and what is asked of them. A group shares one list of stations, in
/// rising order; where one is no neighbour of a cell its weight there is 0, which changes no bit.
struct Cells {
  Cells(const Layout& asked, std::vector<SlotScale> slot_scales, int groups);

  float& at(int cell, int field) {
    return *fields_of<float>(fields.data(), layout.cell_fields(), cell).row(field);
  }
  void set_place(int cell, const Frame<double>& frame);
  void set_normal(int cell, int plane, const Direction<double>& normal);
  /// `sines` has horizon_azimuths values.
  void set_horizon(int cell, std::span<const float> sines);
  /// The same for a whole group. `sines` are by azimuth, then cell. Peaks are found only for the
  /// Stepper, since MeanDays has no use for them.
  void set_horizons(int first_cell, const float* sines);
  /// For each group in turn.
  void append_weights(std::span<const StationWeight> of_group);

  Layout layout;
  std::vector<SlotScale> scales;
  int count;
  Rows fields;
  std::vector<std::uint32_t> first_station{0};  ///< By group, and one past the last.
  std::vector<std::uint32_t> stations;
  Rows weights;               ///< A row for each of `stations`.
  std::vector<Mount> mounts;  ///< By plane.
  PvModel pv;
};

}  // namespace sunmesh::kernel
