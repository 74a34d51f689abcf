// horizon_bench DEM REACH_M: times the horizons of every pixel of an elevation model, as a map
// finds them, and holds a sample of them against rays to the whole reach.

#include <chrono>
#include <cstdio>
#include <string>

#include "base/parallel.hpp"
#include "base/statistics.hpp"
#include "host/terrain/skylines.hpp"
#include "io/geo/raster.hpp"

namespace sunmesh {
namespace {

using kernel::group_size;
using kernel::PixelRun;

constexpr std::size_t sines_per_run = std::size_t{horizon_azimuths} * group_size;

/// Down each strip of the tile, as in a map.
std::vector<PixelRun> runs_in(const Dem& dem, Cell corner, int side, int rows_apart) {
  const PixelFrame& frame = dem.raster->frame();
  std::vector<PixelRun> runs;
  for (int column = corner.column; column < std::min(corner.column + side, frame.columns());
       column += group_size) {
    for (int row = corner.row; row < std::min(corner.row + side, frame.rows()); row += rows_apart) {
      runs.push_back({column, row});
    }
  }
  dem.orient(runs);
  return runs;
}

void find_all(const Dem& dem, const Skylines& skylines, Cell corner, const kernel::Backend& cpu) {
  std::vector<PixelRun> runs = runs_in(dem, corner, skylines.tile_pixels(), 1);
  kernel::Relief relief = read_relief(dem, runs, skylines.near_steps());
  skylines.attach(corner, relief, cpu);
  parallel_parts(runs.size(), cpu.trace_runs(), [&](std::size_t first, std::size_t end) {
    const auto sines = std::make_unique_for_overwrite<float[]>((end - first) * sines_per_run);
    cpu.trace(relief, std::span(runs).subspan(first, end - first), sines.get());
  });
}

void compare_with_rays(const Dem& dem, const Skylines& skylines, Cell corner,
                       const kernel::Backend& cpu, RootMeanSquare& difference) {
  constexpr int rows_apart = 37;
  std::vector<PixelRun> runs = runs_in(dem, corner, skylines.tile_pixels(), rows_apart);
  std::erase_if(runs, [&](const PixelRun& run) { return dem.length_of(run) < group_size; });
  if (runs.empty()) return;
  kernel::Relief relief = read_relief(dem, runs);
  std::vector<float> by_rays(runs.size() * sines_per_run);
  std::vector<float> swept(by_rays.size());
  cpu.trace(relief, runs, by_rays.data());
  skylines.attach(corner, relief, cpu);
  cpu.trace(relief, runs, swept.data());
  for (std::size_t i = 0; i < swept.size(); ++i) {
    difference.add(degrees(std::asin(swept[i]) - std::asin(by_rays[i])));
  }
}

void report(const char* file, double reach_m) {
  Dem dem(std::make_shared<Raster>(file, Raster::Heights{}));
  dem.reach_m = reach_m;
  const Skylines skylines(dem);
  const auto cpu = kernel::make_cpu_backend(kernel::simd_targets().front());
  std::vector<Cell> corners;
  for (int row = 0; row < dem.raster->frame().rows(); row += skylines.tile_pixels()) {
    for (int column = 0; column < dem.raster->frame().columns(); column += skylines.tile_pixels()) {
      corners.push_back({column, row});
    }
  }
  const auto start = std::chrono::steady_clock::now();
  for (const Cell corner : corners) find_all(dem, skylines, corner, *cpu);
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
  RootMeanSquare difference;
  for (const Cell corner : corners) compare_with_rays(dem, skylines, corner, *cpu, difference);
  std::printf("{\"seconds\": %.3f, \"rms_degrees\": %.3f}\n", taken.count(), difference.value());
}

}  // namespace
}  // namespace sunmesh

int main(int argc, char** argv) {
  try {
    if (argc != 3) throw std::invalid_argument("usage: horizon_bench DEM REACH_M");
    sunmesh::report(argv[1], std::stod(argv[2]));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
