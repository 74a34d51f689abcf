#pragma once

#include <gmock/gmock.h>
#include <iconv.h>

#include <numeric>
#include <sstream>
#include <string>
#include <vector>

#include "io/stations/read_stations.hpp"
#include "io/stations/write_table.hpp"
#include "tests/support/station_samples.hpp"
#include "tests/support/support.hpp"

namespace sunmesh::test {

using testing::AllOf;
using testing::HasSubstr;
using Texts = std::vector<std::string>;

inline StationSet read_paths(const Texts& paths, const Texts& assignments = {},
                             ReadScope scope = ReadScope::everything) {
  Config settings = config_of(assignments);
  settings.stations.paths = {paths.begin(), paths.end()};
  return read_stations(settings, scope);
}

inline StationSet read_files(const std::vector<SampleFile>& files, const Texts& assignments = {}) {
  const TempDir folder;
  Texts paths;
  for (const SampleFile& file : files) paths.push_back(folder.write(file.name, file.text));
  return read_paths(paths, assignments);
}

inline StationSet read_text(const std::string& text, const Texts& assignments = {}) {
  return read_files({{"t.csv", text}}, assignments);
}

inline std::string error_of(const std::string& text, const Texts& assignments = {}) {
  return input_error_of([&] { read_text(text, assignments); });
}

/// Everything that was read, as the plain table.
inline std::string table_of(const StationSet& set) {
  std::ostringstream out;
  write_table(out, set.stations, finest_resolution(set.stations));
  return out.str();
}

inline std::string replaced(const std::string& text, const std::string& from,
                            const std::string& to) {
  std::string result;
  std::size_t start = 0;
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, start)) {
    result.append(text, start, at - start).append(to);
    start = at + from.size();
  }
  return result + text.substr(start);
}

inline std::string encoded(std::string text, const char* encoding) {
  std::string bytes(4 * text.size() + 4, '\0');
  char* in = text.data();
  char* out = bytes.data();
  std::size_t in_left = text.size();
  std::size_t out_left = bytes.size();
  iconv_t handle = iconv_open(encoding, "UTF-8");
  iconv(handle, &in, &in_left, &out, &out_left);
  iconv_close(handle);
  EXPECT_EQ(in_left, 0U) << encoding;
  bytes.resize(bytes.size() - out_left);
  return bytes;
}

inline double sum_of(const Column& column) {
  return std::accumulate(
      column.values.begin(), column.values.end(), 0.0,
      [](double sum, float value) { return is_missing(value) ? sum : sum + value; });
}

}  // namespace sunmesh::test
