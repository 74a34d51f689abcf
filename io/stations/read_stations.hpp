#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "host/records.hpp"
#include "io/config/settings.hpp"

namespace sunmesh {

struct InputFile {
  std::string path;
  std::uint64_t bytes = 0;
  std::string checksum;  ///< "xxh3:" and 16 hex digits, of the file as it lies on disk.
};

struct StationSet {
  std::vector<Station> stations;  ///< Sorted by id; each has a position and some values.
  std::vector<InputFile> files;   ///< Sorted by path.
  std::vector<LeftOut> left_out;
  std::vector<std::string>
      skipped_values;  ///< "file:line: cause", under stations.on_error = "skip".
};

enum class ReadScope {
  everything,
  for_maps,  ///< Of a Series, drops what no map needs (wind, extras), to save time and memory.
  raw,  ///< For diagnosis: no value is judged or clamped, and any column of numbers is an extra.
};

/// Reads, joins and checks everything that [stations] names.
StationSet read_stations(const Settings& settings, ReadScope scope = ReadScope::everything);

}  // namespace sunmesh
