#pragma once

// Where each number lies. Cells come in groups, and a group keeps each field as one row of
// group_size floats: a SIMD load on the CPU, a coalesced one on the GPU.

#include <cstddef>

#include "kernels/physics/terrain.hpp"

namespace sunmesh::kernel {

inline constexpr int group_size = 16;

/// The tilt curve has a knot every 10 degrees, from 60 towards the pole to 90 towards the equator.
inline constexpr int knot_count = 16;
inline constexpr int level_knot = 6;
inline constexpr float knot_spacing_degrees = 10;

/// A negative albedo or pressure leaves it to the stations.
struct CellField {
  enum : int { sin_latitude, cos_latitude, sin_longitude, cos_longitude, albedo, pressure, count };
};

/// A slot's running sums, Wh/m2.
struct SumField {
  enum : int {
    dni,
    beam,         ///< On the horizontal.
    circumsolar,  ///< Likewise.
    isotropic,
    horizon,
    reflected,
    open_global,    ///< Without shading.
    direct_up,      ///< Beam and circumsolar light times the sun's upward component.
    direct_toward,  ///< The same for its component towards the equator.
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

  SUNMESH_INLINE int normal(int plane) const { return CellField::count + 3 * plane; }
  SUNMESH_INLINE int horizon_peak() const { return normal(planes); }
  SUNMESH_INLINE int horizon_sines() const { return horizon_peak() + 1; }
  SUNMESH_INLINE int cell_fields() const {
    return shaded ? horizon_sines() + horizon_azimuths + 1 : normal(planes);
  }

  /// The part of direct_up, and next of direct_toward, that was behind the knot's plane.
  static SUNMESH_INLINE int behind(int knot) { return SumField::count + 2 * knot; }
  /// Beam, and next circumsolar.
  SUNMESH_INLINE int plane_sum(int plane) const {
    return behind(curve ? knot_count : 0) + 2 * plane;
  }
  SUNMESH_INLINE int sum_fields() const { return plane_sum(planes); }
  /// After the slots' sums come those of the whole period, then two fields for each knot's sky.
  SUNMESH_INLINE int sums_per_cell() const { return (slots + 1) * sum_fields() + 2 * knot_count; }

  SUNMESH_INLINE int plane_result(int plane) const {
    return ResultField::count + plane * (components ? 6 : 1);
  }
  /// Results are rows over all cells. Slot number `slots` is the whole period.
  SUNMESH_INLINE int result_row(int field, int slot) const { return field * (slots + 1) + slot; }
  SUNMESH_INLINE int sky_view_row() const { return result_row(plane_result(planes), 0); }
  SUNMESH_INLINE int result_rows() const { return sky_view_row() + 1; }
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
