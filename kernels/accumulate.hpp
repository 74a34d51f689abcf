#pragma once

// The first kernel: adds one month of one cell to its running sums.

#include "kernels/mean_days.hpp"
#include "kernels/tilt_curve.hpp"

namespace sunmesh::kernel {

template <class Real>
SUNMESH_INLINE void add_totals(const Totals<Real>& totals, const Fields<Real>& sums) {
  sums.add(SumField::dni, totals.dni);
  sums.add(SumField::beam, totals.beam);
  sums.add(SumField::circumsolar, totals.circumsolar);
  sums.add(SumField::isotropic, totals.spread.isotropic);
  sums.add(SumField::horizon, totals.spread.horizon);
  sums.add(SumField::reflected, totals.spread.reflected);
  sums.add(SumField::open_global, totals.open_global);
}

/// `Skies` is BlendedSteps, SpreadMonth or MeanDays.
template <class Real, template <class, class> class Skies, bool shaded, class Memory>
SUNMESH_INLINE void accumulate(const CellsView<Memory>& cells, const TableView<Memory>& table,
                               Span<float, Memory> all_sums, int index, int stretch) {
  const Receiver<Real> cell(cells, index);
  const Layout layout = cells.layout;
  const SkyModel model = table.model[0].model;
  const bool disc = layout.curve && model == SkyModel::perez_1987;
  const Real equatorward = cell.equatorward();
  Skies<Real, TableView<Memory>> skies(cell, table, stretch);
  const Stretch month = table.stretches[stretch];
  for (int interval = month.first_interval; interval < month.end_interval; ++interval) {
    const Fields<Real> sums = fields_of<Real>(all_sums.data(), layout.sums_per_cell(), index)
                                  .from(table.intervals[interval].slot * layout.sum_fields());
    TiltBins<Real> bins(cells.knots.data(), sums);
    DiscLight<Real> discs;
    const auto add_direct = [&](const DirectLight<Real>& light) {
      if (layout.curve) {
        const Meridional<Real> sun{light.sun.up, light.sun.north * equatorward};
        bins.add(sun, disc ? light.beam : light.beam + light.circumsolar);
        if (disc) [[unlikely]] {
          discs.add(sun, light.circumsolar);
        }
      }
      for (int plane = 0; plane < layout.planes; ++plane) {
        const DirectParts<Real> direct = direct_on_plane(model, light, cell.normal(plane));
        sums.add(layout.plane_sum(plane), direct.beam);
        sums.add(layout.plane_sum(plane) + 1, direct.circumsolar);
      }
    };
    const auto track_done = [&] {
      if (disc) discs.move_to_bins(cells.knots.data(), sums);
    };
    add_totals(walk<shaded>(cell, table, skies, interval, add_direct, track_done), sums);
  }
}

}  // namespace sunmesh::kernel
