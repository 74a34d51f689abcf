#pragma once

// The places within an output folder, and the lock that keeps two runs apart in it.

#include <filesystem>
#include <optional>

#include "io/files.hpp"

namespace sunmesh {

inline constexpr const char* run_record_name = "run.json";

/// The hidden folder for unfinished work.
std::filesystem::path work_folder(const std::filesystem::path& output);
/// Where the block store of an output folder lies.
std::filesystem::path store_folder(const std::filesystem::path& output);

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

/// Whether a FolderLock has found that its file system has none, and went on without.
bool locks_are_missing();

}  // namespace sunmesh
