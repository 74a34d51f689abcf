#include "io/run/dry_run.hpp"

#include <fmt/core.h>
#include <sys/resource.h>

#include <algorithm>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "io/geo/cog.hpp"
#include "io/run/compute_blocks.hpp"
#include "io/run/progress.hpp"

namespace sunmesh {
namespace {

double stored_bytes(const Job& job, std::span<const Block> blocks) {
  return static_cast<double>(store_bytes(blocks, job.maps->band_counts()));
}

/// Deflate seldom leaves more of smooth floats.
constexpr double map_bytes_per_stored_byte = 0.7;

double memory_needed(const Job& job, double largest_batch) {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  const double so_far = 1024.0 * static_cast<double>(usage.ru_maxrss);
  const std::vector<std::size_t> bands = job.maps->band_counts();
  const double cell_bytes =
      stored_bytes(job, job.maps->area.blocks) / count_cells(job.maps->area.blocks);
  // A batch is held three times: as sums, as irradiance and as bands.
  const double computing = 3 * largest_batch * cell_bytes;
  const double tile_bytes = 4.0 * tile_side * tile_side * std::ranges::max(bands);
  const double writing =
      std::min(3 * tile_bytes * thread_count(), stored_bytes(job, job.maps->area.blocks));
  constexpr double libraries = 50e6;
  return so_far + std::max(computing, writing) + libraries;
}

}  // namespace

std::string dry_run(const Job& job, std::span<const Block> blocks) {
  std::size_t largest_batch = 0;
  for (const std::span<const Block> batch : job.maps->batches(blocks)) {
    largest_batch = std::max(largest_batch, job.session->ground.at(job.maps->locate, batch).size());
  }
  const Grid& grid = job.maps->area.grid;
  const double store = stored_bytes(job, job.maps->area.blocks);
  std::string report;
  const auto add = [&](std::string_view name, const std::string& value) {
    report += fmt::format("{:<9} {}\n", name, value);
  };
  add("grid", fmt::format("{} x {} in {}", grid.columns(), grid.rows(), grid.lattice.crs.label()));
  add("cells", std::to_string(count_cells(blocks)));
  add("blocks", std::to_string(blocks.size()));
  add("hours", fmt::format("{}", job.session->climate.hours));
  add("stations", fmt::format("{} used, {} left out", job.session->climate.network.stations.size(),
                              job.session->climate.network.left_out.size()));
  if (job.session->climate.background) add("sources", sources_in_words(job.session->climate));
  add("maps", std::to_string(job.maps->specs().size()));
  add("backend", fmt::format("{} ({}), {} threads", job.session->engine.backend(),
                             job.session->engine.target(), thread_count()));
  add("memory", fmt::format("about {} a process",
                            size_text(memory_needed(job, static_cast<double>(largest_batch)))));
  add("disk", fmt::format("about {} at the peak; {} of maps remain",
                          size_text(store * (1 + map_bytes_per_stored_byte)),
                          size_text(store * map_bytes_per_stored_byte)));
  return report;
}

void check_free_space(const Job& job, std::span<const Block> blocks,
                      const std::filesystem::path& output) {
  std::filesystem::path folder = std::filesystem::absolute(output);
  while (!std::filesystem::exists(folder)) folder = folder.parent_path();
  std::error_code unknown;
  const auto free = static_cast<double>(std::filesystem::space(folder, unknown).available);
  const double needed = stored_bytes(job, blocks) +
                        stored_bytes(job, job.maps->area.blocks) * map_bytes_per_stored_byte;
  if (unknown || needed <= free) return;
  warn(fmt::format("the run needs about {} of disk, and {} has {} free", size_text(needed),
                   output.string(), size_text(free)));
}

}  // namespace sunmesh
