#pragma once

// From a slot's sums to what is reported of it.

#include "kernels/hours.hpp"

namespace sunmesh::kernel {

/// A slot on the horizontal, once the cell's sky view and albedo are taken into account.
template <class Real>
struct LevelGround {
  Real ghi, dhi, dni;
  SpreadLight<Real> spread;
};

template <class Real>
SUNMESH_INLINE Real sky_view(const Cell<Real>& cell) {
  return cell.view({Real(0.0F), Real(0.0F), Real(1.0F)}).sky;
}

/// Shaded ground reflects less, in step with what it receives.
template <class Real>
SUNMESH_INLINE LevelGround<Real> level_ground(const Cell<Real>& cell, const Totals<Real>& totals,
                                              Real view) {
  const Real dhi = totals.circumsolar + totals.spread.isotropic * view;
  const Real ghi = totals.beam + dhi;
  const Real own_albedo = cell.fields[CellField::albedo];
  const Real stations_albedo = totals.spread.reflected / max(totals.open_global, Real(1e-20F));
  const Real albedo = select(own_albedo < Real(0.0F), stations_albedo, own_albedo);
  return {ghi, dhi, totals.dni, {totals.spread.isotropic, totals.spread.horizon, albedo * ghi}};
}

/// The results of one cell, or of one in each lane.
template <class Real>
struct Results {
  Layout layout;
  float* first;
  std::ptrdiff_t cell_count;

  SUNMESH_INLINE void set_row(int row, Real value) const { store(first + row * cell_count, value); }
  SUNMESH_INLINE void set(int field, int slot, Real value) const {
    set_row(layout.result_row(field, slot), value);
  }

  SUNMESH_INLINE void set_level(int slot, const LevelGround<Real>& level) const {
    set(ResultField::ghi, slot, level.ghi);
    set(ResultField::dhi, slot, level.dhi);
    set(ResultField::dni, slot, level.dni);
  }

  SUNMESH_INLINE void set_plane(int plane, int slot, const Parts<Real>& parts) const {
    const int field = layout.plane_result(plane);
    set(field, slot, max(parts.total(), Real(0.0F)));
    if (!layout.components) return;
    set(field + 1, slot, parts.beam);
    set(field + 2, slot, parts.circumsolar);
    set(field + 3, slot, parts.isotropic);
    set(field + 4, slot, parts.horizon);
    set(field + 5, slot, parts.ground);
  }
};

}  // namespace sunmesh::kernel
