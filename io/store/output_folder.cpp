#include "io/store/output_folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <sstream>

#include "base/error.hpp"
#include "base/log.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;

fs::path work_folder(const fs::path& output) {
  return output / ".sunmesh";
}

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

/// Names come from files that anyone can edit, and none may lead out of the folder.
bool stays_inside(const fs::path& name) {
  return !name.empty() && name.is_relative() && std::ranges::count(name, "..") == 0;
}

void remove_output(const fs::path& output, const fs::path& name) {
  if (!stays_inside(name)) return;
  std::error_code ignored;
  if (!fs::is_directory(output / name)) fs::remove(output / name);
  // A GIS would lay its old statistics and pyramids over the new map.
  for (const char* sidecar : {".aux.xml", ".ovr"}) fs::remove((output / name) += sidecar, ignored);
  fs::path folder = name.parent_path();
  while (!folder.empty() && !fs::is_symlink(output / folder) &&
         fs::remove(output / folder, ignored)) {
    folder = folder.parent_path();
  }
}

}  // namespace

fs::path store_folder(const fs::path& output) {
  return work_folder(output) / "blocks";
}

fs::path staging_folder(const fs::path& output) {
  return work_folder(output) / "staging";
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

Staging::Staging(fs::path output) : output_(std::move(output)), path_(staging_folder(output_)) {
  fs::remove_all(path_);
  fs::create_directories(path_);
}

Staging::~Staging() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

std::vector<std::string> Staging::files() const {
  std::vector<std::string> names;
  for (const auto& entry : fs::recursive_directory_iterator(path_)) {
    if (!entry.is_directory()) names.push_back(entry.path().lexically_relative(path_));
  }
  std::ranges::sort(names);
  return names;
}

void Staging::sync() const {
  for (const std::string& name : files()) File(path_ / name, File::Mode::read).sync();
}

void Staging::publish(std::vector<std::string> earlier) const {
  std::vector<std::string> fresh = files();
  File(path_ / run_record_name, File::Mode::read).sync();
  std::erase(fresh, run_record_name);

  // While there is no run.json, this list tells the next run which files are ours to remove.
  const fs::path journal = work_folder(output_) / "replacing";
  std::istringstream interrupted(fs::exists(journal) ? read_whole_file(journal) : "");
  for (std::string name; std::getline(interrupted, name);) earlier.push_back(name);
  const bool replaces_a_run = !earlier.empty();
  earlier.insert(earlier.end(), fresh.begin(), fresh.end());
  write_file(path_ / journal.filename(), fmt::format("{}\n", fmt::join(earlier, "\n")));
  fs::rename(path_ / journal.filename(), journal);

  fs::remove(output_ / run_record_name);
  if (replaces_a_run && fs::exists(output_ / "atlas/index.html")) {
    fs::remove_all(output_ / "atlas");
    note("removed the atlas of the earlier maps; `sunmesh atlas` makes a new one");
  }
  for (const std::string& name : earlier) remove_output(output_, name);
  fresh.emplace_back(run_record_name);
  for (const std::string& name : fresh) {
    fs::create_directories((output_ / name).parent_path());
    fs::rename(path_ / name, output_ / name);
  }
  fs::remove(journal);
}

}  // namespace sunmesh
