#pragma once

// The web atlas of a finished run: static files that need no server.

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace sunmesh {

struct AtlasOptions {
  std::string title;
  std::optional<std::string> credit;  ///< In place of the run's.
  std::optional<int> year;            ///< Of the stations' hourly graphs.
  std::vector<std::string> stations;  ///< Where the run's station files are now.
};

/// Writes the static site `folder`/atlas for the finished run in `folder`. An earlier site stays
/// until the new one is whole.
void write_atlas(const std::filesystem::path& folder, const AtlasOptions& options);

}  // namespace sunmesh
