#include "io/run/assemble.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "base/transformed.hpp"
#include "io/config/read_config.hpp"
#include "io/exports/exports.hpp"
#include "io/exports/map_file.hpp"
#include "io/geo/cog.hpp"
#include "io/run/finished_run.hpp"
#include "io/run/inputs.hpp"
#include "io/run/job.hpp"
#include "io/run/progress.hpp"
#include "io/run/run_record.hpp"
#include "io/run/signals.hpp"
#include "io/store/output_folder.hpp"
#include "io/store/staging.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

void record_backends(json& run, const StoredBlocks& stored) {
  std::map<std::pair<std::string, std::string>, std::size_t> blocks;
  for (const StoredBlocks::Record& record : stored.records()) {
    ++blocks[{record.part->label().backend, record.part->label().target}];
  }
  std::vector<std::string> names;
  for (const auto& [kind, count] : blocks) {
    const auto& [backend, target] = kind;
    run["backends"].push_back({{"backend", backend}, {"target", target}, {"blocks", count}});
    run["backend"] = run.value("backend", backend) == backend ? backend : "mixed";
    run["target"] = run.value("target", target) == target ? target : "mixed";
    names.push_back(fmt::format("{} on {} ({})", count, backend, target));
  }
  if (names.size() > 1) {
    warn(
        fmt::format("the blocks come from a mixture of back ends or SIMD targets: {}. They agree "
                    "within 0.05 %, but not bit for bit",
                    fmt::join(names, ", ")));
  }
}

void record_warnings(json& run) {
  json& kept = run["warnings"];
  for (const std::string& warning : warnings()) {
    if (std::find(kept.begin(), kept.end(), warning) == kept.end()) kept.push_back(warning);
  }
}

/// A merge has only the store to go by: it counts the slowest shard.
Effort effort_of_shards(const json& run, const StoredBlocks& stored) {
  Effort effort{.processes = stored.records().at(0).part->label().shards};
  for (const StoredBlocks::Record& record : stored.records()) {
    effort.compute_s = std::max<double>(effort.compute_s, record.notes.seconds);
  }
  const json& seconds = run.at("seconds");
  effort.total_s = seconds.value("read", 0.0) + seconds.value("prepare", 0.0) + effort.compute_s;
  return effort;
}

void record_effort(json& run, const Effort& effort, double assembling_s) {
  json& seconds = run["seconds"];
  seconds["compute"] = effort.compute_s;
  seconds["write"] = effort.store_s + assembling_s;
  seconds["total"] = effort.total_s + assembling_s;
  for (json& value : seconds) value = std::round(value.get<double>() * 1e4) / 1e4;
  if (effort.kernel_s > 0) run["kernel_seconds"] = std::round(effort.kernel_s * 1e6) / 1e6;
  run["blocks"]["resumed"] = effort.resumed_blocks;
  run["processes"] = effort.processes;
  run["threads"] = thread_count();
}

CogSpec spec_of(const MapSpec& map, const fs::path& folder, const json& manifest) {
  const std::string overviews = manifest.at("overviews");
  CogSpec spec{folder / (map.name + ".tif"),
               map.unit,
               map.bands,
               map.metadata,
               overviews == "all" || (overviews == "yearly" && map.bands.size() == 1),
               holds_bearings(map)};
  spec.metadata.merge(manifest.at("metadata").get<std::map<std::string, std::string>>());
  spec.metadata.insert(
      {{"TITLE", map.title}, {"UNIT", map.unit}, {"BACKEND", manifest.at("run").at("backend")}});
  return spec;
}

/// This rank's share of them.
void write_maps(const fs::path& folder, const json& manifest, const StoredBlocks& stored,
                const Team& team) {
  const json& run = manifest.at("run");
  const std::vector<MapSpec> maps = maps_of_run(run);
  const auto bands = transformed(maps, [](const MapSpec& map) { return map.bands.size(); });
  const std::vector<std::size_t> mine = fair_share(bands, team.rank(), team.size());
  std::vector<CogSpec> specs;
  double values = 0;
  for (const std::size_t map : mine) {
    specs.push_back(spec_of(maps[map], folder, manifest));
    values += static_cast<double>(bands[map]) * run.at("cells").get<double>();
  }
  Progress progress("writing", values, team.leads());
  write_cogs(
      CogLayout(grid_of_run(run), stored.blocks()), specs,
      [&](std::size_t map, std::size_t block, std::span<float> into) {
        stored.read(mine[map], block, into);
      },
      [&](double written) { progress.advance(written); });
  // The leader cannot flush what lies in another node's cache.
  if (team.leads()) return;
  for (const CogSpec& spec : specs) File(spec.path, File::Mode::read).sync();
}

