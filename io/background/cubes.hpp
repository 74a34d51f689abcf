#pragma once

// The variables of a background's files, as Cubes.

#include <filesystem>
#include <memory>
#include <vector>

#include "host/background/layers.hpp"

namespace sunmesh {

/// Those that files, folders and patterns stand for.
std::vector<std::filesystem::path> background_files(
    const std::vector<std::filesystem::path>& paths);

/// Throws an InputError that names the file which cannot be read.
Cubes open_cubes(const std::vector<std::filesystem::path>& paths);

}  // namespace sunmesh
