#pragma once

// Joins the shards of a job array.

#include <filesystem>
#include <string>

namespace sunmesh {

/// Makes the maps from the shards in `output`. Throws an InputError that names the shards which are
/// missing, unfinished or from another run.
void merge_shards(const std::filesystem::path& output);

/// For the tasks of one Slurm step, which are its `shards`: the last to finish merges.
void merge_if_last(const std::filesystem::path& output, const std::string& launch, int shards);

}  // namespace sunmesh
