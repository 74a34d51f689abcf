#include "io/store/staging.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <iterator>
#include <random>
#include <sstream>
#include <utility>

#include "base/error.hpp"
#include "base/log.hpp"
#include "base/parallel.hpp"
#include "io/exports/embedded.hpp"
#include "io/files.hpp"
#include "io/inputs_read.hpp"
#include "io/output_file.hpp"
#include "io/report/run_report.hpp"
#include "io/store/output_folder.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;

constexpr const char* atlas_page = "atlas/index.html";

/// While there is no run.json, this list tells the next run which files are ours to remove.
fs::path journal_of(const fs::path& output) {
  return work_folder(output) / "replacing";
}

FileChecksums with_journal(FileChecksums earlier, const fs::path& output) {
  std::istringstream names(fs::exists(journal_of(output)) ? read_whole_file(journal_of(output))
                                                          : "");
  for (std::string name; std::getline(names, name);) earlier[name] = "";
  return earlier;
}

/// Names come from files that anyone can edit, and none may lead out of the folder.
bool stays_inside(const fs::path& name) {
  return !name.empty() && name.is_relative() && std::ranges::count(name, "..") == 0;
}

/// A map counts as ours even if it is damaged, or a GIS has added to it.
bool is_our_map(const fs::path& file) {
  return file.extension() == ".tif" && has_mark(file, "<Item name=\"SOFTWARE\">sunmesh ");
}

bool is_as_written(const fs::path& file, const std::string& checksum) {
  return fs::is_regular_file(file) &&
         (checksum.empty() || is_our_map(file) || file_checksum(file) == checksum);
}

/// Throws an InputError unless `file` is absent, ours, or the start of the `fresh` content.
void require_nothing_lost(const fs::path& file, bool ours, std::istream& fresh) {
  refuse_to_overwrite_input(file);
  if (ours || !fs::exists(file) || is_our_map(file)) return;
  std::ifstream old(file, std::ios::binary);
  using Bytes = std::istreambuf_iterator<char>;
  if (fs::is_regular_file(file) && old &&
      std::mismatch(Bytes(old), Bytes(), Bytes(fresh), Bytes()).first == Bytes()) {
    return;
  }
  refuse_to_overwrite_users_file(file);
}

/// The pages of an earlier atlas, and its data files, which all start alike.
FileChecksums atlas_files(const fs::path& output) {
  FileChecksums files;
  std::error_code absent;
  for (const auto& entry : fs::recursive_directory_iterator(output / "atlas/data", absent)) {
    if (entry.path().extension() == ".js" && has_mark(entry, "sunmeshData(\"")) {
      files[entry.path().lexically_relative(output)] = "";
    }
  }
  if (files.empty()) return files;
  for (const EmbeddedFile& page : embedded_files()) {
    if (page.name.starts_with("atlas/")) files[std::string(page.name)] = "";
  }
  return files;
}

/// A GIS would lay the statistics and pyramids that it made of the old map over the new one.
void set_sidecars_aside(const fs::path& map) {
  for (const char* ending : {".aux.xml", ".ovr"}) {
    const fs::path sidecar = map.string() + ending;
    if (!fs::exists(sidecar)) continue;
    fs::path aside = sidecar.string() + ".old";
    for (int copy = 2; fs::exists(aside); ++copy)
      aside.replace_extension(fmt::format("old{}", copy));
    fs::rename(sidecar, aside);
    note(fmt::format("{} is of the earlier map, and is now {}", sidecar.string(),
                     aside.filename().string()));
  }
}

void remove_with_empty_folders(const fs::path& output, const fs::path& name) {
  fs::remove(output / name);
  std::error_code not_empty;
  fs::path folder = name.parent_path();
  while (!folder.empty() && !fs::is_symlink(output / folder) &&
         fs::remove(output / folder, not_empty)) {
    folder = folder.parent_path();
  }
}

}  // namespace

