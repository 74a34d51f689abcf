// Compiled once for each SIMD target. It calls nothing but inlined code: a shared function built
// here with AVX-512 could be the copy that the linker gives to everyone.

#include "kernels/cpu/simd_kernels.hpp"

#include "kernels/accumulate.hpp"
#include "kernels/best_plane.hpp"
#include "kernels/cpu/lanes.hpp"
#include "kernels/finish.hpp"
#include "kernels/stepwise.hpp"

#ifdef SUNMESH_HIGHWAY_TARGET
static_assert(HWY_TARGET == SUNMESH_HIGHWAY_TARGET, "the flags selected another SIMD target");
#endif

namespace sunmesh::kernel {
namespace {

using HWY_NAMESPACE::Lanes;
using Floats = SimdKernels::Floats;

/// Month by month, so that the stations' month stays in the cache for all the cells.
template <template <class, class> class Skies, bool shaded>
SUNMESH_INLINE void walk_months(const CellsView<HostMemory>& cells,
                                const TableView<HostMemory>& table, Floats sums) {
  for (int stretch = 0; stretch < table.stretch_count; ++stretch) {
    for (int index = 0; index < cells.count; index += Lanes::count) {
      accumulate<Lanes, Skies, shaded>(cells, table, sums, index, stretch);
    }
  }
}

template <template <class, class> class Skies, bool shaded>
__attribute__((flatten, noinline)) void accumulate_cells(const CellsView<HostMemory>& cells,
                                                         const TableView<HostMemory>& table,
                                                         Floats sums) {
  walk_months<Skies, shaded>(cells, table, sums);
}

/// The default job: the tilt curve alone, in the open, under a given sky. With that spelled out in
/// copies that no store can reach, the compiler leaves every other case out of the hour loop.
template <template <class, class> class Skies, SkyModel model>
__attribute__((flatten, noinline)) void accumulate_default(CellsView<HostMemory> cells,
                                                           TableView<HostMemory> table,
                                                           Floats sums) {
  SkyCoefficients sky = table.model[0];
  sky.model = model;
  table.model = HostMemory::span<const SkyCoefficients>(&sky);
  cells.layout.planes = 0;
  cells.layout.curve = true;
  walk_months<Skies, false>(cells, table, sums);
}

/// False if the table is of another sky.
template <SkyModel model>
bool accumulate_under(const CellsView<HostMemory>& cells, const TableView<HostMemory>& table,
                      bool by_step, Floats sums) {
  if (table.model[0].model != model) return false;
  const auto kernel =
      by_step ? accumulate_default<BlendedSteps, model> : accumulate_default<SpreadMonth, model>;
  kernel(cells, table, sums);
  return true;
}

void accumulate_all(const CellsView<HostMemory>& cells, const TableView<HostMemory>& table,
                    bool by_step, Floats sums) {
  if (table.sighted) {
    accumulate_cells<MeanDays, true>(cells, table, sums);
    return;
  }
  const bool shaded = cells.layout.shaded;
  if (!shaded && cells.layout.planes == 0 && cells.layout.curve &&
      (accumulate_under<SkyModel::perez>(cells, table, by_step, sums) ||
       accumulate_under<SkyModel::perez_1987>(cells, table, by_step, sums))) {
    return;
  }
  const auto kernel =
      by_step
          ? (shaded ? accumulate_cells<BlendedSteps, true> : accumulate_cells<BlendedSteps, false>)
          : (shaded ? accumulate_cells<SpreadMonth, true> : accumulate_cells<SpreadMonth, false>);
  kernel(cells, table, sums);
}

__attribute__((flatten)) void finish_all(const CellsView<HostMemory>& cells, Floats sums,
                                         Floats results) {
  for (int index = 0; index < cells.count; index += Lanes::count) {
    Finisher<Lanes>(cells, sums, results, index).run();
  }
}

template <template <class, class> class Skies>
__attribute__((flatten, noinline)) void step_cells(const CellsView<HostMemory>& cells,
                                                   const TableView<HostMemory>& table, Floats sums,
                                                   Span<std::int64_t, HostMemory> region) {
  for (int stretch = 0; stretch < table.stretch_count; ++stretch) {
    for (int index = 0; index < cells.count; index += Lanes::count) {
      step_through<Lanes, Skies>(cells, table, sums, region, index, stretch);
    }
  }
}

void step_all(const CellsView<HostMemory>& cells, const TableView<HostMemory>& table, bool by_step,
              Floats sums, Span<std::int64_t, HostMemory> region) {
  (by_step ? step_cells<BlendedSteps> : step_cells<SpreadMonth>)(cells, table, sums, region);
}

__attribute__((flatten)) void finish_all_steps(const CellsView<HostMemory>& cells, Floats sums,
                                               Floats results, SkyModel model) {
  for (int index = 0; index < cells.count; index += Lanes::count) {
    finish_steps<Lanes>(cells, sums, results, index);
    if (cells.layout.times_of_day > 0) PlaneSearch<Lanes>(cells, sums, results, index, model).run();
  }
}

__attribute__((flatten)) void trace_runs(const ReliefView<HostMemory>& relief, int runs) {
  trace_all<Lanes>(relief, runs, Lanes::count);
}

__attribute__((flatten)) void sweep_azimuth(const SweepView<HostMemory>& view, int azimuth,
                                            HullPoint* room) {
  sweep_lines(view, azimuth, room);
}

}  // namespace

const SimdKernels SUNMESH_KERNELS_NAME{accumulate_all,   finish_all, step_all,
                                       finish_all_steps, trace_runs, sweep_azimuth};

}  // namespace sunmesh::kernel
