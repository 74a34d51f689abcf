#include "io/store/output_folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include <atomic>
#include <cerrno>
#include <utility>

#include "base/log.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;

std::atomic<bool> went_without_lock = false;

/// A shard locks the byte of its number. False if another process is in the way.
bool take_lock(const File& file, std::optional<int> shard, bool wait) {
  struct flock range{};
  range.l_type = F_WRLCK;
  range.l_whence = SEEK_SET;
  range.l_start = shard.value_or(0);
  range.l_len = shard ? 1 : 0;
  while (fcntl(file.descriptor(), wait ? F_OFD_SETLKW : F_OFD_SETLK, &range) != 0) {
    if (errno == EAGAIN || errno == EACCES) return false;
    if (errno == EINTR) continue;
    warn(
        "this file system has no locks: see to it that only one run writes into the output folder");
    went_without_lock = true;
    break;
  }
  return true;
}

/// The last holder removes the file, and may have done so after we opened it.
bool still_in_place(const File& file) {
  struct stat opened{};
  struct stat named{};
  return fstat(file.descriptor(), &opened) == 0 && stat(file.path().c_str(), &named) == 0 &&
         opened.st_ino == named.st_ino;
}

}  // namespace

fs::path work_folder(const fs::path& output) {
  return output / ".sunmesh";
}

fs::path store_folder(const fs::path& output) {
  return work_folder(output) / "blocks";
}

bool locks_are_missing() {
  return went_without_lock;
}

FolderLock::FolderLock(fs::path output, std::optional<int> shard, IfBusy if_busy)
    : output_(std::move(output)), whole_(!shard) {
  constexpr int attempts = 20;
  for (int attempt = 1; !file_ || !still_in_place(*file_); ++attempt) {
    std::error_code error;
    fs::create_directories(work_folder(output_), error);
    if (error) throw std::system_error(error, "cannot write into " + output_.string());
    try {
      file_.emplace(work_folder(output_) / "lock", File::Mode::update);
    } catch (const std::system_error& failure) {
      if (failure.code() != std::errc::no_such_file_or_directory || attempt >= attempts) throw;
      continue;
    }
    if (!take_lock(*file_, shard, if_busy == IfBusy::wait)) {
      throw std::runtime_error(fmt::format(
          "another sunmesh is writing into {}. Wait for it, or choose another output folder",
          output_.string()));
    }
  }
}

FolderLock::~FolderLock() {
  if (!whole_) return;
  std::error_code ignored;
  fs::remove(store_folder(output_), ignored);  // like the next folder, only if it is empty
  fs::remove(file_->path(), ignored);
  file_.reset();
  fs::remove(work_folder(output_), ignored);
}

}  // namespace sunmesh
