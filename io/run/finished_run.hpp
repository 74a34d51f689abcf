#pragma once

// What an output folder holds of an earlier run.

#include <filesystem>
#include <optional>
#include <string>

#include "io/store/staging.hpp"

namespace sunmesh {

/// The files that its run.json lists, and run.json itself. None if that is missing or damaged.
FileChecksums earlier_files(const std::filesystem::path& output);

/// The run_id of the run that lies finished in `output`, with all of its files whole.
std::optional<std::string> finished_run(const std::filesystem::path& output);

}  // namespace sunmesh
