#pragma once

// Which pixels of a DEM make up the cells of a map. A cell larger than a pixel has each pixel by
// the area that they share; any other has the pixel under its centre.

#include <cmath>
#include <cstdint>
#include <map>
#include <unordered_map>
#include <vector>

#include "host/terrain/relief.hpp"

namespace sunmesh {

/// A pixel's part in a cell.
struct PixelShare {
  std::uint32_t cell;  ///< Among those that CellPixels was given.
  int lane;            ///< In its run.
  float weight;        ///< Of the pixel, 0 to 1.
};

/// The pixels of one tile that lie in any of the cells.
struct TilePixels {
  std::vector<kernel::PixelRun> runs;           ///< Oriented, but without heights.
  std::vector<std::array<Location, 2>> ends;    ///< Each run's first and last pixel.
  std::vector<std::vector<PixelShare>> shares;  ///< By run, sorted by cell.
};

/// The area of the DEM's middle pixel, in cells of the lattice.
double cells_per_pixel(const Lattice& lattice, const Dem& dem);

inline bool has_coarser_cells(const Lattice& lattice, const Dem& dem) {
  return cells_per_pixel(lattice, dem) < 0.98;
}

class CellPixels {
 public:
  struct Tile {
    Cell corner;
    std::vector<std::uint32_t> cells;  ///< Those that may reach into it.
    std::size_t new_cells = 0;         ///< Those of them that are in no earlier tile.
  };

  /// `centres` are those of cells of `lattice`. The first two arguments must outlive it.
  CellPixels(const Dem& dem, const Lattice& lattice, std::span<const Location> centres,
             int tile_pixels);

  bool coarse() const { return coarse_; }
  std::vector<Tile> tiles() const;
  TilePixels in(const Tile& tile) const;
  /// A cell's area in pixels if it reaches past the DEM's edge; else 0.
  double area_if_cut(std::size_t cell) const { return areas_if_cut_[cell]; }

 private:
  void outline_cells(std::span<const Location> centres);
  /// As column and row of the lattice.
  std::vector<Point> on_lattice(std::span<const Location> places) const;
  TilePixels runs_in(const Tile& tile) const;
  void share_by_area(TilePixels& pixels) const;
  void share_pixel(Point centre, Point size, int lane, std::vector<PixelShare>& shares) const;

  const Dem& dem_;
  const Lattice& lattice_;
  int tile_pixels_;
  Transform to_lattice_;
  bool coarse_;
  std::vector<Window> boxes_;  ///< By cell: the pixels that may be in it.
  std::vector<double> areas_if_cut_;
  std::unordered_map<std::uint64_t, std::uint32_t> cell_at_;
  double first_column_ = HUGE_VAL;  ///< Of the lattice: those that the cells span.
  double end_column_ = -HUGE_VAL;
};

}  // namespace sunmesh
