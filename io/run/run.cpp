#include "io/run/run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iostream>
#include <nlohmann/json.hpp>
#include <utility>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "io/output_endings.hpp"
#include "io/output_file.hpp"
#include "io/run/assemble.hpp"
#include "io/run/compute_blocks.hpp"
#include "io/run/dry_run.hpp"
#include "io/run/earlier_work.hpp"
#include "io/run/finished_run.hpp"
#include "io/run/manifest.hpp"
#include "io/run/merge.hpp"
#include "io/run/progress.hpp"
#include "io/run/run_record.hpp"
#include "io/run/team.hpp"
#include "io/store/output_folder.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;

fs::path read_output(const Config& config, bool needed) {
  const auto output = config.output.directory;
  if (!output && needed)
    throw InputError("no output folder: give --output DIR or output.directory");
  fs::path existing = output.value_or("");
  while (!existing.empty() && !fs::exists(existing)) existing = existing.parent_path();
  if (!existing.empty() && !fs::is_directory(existing)) {
    config.refuse(config.output.directory,
                  fmt::format("must be a folder, but {} is a file", existing.string()));
  }
  if (output) require_folder_name(*output);
  return output.value_or(".");
}

std::vector<Block> take_share(const std::vector<Block>& blocks, Shard shard) {
  std::vector<Block> share;
  for (const std::size_t block : share_of(blocks, shard.index, shard.count)) {
    share.push_back(blocks[block]);
  }
  return share;
}

/// One process's part in a run.
class Run {
 public:
  Run(const Config& config, const RunOptions& options, const Team& team, std::string launch)
      : options_(options),
        team_(team),
        launch_(std::move(launch)),
        output_(read_output(config, !options.dry_run)),
        config_(options.resume || options.shard ? as_begun(config, store_folder(output_)) : config),
        job_(config_, team.seat().local_size > 1 ? allotted_gpus(gpu_count(), team.seat())
                                                 : std::vector<int>()),
        manifest_(describe(job_)),
        share_(take_share(job_.maps->area.blocks, options.shard.value_or(Shard{}))) {
    if (const std::string why = job_.session->engine.why_no_gpu(); !why.empty()) {
      note("taking the CPU: " + why);
    }
  }

  void check() const {
    if (!team_.leads()) return;
    if (job_.config.output.directory) require_room_for_run(output_, manifest_.encoded);
    std::cout << dry_run(job_, share_);
    check_free_space(job_, share_, output_);
  }

  void make_maps() {
    refuse_discord();
    if (options_.resume && nothing_left()) return;
    std::optional<FolderLock> lock;
    if (team_.leads()) {
      require_room_for_run(output_, manifest_.encoded);
      lock.emplace(output_, options_.shard ? std::optional(options_.shard->index) : std::nullopt);
    }
    const std::vector<Block> left = blocks_left();
    if (team_.leads()) check_free_space(job_, left, output_);
    announce(left);
    Effort effort = compute(take_share(left, {team_.rank(), team_.size()}));
    effort.resumed_blocks = share_.size() - left.size();

    if (options_.shard) {
      lock.reset();
      note(fmt::format("shard {}/{} is done. {}", options_.shard->index, options_.shard->count,
                       launch_.empty() ? "When all are, run: sunmesh merge " + output_.string()
                                       : "The last task to finish writes the maps"));
      if (!launch_.empty()) merge_if_last(output_, launch_, options_.shard->count);
    } else {
      effort.total_s = watch_.seconds();
      const bool writes = std::cmp_less(team_.rank(), job_.maps->specs().size());
      assemble(output_, writes ? open_parts(store_folder(output_)) : std::vector<Part>(),
               manifest_.encoded, effort, team_);
    }
  }

 private:
  void refuse_discord() const {
    const std::uint64_t id = std::stoull(run_id(manifest_.identity), nullptr, 16);
    const std::vector<std::uint64_t> ids = team_.gather(id);
    const auto stranger = std::ranges::find_if(ids, [&](auto other) { return other != ids[0]; });
    if (stranger == ids.end()) return;
    throw InputError(
        fmt::format("rank {} has other settings or input than rank 0. For separate "
                    "runs under one launcher, set run.launcher = \"none\"",
                    stranger - ids.begin()));
  }

  /// True if --resume finds the maps finished. It refuses if they are from another run.
  bool nothing_left() const {
    std::vector<std::uint8_t> finished = {0};
    const bool makes_maps = !options_.shard || !launch_.empty();
    if (team_.leads() && open_parts(store_folder(output_)).empty()) {
      const std::optional<std::string> id = finished_run(output_);
      finished[0] = id && same_maps(manifest_, read_run_record(output_)) ? 1 : 0;
      if (id && finished[0] == 0 && makes_maps) {
        throw InputError({output_.string()},
                         "cannot resume: the inputs or settings have changed since the run that "
                         "lies finished here. Without --resume, its maps are replaced");
      }
      // An empty store tells the merge that the shards had nothing to do.
      if (finished[0] != 0 && !makes_maps) fs::create_directories(store_folder(output_));
    }
    team_.broadcast(finished);
    if (finished[0] != 0)
      note("nothing to resume: the maps in " + output_.string() + " are finished");
    return finished[0] != 0;
  }

