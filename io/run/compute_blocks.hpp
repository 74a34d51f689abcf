#pragma once

// A run's main loop.

#include <span>

#include "io/run/job.hpp"
#include "io/store/block_store.hpp"

namespace sunmesh {

/// Computes every map for `blocks`, a batch at a time, into `part`. Returns the seconds that it
/// waited for the store.
double compute_blocks(const Job& job, std::span<const Block> blocks, PartWriter& part,
                      bool show_progress);

}  // namespace sunmesh
