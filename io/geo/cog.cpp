#include "io/geo/cog.hpp"

#include <cpl_string.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <gdal.h>

#include <algorithm>
#include <cstdio>
#include <numeric>
#include <utility>

#include "base/caller.hpp"
#include "base/error.hpp"
#include "base/parallel.hpp"
#include "io/geo/block_dataset.hpp"

namespace sunmesh {
namespace {

/// An upper estimate. GDAL's own counts the sea, and would make a BigTIFF of most fine grids.
bool may_pass_4_gb(const CogLayout& layout, const CogSpec& spec) {
  // A lone cell costs two pixels, its own and the step back to nodata; sea costs a little too.
  const double pixels = 2.0 * static_cast<double>(count_cells(layout.blocks)) +
                        static_cast<double>(layout.tiles.size()) * tile_side * tile_side / 50;
  const double bytes = pixels * static_cast<double>(spec.bands.size() * sizeof(float));
  return bytes * (spec.overviews ? 2 : 1) > 4e9;
}

/// The sea in a tile with any land costs nearly as much time as the land, so tiles are small: but
/// not under 16 kB, which compress poorly.
int file_tile_side(const CogSpec& spec) {
  return spec.bands.size() < 4 ? block_side : block_side / 2;
}

/// `threads` compress the tiles. `advance` hears of the values written.
void write_cog(const CogLayout& layout, const CogSpec& spec, const BlockReader& read, int threads,
               const std::function<void(double)>& advance) {
  start_gdal();
  CPLStringList options;
  options.SetNameValue("COMPRESS", "DEFLATE");
  options.SetNameValue("LEVEL", "1");
  options.SetNameValue("PREDICTOR", "FLOATING_POINT");
  options.SetNameValue("BLOCKSIZE", std::to_string(file_tile_side(spec)).c_str());
  options.SetNameValue("SPARSE_OK", "YES");
  options.SetNameValue("OVERVIEWS", "FORCE_USE_EXISTING");
  options.SetNameValue("BIGTIFF", may_pass_4_gb(layout, spec) ? "YES" : "NO");
  options.SetNameValue("NUM_THREADS", std::to_string(threads).c_str());

  const auto values = static_cast<double>(count_cells(layout.blocks) * spec.bands.size());
  auto report = [&, told = 0.0](double share) mutable {
    advance(values * (share - std::exchange(told, share)));
  };
  const auto on_progress = [](double share, const char*, void* listener) {
    try {
      (*static_cast<decltype(report)*>(listener))(share);
    } catch (const Stopped&) {
      return FALSE;  // No exception may pass through GDAL.
    }
    return TRUE;
  };

  std::exception_ptr failure;
  const Dataset source = open_blocks(layout, spec, read, failure);
  const std::string draft = spec.path.string() + ".part";
  try {
    const WriteWatch watch(spec.path);
    const bool made =
        Dataset(GDALCreateCopy(GDALGetDriverByName("COG"), draft.c_str(), source.get(), FALSE,
                               options.List(), on_progress, &report)) != nullptr;
    if (failure) std::rethrow_exception(failure);
    stop_if_asked();
    watch.check(made);
    watch.check_closed(draft);
    // Starts it on its way to the disk, so that a later sync has little to wait for.
    sync_file_range(File(draft, File::Mode::read).descriptor(), 0, 0, SYNC_FILE_RANGE_WRITE);
    std::filesystem::rename(draft, spec.path);
  } catch (...) {
    std::remove(draft.c_str());
    throw;
  }
}

}  // namespace

void require_geotiff_crs(const Grid& grid) {
  start_gdal();
  const std::string name = fmt::format("/vsimem/sunmesh-{}.tif", fmt::ptr(&grid));
  Dataset model(GDALCreate(GDALGetDriverByName("GTiff"), name.c_str(), 1, 1, 1, GDT_Byte, nullptr));
  GDALSetProjection(model.get(), grid.lattice.crs.wkt().c_str());
  model.reset();
  VSIUnlink(name.c_str());
  const bool needed_a_sidecar = VSIUnlink((name + ".aux.xml").c_str()) == 0;
  if (needed_a_sidecar) {
    throw InputError("a GeoTIFF cannot hold the coordinate system " + grid.lattice.crs.label());
  }
}

CogLayout::CogLayout(Grid map_grid, std::span<const Block> all_blocks)
    : grid(std::move(map_grid)), blocks(all_blocks) {
  std::map<std::pair<int, int>, std::vector<std::size_t>> by_place;
  for (std::size_t block = 0; block < blocks.size(); ++block) {
    const Cell corner = blocks[block].corner();
    by_place[{corner.row / tile_side, corner.column / tile_side}].push_back(block);
  }
  for (auto& [place, members] : by_place) tiles.push_back(std::move(members));
}

void write_cogs(const CogLayout& layout, const std::vector<CogSpec>& maps,
                const std::function<void(std::size_t, std::size_t, std::span<float>)>& read,
                const std::function<void(double)>& advance) {
  if (maps.empty()) return;
  // A map a thread, the largest first, so that the threads finish together.
  const auto bands_of = [&](std::size_t map) { return maps[map].bands.size(); };
  std::vector<std::size_t> order(maps.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater(), bands_of);
  // A map that is more than a thread's share gets the help of GDAL's pool of threads.
  std::size_t all_bands = 0;
  for (const CogSpec& map : maps) all_bands += map.bands.size();
  const int threads = thread_count();
  parallel_for(maps.size(), [&](std::size_t turn) {
    const std::size_t map = order[turn];
    write_cog(
        layout, maps[map],
        [&](std::size_t block, std::span<float> into) { read(map, block, into); },
        bands_of(map) * threads > all_bands ? threads : 1, advance);
  });
}

CogWriter::CogWriter(const CogLayout& layout, CogSpec spec)
    : layout_(layout),
      spec_(std::move(spec)),
      first_cells_(first_cells(layout.blocks)),
      waiting_(spec_.path.string() + ".values", File::Mode::create) {}

CogWriter::~CogWriter() {
  std::remove(waiting_.path().c_str());
}

std::uint64_t CogWriter::offset_of(std::size_t block) const {
  return first_cells_[block] * spec_.bands.size() * sizeof(float);
}

void CogWriter::write_tile(std::size_t tile, const BlockReader& read) {
  std::vector<float> values;
  for (const std::size_t block : layout_.tiles[tile]) {
    values.resize(layout_.blocks[block].size() * spec_.bands.size());
    read(block, values);
    waiting_.write_at(offset_of(block), std::as_bytes(std::span(values)));
  }
  if (++tiles_taken_ < layout_.tiles.size()) return;
  const auto read_back = [&](std::size_t block, std::span<float> into) {
    waiting_.read_at(offset_of(block), std::as_writable_bytes(into));
  };
  write_cog(layout_, spec_, read_back, 1, [](double) {});
}

}  // namespace sunmesh
