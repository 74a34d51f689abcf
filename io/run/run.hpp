#pragma once

// `sunmesh run`: from a Config to a folder of maps.

#include <optional>

#include "host/config/config.hpp"
#include "io/run/launch.hpp"

namespace sunmesh {

struct RunOptions {
  std::optional<Shard> shard;
  bool resume = false;
  bool dry_run = false;
};

/// `sunmesh run`: alone, as a shard, or as one rank or task of a job.
void run_maps(const Config& config, const RunOptions& options);

}  // namespace sunmesh
