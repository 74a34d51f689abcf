#include "host/terrain/horizons.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/parallel.hpp"
#include "host/terrain/relief.hpp"
#include "kernels/backend.hpp"

namespace sunmesh {
namespace {

using kernel::group_size;
using kernel::PixelRun;

/// The DEM is read one tile, with its margin, at a time.
constexpr int tile_pixels = 2048;

struct Spot {
  int tile_row, tile_column, row, column;
  std::size_t place;

  auto operator<=>(const Spot&) const = default;
};

std::shared_ptr<const Field> open_dem(const Config& config) {
  if (config.grid.elevation) return config.grid.elevation.open();
  if (config.terrain.shading)
    config.refuse(config.terrain.shading, "needs a DEM: set grid.elevation");
  throw InputError("horizons need a DEM: set grid.elevation");
}

/// `spots` are sorted and lie in one tile.
void survey_tile(const Dem& dem, std::span<const Spot> spots, const kernel::Backend& backend,
                 std::span<Surroundings> result) {
  std::vector<PixelRun> runs;
  std::vector<std::size_t> first_spot;
  for (std::size_t i = 0; i < spots.size(); ++i) {
    const int column = spots[i].column - spots[i].column % group_size;
    if (!runs.empty() && runs.back().column == column && runs.back().row == spots[i].row) continue;
    runs.push_back({column, spots[i].row});
    first_spot.push_back(i);
  }
  first_spot.push_back(spots.size());
  dem.orient(runs);
  dem.warn_of_edge(runs);
  const kernel::Relief relief = read_relief(dem, runs);

  parallel_parts(runs.size(), backend.trace_runs(), [&](std::size_t first, std::size_t end) {
    const std::size_t count = end - first;
    std::vector<float> sines(count * horizon_azimuths * group_size);
    backend.trace(relief, std::span(runs).subspan(first, count), sines.data());
    for (std::size_t run = first; run < end; ++run) {
      const auto normals = ground_normals(dem, relief, runs[run]);
      for (std::size_t spot = first_spot[run]; spot < first_spot[run + 1]; ++spot) {
        const int lane = spots[spot].column % group_size;
        Surroundings& seen = result[spots[spot].place];
        const float* own = &sines[(run - first) * horizon_azimuths * group_size + lane];
        for (int i = 0; i < horizon_azimuths; ++i) seen.sines[i] = own[i * group_size];
        seen.ground = normals[lane];
        seen.surveyed = has_height(runs[run], lane);
      }
    }
  });
}

}  // namespace

void Surroundings::take(const float* measured) {
  if (measured == nullptr) return;
  std::copy_n(measured, sines.size(), sines.begin());
  surveyed = true;
}

double Surroundings::elevation(int azimuth) const {
  return degrees(std::asin(static_cast<double>(sines.at(azimuth))));
}

double Surroundings::sunny_share(const SunPath<double>& path) const {
  if (path.start.up <= 0 && path.end.up <= 0) return 0;
  std::array<float, horizon_azimuths + 1> closed{};
  std::ranges::copy(sines, closed.begin());
  closed.back() = sines.front();
  const Horizon<double> horizon{closed.data(), 1};
  return unshaded(path, sunlit(path), horizon).part.fraction;
}

Terrain::Terrain(const Config& config) : dem_(std::make_unique<Dem>(open_dem(config))) {
  dem_->reach_m = 1000 * config.terrain.reach_km;
  dem_->sea_level_m = config.terrain.sea_level_m;
  constexpr double coarsest_surface_model_m = 2.5;
  dem_->has_walls =
      config.terrain.cell == TerrainCell::mean && dem_->pixel_m <= coarsest_surface_model_m;
}

Terrain::~Terrain() = default;

std::vector<Surroundings> Terrain::survey(std::span<const Location> places,
                                          const kernel::Backend& backend) const {
  const std::vector<Point> pixels = dem_->pixels_of(places);
  std::vector<Spot> spots;
  for (std::size_t place = 0; place < places.size(); ++place) {
    if (!dem_->raster->frame().holds(pixels[place])) continue;
    const auto column = static_cast<int>(pixels[place].x);
    const auto row = static_cast<int>(pixels[place].y);
    spots.push_back({row / tile_pixels, column / tile_pixels, row, column, place});
  }
  std::ranges::sort(spots);

  std::vector<Surroundings> result(places.size());
  for (auto first = spots.begin(); first != spots.end();) {
    const auto end = std::find_if(first, spots.end(), [&](const Spot& spot) {
      return spot.tile_row != first->tile_row || spot.tile_column != first->tile_column;
    });
    survey_tile(*dem_, {first, end}, backend, result);
    first = end;
  }
  return result;
}

std::vector<Surroundings> Terrain::survey(std::span<const Location> places) const {
  return survey(places, *kernel::make_cpu_backend(kernel::simd_targets().front()));
}

}  // namespace sunmesh
