#pragma once

// Writes maps as Float32 Cloud Optimized GeoTIFFs (COGs), through GDAL's COG driver.

#include <atomic>
#include <filesystem>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "grid/blocks.hpp"
#include "io/files.hpp"

namespace sunmesh {

inline constexpr float map_nodata = -9999;
/// Maps are read back in squares of this side, a multiple of the tiles in the file.
inline constexpr int tile_side = 256;

/// Throws an InputError if a GeoTIFF cannot hold the grid's coordinate system.
void require_geotiff_crs(const Grid& grid);

/// What all the maps of a run share. It keeps a view of `blocks`.
struct CogLayout {
  CogLayout(Grid map_grid, std::span<const Block> all_blocks);

  Grid grid;
  std::span<const Block> blocks;
  /// The squares of tile_side that hold cells, row by row, each as places in `blocks`.
  std::vector<std::vector<std::size_t>> tiles;
};

struct CogSpec {
  std::filesystem::path path;
  std::string unit;
  std::vector<std::string> bands;
  std::map<std::string, std::string> metadata;
  bool overviews = false;
  bool bearings = false;  ///< Its overviews average 359 and 1 degrees to north.
};

/// Gives the values of a block: cell by cell in Block::reading_order(), with each cell's bands
/// together. NaN is nodata.
using BlockReader = std::function<void(std::size_t block, std::span<float> values)>;

/// Writes whole maps on all threads. `read` also gets the place of the map in `maps`, and is asked
/// for each block more than once. `advance` hears of the values written. A map that fails leaves
/// no file.
void write_cogs(
    const CogLayout& layout, const std::vector<CogSpec>& maps,
    const std::function<void(std::size_t, std::size_t, std::span<float>)>& read,
    const std::function<void(double)>& advance = [](double) {});

/// Writes a map whose values come once, as they are computed. GDAL asks for them in an order of its
/// own, so they wait in a file beside the map.
class CogWriter {
 public:
  /// `layout` must outlive the writer.
  CogWriter(const CogLayout& layout, CogSpec spec);
  ~CogWriter();

  /// Takes one of layout.tiles, from any thread. With the last, the map is written.
  void write_tile(std::size_t tile, const BlockReader& read);

 private:
  std::uint64_t offset_of(std::size_t block) const;

  const CogLayout& layout_;
  CogSpec spec_;
  std::vector<std::size_t> first_cells_;
  File waiting_;
  std::atomic<std::size_t> tiles_taken_ = 0;
};

}  // namespace sunmesh