void require_room_for(const fs::path& output, const std::string& name, const FileChecksums& earlier,
                      std::string_view content) {
  const FileChecksums listed = with_journal(earlier, output);
  const auto entry = listed.find(name);
  // Without the new content, a file that was cut short cannot be told from one that was changed.
  const bool ours =
      entry != listed.end() && (content.empty() || is_as_written(output / name, entry->second));
  std::istringstream fresh{std::string(content)};
  require_nothing_lost(output / name, ours, fresh);
}

fs::path staging_folder(const fs::path& output, std::uint64_t number) {
  return work_folder(output) / (number == 0 ? "staging" : fmt::format("staging-{:x}", number));
}

Staging::Staging(fs::path output)
    : output_(std::move(output)),
      number_(locks_are_missing() ? std::random_device()() + std::uint64_t{1} : 0),
      path_(staging_folder(output_, number_)) {
  // What a killed process left. Without locks, only its age tells that nobody works in it.
  const auto yesterday = fs::file_time_type::clock::now() - std::chrono::hours(24);
  std::error_code absent;
  for (const auto& entry : fs::directory_iterator(work_folder(output_), absent)) {
    if (!entry.path().filename().string().starts_with("staging")) continue;
    if (number_ == 0 || entry.last_write_time(absent) < yesterday) fs::remove_all(entry);
  }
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

FileChecksums Staging::seal() const {
  const std::vector<std::string> names = files();
  FileChecksums checksums;
  for (const std::string& name : names) checksums[name] = "";
  parallel_for(names.size(), [&](std::size_t file) {
    checksums.at(names[file]) = file_checksum(path_ / names[file]);
    File(path_ / names[file], File::Mode::read).sync();
  });
  return checksums;
}

std::vector<std::string> Staging::files_to_remove(const FileChecksums& earlier) const {
  std::vector<std::string> ours;
  for (const auto& [name, checksum] : earlier) {
    const fs::path file = output_ / name;
    if (stays_inside(name) && !is_input(file) && is_as_written(file, checksum))
      ours.push_back(name);
  }
  for (const std::string& name : files()) {
    std::ifstream fresh(path_ / name, std::ios::binary);
    require_nothing_lost(output_ / name, std::ranges::binary_search(ours, name), fresh);
  }
  return ours;
}

void Staging::replace(const std::vector<std::string>& old, const std::string& keystone) const {
  fs::remove(output_ / keystone);
  for (const std::string& name : old) {
    remove_with_empty_folders(output_, name);
    set_sidecars_aside(output_ / name);
  }
  std::vector<std::string> fresh = files();
  std::erase(fresh, keystone);
  fresh.push_back(keystone);
  for (const std::string& name : fresh) {
    fs::create_directories((output_ / name).parent_path());
    set_sidecars_aside(output_ / name);
    fs::rename(path_ / name, output_ / name);
  }
}

void Staging::publish(FileChecksums earlier) const {
  File(path_ / run_record_name, File::Mode::read).sync();
  const bool had_atlas = !atlas_files(output_).empty();
  earlier.merge(atlas_files(output_));
  const bool had_report =
      fs::exists(output_ / report_name) && has_mark(output_ / report_name, report_mark);
  if (had_report) earlier[report_name] = "";
  const std::vector<std::string> old = files_to_remove(with_journal(std::move(earlier), output_));
  write_file(journal_of(output_),
             fmt::format("{}\n{}\n", fmt::join(old, "\n"), fmt::join(files(), "\n")));
  replace(old, run_record_name);
  fs::remove(journal_of(output_));
  if (had_atlas) note("removed the atlas of the earlier maps; `sunmesh atlas` makes a new one");
  if (had_report) note("removed the report of the earlier maps; `sunmesh report` makes a new one");
}

void Staging::publish_atlas() const {
  replace(files_to_remove(atlas_files(output_)), atlas_page);
}

}  // namespace sunmesh
