#pragma once

// What the CPU back end calls: simd_kernels.cpp, compiled once for each SIMD target.

#include "kernels/trace.hpp"

namespace sunmesh::kernel {

/// The kernels as compiled for one SIMD target.
struct SimdKernels {
  using Floats = Span<float, HostMemory>;

  void (*accumulate)(const CellsView<HostMemory>&, const TableView<HostMemory>&, bool by_step,
                     Floats sums);
  void (*finish)(const CellsView<HostMemory>&, Floats sums, Floats results);
  void (*step)(const CellsView<HostMemory>&, const TableView<HostMemory>&, bool by_step,
               Floats sums, Span<std::int64_t, HostMemory> region);
  void (*finish_steps)(const CellsView<HostMemory>&, Floats sums, Floats results, SkyModel);
  void (*trace)(const ReliefView<HostMemory>&, int runs);
  void (*sweep)(const SweepView<HostMemory>&, int azimuth, HullPoint* room);
};

extern const SimdKernels avx512_kernels;
extern const SimdKernels avx2_kernels;
extern const SimdKernels portable_kernels;

}  // namespace sunmesh::kernel
