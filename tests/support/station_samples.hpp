#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "host/records.hpp"

namespace sunmesh::test {

struct SampleFile {
  std::string name;
  std::string text;
};

/// One made-up station written in one format, by code that shares nothing with the readers.
struct StationSample {
  std::vector<SampleFile> files;      ///< The values first, then any list of stations.
  std::vector<std::string> settings;  ///< What the format lacks, as --set takes it.
  Station station;                    ///< What a reader must find. It may find more elements.
};

/// "metpv20", "jma_hours" and so on.
std::vector<std::string> sample_formats();
StationSample make_sample(std::string_view name, unsigned seed);

}  // namespace sunmesh::test
