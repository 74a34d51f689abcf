#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/run/job.hpp"
#include "io/store/block_store.hpp"

namespace sunmesh {

/// What is known of a run before its first block.
struct Manifest {
  RunIdentity identity;
  /// run.json so far, and stations.csv: all that the assemble step needs besides the blocks.
  std::string encoded;
  std::vector<std::filesystem::path> inputs;
};

Manifest describe(const Job& job);

/// Sixteen hex digits.
std::string run_id(const RunIdentity& identity);

/// Such as: model.sky ("perez" against "hay"); empty if the two are the same.
std::string differences(const RunIdentity& one, const RunIdentity& other);

}  // namespace sunmesh
