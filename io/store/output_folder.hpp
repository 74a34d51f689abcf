#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/files.hpp"

namespace sunmesh {

inline constexpr const char* run_record_name = "run.json";

/// Where the block store of an output folder lies.
std::filesystem::path store_folder(const std::filesystem::path& output);
std::filesystem::path staging_folder(const std::filesystem::path& output);

/// The right to write into an output folder. The system takes it back if the process dies.
class FolderLock {
 public:
  enum class IfBusy { fail, wait };

  /// For all of the folder, or for one shard, beside which other shards can work. Makes the folder.
  FolderLock(std::filesystem::path output, std::optional<int> shard, IfBusy if_busy = IfBusy::fail);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

 private:
  std::filesystem::path output_;
  bool whole_;
  std::optional<File> file_;
};

/// A hidden folder in which a set of outputs is made, to replace the last set all at once.
/// Hold the lock on the whole folder first.
class Staging {
 public:
  explicit Staging(std::filesystem::path output);
  Staging(const Staging&) = delete;
  Staging& operator=(const Staging&) = delete;
  ~Staging();

  const std::filesystem::path& path() const { return path_; }
  /// What it holds, relative to path() and sorted.
  std::vector<std::string> files() const;
  /// Waits until those files are on the disk, so that not even a power cut leaves half a map.
  void sync() const;

  /// Removes the `earlier` files, then moves the new ones in. run.json goes first and comes last,
  /// so a kill never leaves files of two runs, and leaves run.json only beside a whole set.
  void publish(std::vector<std::string> earlier) const;

 private:
  std::filesystem::path output_;
  std::filesystem::path path_;
};

}  // namespace sunmesh
