#pragma once

#include <optional>

#include "io/config/settings.hpp"
#include "io/run/launch.hpp"

namespace sunmesh {

struct RunOptions {
  std::optional<Shard> shard;
  bool resume = false;
  bool dry_run = false;
};

/// `sunmesh run`: alone, as a shard, or as one rank or task of a job.
void run_maps(const Settings& settings, const RunOptions& options);

}  // namespace sunmesh
