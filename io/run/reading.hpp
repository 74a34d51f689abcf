#pragma once

// What decides how a run's input files are read, beyond their own bytes.

#include <string>

#include "io/run/inputs.hpp"
#include "io/run/job.hpp"

namespace sunmesh {

/// A checksum of the file names that stand for stations or times, of what sidecars declare about
/// rasters, and of the data sets that are folders. Moving the files does not change it.
std::string reading_checksum(const Job& job, const InputsByKey& inputs);

}  // namespace sunmesh
