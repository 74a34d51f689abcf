#pragma once

// `sunmesh series`: regions in, their hours out as CSV or NetCDF.

#include <filesystem>

#include "host/config/config.hpp"

namespace sunmesh {

/// NetCDF if `output` ends in .nc; "-" is standard output.
void write_series(Config config, const std::filesystem::path& output);

}  // namespace sunmesh
