#pragma once

// A run's description, which travels with its first shard to the merge.

#include <string>

#include "io/run/identity.hpp"
#include "io/run/job.hpp"

namespace sunmesh {

/// What is known of a run before its first block.
struct Manifest {
  RunIdentity identity;
  /// run.json so far, and stations.csv: all that the assemble step needs besides the blocks.
  std::string encoded;
};

Manifest describe(const Job& job);

/// Whether the finished maps that `run` describes are those that the manifest asks for.
bool same_maps(const Manifest& manifest, const nlohmann::json& run);

}  // namespace sunmesh
