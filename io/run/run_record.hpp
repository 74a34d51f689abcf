#pragma once

// run.json, written and read back.

#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

#include "grid/grid.hpp"
#include "host/products/product.hpp"

// run.json: the parts of it that are read back, each beside the code that writes it.

namespace sunmesh {

inline constexpr int run_record_version = 1;

/// DIR/run.json. Throws an InputError if it is missing, damaged or from a later release.
nlohmann::json read_run_record(const std::filesystem::path& folder);
std::string run_record_text(const nlohmann::json& run);

void record_config(nlohmann::json& run, const Config& config);
/// As they were given, with paths that hold from any working folder.
Settings settings_of_run(const nlohmann::json& run);

void record_maps(nlohmann::json& run, const std::vector<MapSpec>& maps);
std::vector<MapSpec> maps_of_run(const nlohmann::json& run);

void record_grid(nlohmann::json& run, const Grid& grid);
Grid grid_of_run(const nlohmann::json& run);

}  // namespace sunmesh
