#pragma once

// Where each number lies. Cells come in groups, and a group keeps each field as one row of
// group_size floats: a SIMD load on the CPU, a coalesced one on the GPU.

#include <cstddef>

#include "kernels/physics/horizon_peaks.hpp"

namespace sunmesh::kernel {

inline constexpr int group_size = 32;

/// The tilt curve has knots from the level to the vertical, towards the equator and towards the
/// pole. Knot k is where tan b / (1 + tan b) = k / bins_per_side, so they are 2.5 to 4.8 degrees
/// apart.
inline constexpr int bins_per_side = 24;
inline constexpr int equatorward_side = 0;
inline constexpr int poleward_side = 1;

/// The horizon's azimuths from one point of the compass to the next.
inline constexpr int quarter_turn = horizon_azimuths / 4;

struct Knot {
  float cosine, sine, radians;
  /// For each azimuth from straight behind the plane: its cosine, and of the plane's own_horizon()
  /// there the square and the strip_sideways().
  float behind[quarter_turn], own_upwards[quarter_turn], own_sideways[quarter_turn];
};

/// A negative albedo or pressure leaves it to the stations.
struct CellField {
  enum : int { sin_latitude, cos_latitude, sin_longitude, cos_longitude, albedo, pressure, count };
};

/// How a cell's month differs from the blend of its stations. Only where Layout::gains is set.
struct GainField {
  enum : int {
    beam,     ///< A factor.
    diffuse,  ///< Likewise.
    albedo,   ///< Added.
    count
  };
};
inline constexpr int gain_months = 12;

/// A slot's running sums, Wh/m2.
struct SumField {
  enum : int {
    dni,
    beam,         ///< On the horizontal.
    circumsolar,  ///< Likewise.
    isotropic,
    horizon,
    reflected,
    open_global,  ///< Without shading.
    slopes,       ///< See LevelGround. Only the second kernel sets it.
    count
  };
};

/// A slot's results: mean W/m2, and degrees.
struct ResultField {
  enum : int { ghi, dhi, dni, best_tilt, at_best_tilt, at_overall_tilt, count };
};

/// What is asked of the cells.
struct Layout {
  int slots = 12;
  int planes = 0;
  bool curve = true;        ///< Find the best tilt.
  bool components = false;  ///< A plane's five Parts follow its total.
  bool shaded = false;
  bool slopes_reflect = false;  ///< The land that hides the sky sends light of its own.
  bool gains = false;

  SUNMESH_INLINE int normal(int plane) const { return CellField::count + 3 * plane; }
  SUNMESH_INLINE int horizon_peaks() const { return normal(planes); }
  SUNMESH_INLINE int horizon_sines() const { return horizon_peaks() + peak_count; }
  SUNMESH_INLINE int gain(int month) const {
    return (shaded ? horizon_sines() + horizon_azimuths + 1 : normal(planes)) +
           GainField::count * month;
  }
  SUNMESH_INLINE int cell_fields() const { return gain(gains ? gain_months : 0); }

  /// Direct light whose sun passes behind the plane there, times the sun's upward component, and
  /// next times that towards the equator.
  static SUNMESH_INLINE int bin(int side, int index) {
    return SumField::count + 2 * (side * bins_per_side + index);
  }
  /// What the level receives beyond the sum of all bins, likewise.
  static SUNMESH_INLINE int unbinned() { return bin(2, 0); }
  /// Beam, and next circumsolar.
  SUNMESH_INLINE int plane_sum(int plane) const {
    return (curve ? unbinned() + 2 : bin(0, 0)) + 2 * plane;
  }
  SUNMESH_INLINE int sum_fields() const { return plane_sum(planes); }
  /// After the slots' sums come those of the whole period, then two fields for each knot's sky.
  SUNMESH_INLINE int sums_per_cell() const { return (slots + 1) * sum_fields() + knot_sky(2, 0); }
  static SUNMESH_INLINE int knot_sky(int side, int knot) {
    return 2 * (side * (bins_per_side + 1) + knot);
  }

  SUNMESH_INLINE int plane_result(int plane) const {
    return ResultField::count + plane * (components ? 6 : 1);
  }
  /// Results are rows over all cells. Slot number `slots` is the whole period.
  SUNMESH_INLINE int result_row(int field, int slot) const { return field * (slots + 1) + slot; }
  SUNMESH_INLINE int sky_view_row() const { return result_row(plane_result(planes), 0); }
  /// Global irradiance without terrain. Only where the layout is shaded.
  SUNMESH_INLINE int open_ghi_row(int slot) const { return sky_view_row() + 1 + slot; }
  SUNMESH_INLINE int result_rows() const { return open_ghi_row(shaded ? slots + 1 : 0); }
};

/// The fields of one cell, or of one cell in each lane.
template <class Real, class Float = float>
struct Fields {
  Float* first;

  SUNMESH_INLINE Float* row(int field) const {
    return first + static_cast<std::ptrdiff_t>(field) * group_size;
  }
  SUNMESH_INLINE Fields from(int field) const { return {row(field)}; }
  SUNMESH_INLINE Real operator[](int field) const { return load<Real>(row(field)); }
  SUNMESH_INLINE void set(int field, Real value) const { store(row(field), value); }
  SUNMESH_INLINE void add(int field, Real value) const { set(field, (*this)[field] + value); }
};

template <class Real, class Float>
SUNMESH_INLINE Fields<Real, Float> fields_of(Float* groups, int fields_per_cell, int cell) {
  return {groups + static_cast<std::ptrdiff_t>(cell / group_size) * fields_per_cell * group_size +
          cell % group_size};
}

}  // namespace sunmesh::kernel