void require_all_blocks(const json& run, const StoredBlocks& stored, const fs::path& output) {
  const std::size_t total = run.at("blocks").at("total");
  if (stored.blocks().size() == total) return;
  throw std::runtime_error(
      fmt::format("{} holds {} of {} blocks. Do all nodes see the same output folder?",
                  store_folder(output).string(), stored.blocks().size(), total));
}

}  // namespace

void assemble(const fs::path& output, std::vector<Part> parts, const std::string& manifest,
              const std::optional<Effort>& effort, const Team& team) {
  const Stopwatch watch;
  json described = json::from_cbor(manifest);
  json& run = described.at("run");
  if (team.leads()) note_inputs_of(run);
  const StoredBlocks stored(parts, StoredBlocks::Check::when_read);
  const auto staged = team.leads() ? std::make_unique<Staging>(output) : nullptr;
  const fs::path staging_path =
      staging_folder(output, team.gather(staged ? staged->number() : 0).at(0));
  if (std::cmp_less(team.rank(), run.at("maps").size())) {
    require_all_blocks(run, stored, output);
    record_backends(run, stored);
    write_maps(staging_path, described, stored, team);
  }
  const Effort spent = effort ? *effort : effort_of_shards(run, stored);
  for (const Part& part : parts) std::ranges::for_each(part.warnings(), warn);
  parts.clear();  // NFS cannot remove a folder with open files in it
  team.wait_for_all();
  if (!team.leads()) return;

  const Staging& staging = *staged;
  std::uint64_t far = 0;
  for (const StoredBlocks::Record& record : stored.records()) far += record.notes.far_cells;
  record_far_cells(run, far);
  write_file(staging.path() / "stations.csv", described.at("stations.csv").get<std::string>());
  record_warnings(run);
  record_effort(run, spent, watch.seconds());
  write_exports(read_config(settings_of_run(run)), staging.path(), maps_of_run(run), run);
  run["checksums"] = staging.seal();
  run["files"] = staging.files();
  record_warnings(run);
  record_effort(run, spent, watch.seconds());
  write_file(staging.path() / run_record_name, run_record_text(run));
  {
    const DeferStop until_published;
    staging.publish(earlier_files(output));
  }
  // The parts first: a task that is late must not find them without the claim to merge them.
  remove_parts(store_folder(output), "");
  std::error_code in_use;
  fs::remove_all(store_folder(output), in_use);
  note(fmt::format("wrote {} maps to {} in {}", run.at("maps").size(), output.string(),
                   duration_text(watch.seconds() + (effort ? effort->total_s : 0))));
}

void record_far_cells(json& run, std::uint64_t far) {
  run["far_cells"] = far;
  if (run.at("fits").contains("background")) return;
  const bool limited = run.at("given").contains("interpolation.max_distance_km");
  if (far == 0 || limited) return;
  warn(fmt::format(
      "{} of {} cells lie over {} km from a station; interpolation.max_distance_km "
      "would leave such cells out",
      count_text(static_cast<double>(far)), count_text(run.at("cells")), far_from_stations_km));
}

void require_room_for_run(const fs::path& output, const std::string& manifest) {
  if (!fs::exists(output)) return;
  const json described = json::from_cbor(manifest);
  const FileChecksums earlier = earlier_files(output);
  require_room_for(output, "stations.csv", earlier,
                   described.at("stations.csv").get<std::string>());
  require_room_for(output, run_record_name, earlier, "{\n");
  for (const MapSpec& map : maps_of_run(described.at("run")))
    require_room_for(output, map.name + ".tif", earlier);
}

}  // namespace sunmesh
