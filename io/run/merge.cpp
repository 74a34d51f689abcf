#include "io/run/merge.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <set>
#include <system_error>

#include "base/log.hpp"
#include "io/run/assemble.hpp"
#include "io/run/finished_run.hpp"
#include "io/run/manifest.hpp"
#include "io/store/output_folder.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;

/// The attempts of each shard of one job array.
using Shards = std::map<int, std::vector<Part>>;

/// By the number of shards in the array.
std::map<int, Shards> find_arrays(const fs::path& output) {
  std::map<int, Shards> arrays;
  for (Part& part : open_parts(store_folder(output), "shard-")) {
    arrays[part.label().shards][part.label().index].push_back(std::move(part));
  }
  return arrays;
}

/// "shard 3", or "shards 0, 3, 10-99"
std::string named(const std::set<int>& shards) {
  std::vector<std::string> items;
  for (auto shard = shards.begin(); shard != shards.end(); ++shard) {
    int last = *shard;
    while (shards.contains(last + 1)) ++last;
    const bool long_range = last - *shard >= 9;
    items.push_back(long_range ? fmt::format("{}-{}", *shard, last) : std::to_string(*shard));
    if (long_range) shard = shards.find(last);
  }
  return fmt::format("shard{} {}", shards.size() == 1 ? "" : "s", fmt::join(items, ", "));
}

using ShardsByRun = std::map<RunIdentity, std::set<int>>;

/// Not by equality: an earlier release recorded less of the same run.
std::set<int>& run_of(const Part& part, ShardsByRun& runs) {
  const RunIdentity own = essentials(part.label().identity);
  for (auto& [identity, members] : runs) {
    if (identity == own || differences(identity, own).empty()) return members;
  }
  return runs[own];
}

/// Empty if all shards are from the same settings and input.
std::string find_strangers(int count, const Shards& shards) {
  ShardsByRun runs;
  for (const auto& [index, attempts] : shards) {
    for (const Part& part : attempts) run_of(part, runs).insert(index);
  }
  const auto most = std::ranges::max_element(
      runs, {}, [](const auto& run) { return std::pair(run.second.size(), -*run.second.begin()); });
  std::vector<std::string> faults;
  for (const auto& [identity, members] : runs) {
    if (identity == most->first) continue;
    faults.push_back(fmt::format(
        "{} of {}: from another configuration or input than {}, differing in {}", named(members),
        count, named(most->second), differences(identity, most->first)));
  }
  return fmt::format("{}", fmt::join(faults, "; "));
}

/// Empty if every shard has all its blocks.
std::string find_gaps(int count, const Shards& shards) {
  std::set<int> missing;
  std::set<int> unfinished;
  for (int index = 0; index < count; ++index) {
    const auto shard = shards.find(index);
    if (shard == shards.end()) {
      missing.insert(index);
    } else if (StoredBlocks(shard->second, StoredBlocks::Check::when_read).blocks().size() <
               shard->second[0].label().share) {
      unfinished.insert(index);
    }
  }
  std::vector<std::string> faults;
  if (!missing.empty()) faults.push_back(fmt::format("missing {} of {}", named(missing), count));
  if (!unfinished.empty())
    faults.push_back(fmt::format("unfinished {} of {}", named(unfinished), count));
  if (faults.empty()) return "";
  return fmt::format("{}. Run each with --shard I/{} --resume", fmt::join(faults, "; "), count);
}

void assemble_shards(const fs::path& output, Shards shards) {
  const std::string manifest = shards.at(0).back().manifest();
  std::vector<Part> parts;
  for (auto& [index, attempts] : shards) std::ranges::move(attempts, std::back_inserter(parts));
  assemble(output, std::move(parts), manifest, std::nullopt, Team(Launch{}));
}

/// Of several tasks that finish together, only one can make a folder: with file locks or without.
class MergeClaim {
 public:
  explicit MergeClaim(fs::path folder)
      : folder_(std::move(folder)), won_(mkdir(folder_.c_str(), 0777) == 0) {
    // The store is gone if another task has merged already.
    if (won_ || errno == EEXIST || errno == ENOENT) return;
    const int code = errno;
    throw std::system_error(code, std::generic_category(), "cannot write " + folder_.string());
  }
  MergeClaim(const MergeClaim&) = delete;
  MergeClaim& operator=(const MergeClaim&) = delete;
  ~MergeClaim() {
    if (won_) rmdir(folder_.c_str());
  }

  bool won() const { return won_; }

 private:
  fs::path folder_;
  bool won_;
};

[[noreturn]] void refuse_without_shards(const fs::path& output) {
  std::string cause = "holds no shards to merge";
  if (!fs::is_directory(output)) {
    cause = "no such folder";
  } else if (!open_parts(store_folder(output)).empty()) {
    cause += ", but an unfinished run: repeat its command with --resume";
  } else if (finished_run(output)) {
    cause += "; its maps are from a run or a merge that has already finished";
  }
  throw InputError({output.string()}, cause);
}

}  // namespace

void merge_shards(const fs::path& output) {
  if (!fs::is_directory(store_folder(output))) refuse_without_shards(output);
  const FolderLock lock(output, std::nullopt);
  std::map<int, Shards> arrays = find_arrays(output);
  if (arrays.empty()) {
    // Shards that find the maps finished leave an empty store.
    if (!fs::is_empty(store_folder(output)) || !finished_run(output)) refuse_without_shards(output);
    return note("nothing to merge: the maps in " + output.string() + " are finished");
  }
  std::vector<std::string> faults;
  std::vector<int> complete;
  ShardsByRun runs;
  for (const auto& [count, shards] : arrays) {
    std::string fault = find_strangers(count, shards);
    if (fault.empty()) fault = find_gaps(count, shards);
    if (fault.empty()) complete.push_back(count);
    faults.push_back(fault.empty() ? fmt::format("all of {} shards", count) : fault);
    run_of(shards.begin()->second[0], runs);
  }
  if (!complete.empty() && runs.size() == 1) {
    return assemble_shards(output, std::move(arrays.at(complete[0])));
  }
  if (arrays.size() == 1) throw InputError({output.string()}, faults[0]);
  throw InputError(
      {output.string()},
      fmt::format(
          "holds shards of different job arrays{}. Delete those that do not belong from {}\n  {}",
          runs.size() > 1 ? ", from another configuration or input" : "",
          store_folder(output).string(), fmt::join(faults, "\n  ")));
}

void merge_if_last(const fs::path& output, const std::string& launch, int shards) {
  const auto finished_shards = [&]() -> Shards {
    Shards found = std::move(find_arrays(output)[shards]);
    const bool all_started = std::ranges::all_of(
        found, [&](const auto& shard) { return shard.second.back().label().launch == launch; });
    return all_started && find_gaps(shards, found).empty() ? std::move(found) : Shards();
  };
  if (finished_shards().empty()) return;
  const MergeClaim claim(store_folder(output) / ("merging-" + launch));
  if (!claim.won()) return;
  const FolderLock lock(output, std::nullopt, FolderLock::IfBusy::wait);
  Shards found = finished_shards();
  if (found.empty()) return;
  const std::string strangers = find_strangers(shards, found);
  if (!strangers.empty()) throw InputError({output.string()}, strangers);
  assemble_shards(output, std::move(found));
}

}  // namespace sunmesh
