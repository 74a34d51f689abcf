#pragma once

// A run with all its input read and checked, and nothing written yet.

#include <optional>
#include <vector>

#include "host/products/map_set.hpp"

namespace sunmesh {

struct Job {
  /// Throws an InputError for anything that would keep it from making maps.
  Job(const Config& asked, const std::vector<int>& gpus);

  const Config& config;
  std::optional<Session> session;
  std::optional<MapSet> maps;
  double read_s = 0;
  double prepare_s = 0;
};

/// "840 stations", "a background", or both.
std::string sources_in_words(const Climate& climate);

}  // namespace sunmesh