  /// The start of the names of the parts that this run answers for.
  std::string own_parts() const {
    return options_.shard ? shard_prefix(options_.shard->index, options_.shard->count) : "";
  }

  void mark_stored(std::vector<std::uint8_t>& stored) const {
    const std::vector<Part> parts = open_parts(store_folder(output_), own_parts());
    const auto superseded = [&](const Part& part) {
      return is_superseded(part.label().identity, manifest_.identity);
    };
    if (!parts.empty() && std::ranges::all_of(parts, superseded)) {
      warn(
          "the stored blocks have values that this release corrects, so they are "
          "computed again");
      remove_parts(store_folder(output_), own_parts());
      return;
    }
    for (const Part& part : parts) {
      const std::string changes = differences(part.label().identity, manifest_.identity);
      if (changes.empty()) continue;
      throw InputError(
          {output_.string()},
          fmt::format("cannot resume: the inputs or settings have changed: {}. Restore "
                      "them, or start afresh without --resume",
                      changes));
    }
    const StoredBlocks found(parts, StoredBlocks::Check::now);
    std::ranges::transform(share_, stored.begin(),
                           [&](const Block& block) { return found.holds(block); });
    note(fmt::format("resuming: {} of {} blocks are already done", std::ranges::count(stored, 1),
                     share_.size()));
  }

  /// Only the leader looks at the store, so that all ranks divide the same list.
  std::vector<Block> blocks_left() const {
    std::vector<std::uint8_t> stored(share_.size());
    if (team_.leads() && options_.resume) mark_stored(stored);
    if (team_.leads() && !options_.resume) remove_parts(store_folder(output_), own_parts());
    team_.broadcast(stored);
    std::vector<Block> left;
    for (std::size_t block = 0; block < share_.size(); ++block) {
      if (stored[block] == 0) left.push_back(share_[block]);
    }
    return left;
  }

  void announce(const std::vector<Block>& left) const {
    note(fmt::format("computing {} cells x {} hours from {} on {} ({}), {}{} thread{}",
                     count_text(static_cast<double>(count_cells(left))),
                     count_text(job_.session->climate.hours),
                     sources_in_words(job_.session->climate), job_.session->engine.backend(),
                     job_.session->engine.target(),
                     team_.size() > 1 ? fmt::format("{} ranks x ", team_.size()) : "",
                     thread_count(), thread_count() == 1 ? "" : "s"));
  }

  Effort compute(const std::vector<Block>& blocks) const {
    const Stopwatch watch;
    const PartLabel label{.identity = manifest_.identity,
                          .bands = job_.maps->band_counts(),
                          .index = options_.shard ? options_.shard->index : team_.rank(),
                          .shards = options_.shard ? options_.shard->count : 0,
                          .share = share_.size(),
                          .launch = launch_,
                          .backend = job_.session->engine.backend(),
                          .target = job_.session->engine.target()};
    const bool keeps_manifest = options_.shard && options_.shard->index == 0;
    PartWriter part(store_folder(output_), label,
                    keeps_manifest ? manifest_.encoded : std::string_view());
    const bool speaks = team_.leads() && (launch_.empty() || options_.shard->index == 0);
    const double store_s = compute_blocks(job_, blocks, part, speaks);
    part.close();
    team_.wait_for_all();
    return {.compute_s = watch.seconds() - store_s,
            .store_s = store_s,
            .kernel_s = job_.session->engine.kernel_seconds(),
            .processes = team_.size()};
  }

  Stopwatch watch_;
  RunOptions options_;
  const Team& team_;
  std::string launch_;  ///< The Slurm step, if its tasks are the shards.
  fs::path output_;
  Config config_;
  Job job_;
  Manifest manifest_;
  std::vector<Block> share_;
};

}  // namespace

void run_maps(const Config& config, const RunOptions& options) {
  const bool heeds_launcher = config.run.launcher == Launcher::automatic;
  Launch launch = detect_launch(process_environment, process_parentage());
  if (options.shard || !heeds_launcher) launch = {.seat = launch.seat};
  RunOptions own = options;
  if (launch.kind != Launch::Kind::slurm_tasks) {
    launch.step.clear();
  } else if (!options.dry_run) {
    own.shard = launch.task;
  } else if (launch.task.index > 0) {
    return;
  }
  const Team team(launch);
  team.run([&] {
    choose_threads(config, team.seat());
    Run run(config, own, team, launch.step);
    try {
      options.dry_run ? run.check() : run.make_maps();
    } catch (const std::system_error& error) {
      if (!is_out_of_space(error.code())) throw;
      throw std::runtime_error(
          fmt::format("{}. The disk is full or a limit is reached: make room, then repeat the "
                      "command with --resume",
                      error.what()));
    }
  });
}

}  // namespace sunmesh
