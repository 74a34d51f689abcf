#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "base/calendar.hpp"
#include "host/config/config.hpp"
#include "io/stations/read_stations.hpp"

namespace sunmesh::test {

inline constexpr int jst = 9 * seconds_per_hour;

/// A folder that goes away with the test.
class TempDir {
 public:
  TempDir();
  ~TempDir();
  TempDir(const TempDir&) = delete;
  TempDir& operator=(const TempDir&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::string operator/(const std::string& name) const { return path_ / name; }
  /// Writes a file, and the folders above it, and returns its path.
  std::string write(const std::string& name, const std::string& content) const;

 private:
  std::filesystem::path path_;
};

std::string read_file(const std::filesystem::path& file);

/// A file of the source tree, such as "configs/demo.toml".
std::string source_file(const std::string& name);
/// A file under SUNMESH_DATA, the real data that is no part of the project.
std::string data_file(const std::string& name);
bool have_data();

#define SKIP_WITHOUT_DATA() \
  if (!::sunmesh::test::have_data()) GTEST_SKIP() << "no real data: set SUNMESH_DATA"

struct Outcome {
  int status = 0;  ///< 128 + the signal, if one ended it.
  std::string out;
  std::string err;
};

std::string sunmesh_binary();
Outcome run_program(const std::vector<std::string>& command);
Outcome run_sunmesh(std::vector<std::string> arguments);

/// From "key=value" strings, as --set takes them.
Config config_of(const std::vector<std::string>& assignments);
Config config_in(const std::string& toml_file);

/// The message of the InputError that `action` throws, or "no error".
std::string input_error_of(const std::function<void()>& action);

}  // namespace sunmesh::test
