#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "grid/blocks.hpp"
#include "io/geo/tiff_directory.hpp"

namespace sunmesh {

inline constexpr float map_nodata = -9999;
inline constexpr int tile_side = 256;

inline std::size_t tiles_along(int pixels) {
  return (pixels + tile_side - 1) / tile_side;
}

/// What all the maps of a run share. It keeps a view of `blocks`.
struct CogLayout {
  /// Throws an InputError if a GeoTIFF cannot hold the grid's CRS.
  CogLayout(const Grid& grid, std::span<const Block> all_blocks);

  int columns;
  int rows;
  std::span<const Block> blocks;
  /// The tiles that hold cells, row by row, each as places in `blocks`. The rest take no space.
  std::vector<std::vector<std::size_t>> tiles;
  TiffTags georeference;
};

struct CogSpec {
  std::filesystem::path path;
  std::string unit;
  std::vector<std::string> bands;
  std::map<std::string, std::string> metadata;
  bool overviews = false;
};

/// Gives the values of a block: cell by cell in Block::reading_order(), with each cell's bands
/// together. NaN is nodata.
using BlockReader = std::function<void(std::size_t block, std::span<float> values)>;

/// Streams a Float32 Cloud Optimized GeoTIFF, with statistics. GDAL's own driver needs a whole
/// source raster and visits every pixel of it, sea and all, which costs more than the computing.
class CogWriter {
 public:
  /// `layout` must outlive the writer.
  CogWriter(const CogLayout& layout, CogSpec spec);
  ~CogWriter();

  /// Compresses one of layout.tiles. Safe from any thread; a tile that comes before its turn waits
  /// in memory. With the last tile, the file appears under its name.
  void write_tile(std::size_t tile, const BlockReader& read);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Writes whole maps on all threads; `read` also gets the place of the map in `maps`.
void write_cogs(const CogLayout& layout, const std::vector<CogSpec>& maps,
                const std::function<void(std::size_t, std::size_t, std::span<float>)>& read);

}  // namespace sunmesh
