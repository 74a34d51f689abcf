#pragma once

// The records that a run starts from.

#include <memory>

#include "host/records.hpp"

namespace sunmesh {

struct InputFile {
  std::string path;
  std::uint64_t bytes = 0;
  std::string checksum;  ///< "xxh3:" and 16 hex digits, of the file as it lies on disk.
};

class Background;

struct StationSet {
  std::vector<Station> stations;  ///< Sorted by id; each has a position and some values.
  std::vector<InputFile> files;   ///< Sorted by path.
  std::vector<LeftOut> left_out;
  std::vector<std::string>
      skipped_values;  ///< "file:line: cause", under stations.on_error = "skip".
  /// The nodes of [background] around the places to be mapped; see load_background().
  std::shared_ptr<const Background> background;
};

}  // namespace sunmesh
