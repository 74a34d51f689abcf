#pragma once

// What a run would need, told before it starts.

#include <filesystem>
#include <span>
#include <string>

#include "io/run/job.hpp"

namespace sunmesh {

/// Checks the rasters under `blocks`, and tells what computing them would take.
std::string dry_run(const Job& job, std::span<const Block> blocks);

/// Warns if the disk under `output` looks too small for `blocks` and their maps.
void check_free_space(const Job& job, std::span<const Block> blocks,
                      const std::filesystem::path& output);

}  // namespace sunmesh
