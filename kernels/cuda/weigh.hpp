#pragma once

// Neighbours and weights on the GPU.

#include "kernels/cuda/memory.hpp"

namespace sunmesh::kernel {

/// Finds and weighs the stations of `cells` on the calling thread's GPU, and points `cells` at the
/// result, which lies in `kept`.
Weighing weigh_on_device(const Vicinity& vicinity, CellsView<DeviceMemory>& cells,
                         DeviceMemory& kept, DeviceMemory& scratch);

}  // namespace sunmesh::kernel
