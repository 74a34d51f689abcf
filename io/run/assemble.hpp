#pragma once

// The last step of every run: stored blocks become GeoTIFFs, exports and run.json.

#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <span>
#include <string>

#include "io/run/team.hpp"
#include "io/store/block_store.hpp"

namespace sunmesh {

/// What the process that assembles knows of the work before it, if it took part.
struct Effort {
  double compute_s = 0;
  double store_s = 0;
  double total_s = 0;
  double kernel_s = 0;  ///< See Engine::kernel_seconds.
  std::size_t resumed_blocks = 0;
  int processes = 1;
};

/// Turns a complete store into maps, stations.csv, exports and run.json, puts them in the place of
/// the earlier ones, and clears the store away. The leader must hold the lock on the whole folder.
/// Ranks share the maps among them; those beyond the number of maps need no `parts`.
void assemble(const std::filesystem::path& output, std::vector<Part> parts,
              const std::string& manifest, const std::optional<Effort>& effort, const Team& team);

/// Adds to run.json how many cells lie far from every station, and warns of them.
void record_far_cells(nlohmann::json& run, std::uint64_t far);

/// Throws an InputError if an input or a file of the user's lies where a map, stations.csv or
/// run.json is to go.
void require_room_for_run(const std::filesystem::path& output, const std::string& manifest);

}  // namespace sunmesh
