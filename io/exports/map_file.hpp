#pragma once

// The maps of a finished run, read back for exports, pictures and the atlas.

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "grid/grid.hpp"
#include "host/products/product.hpp"
#include "io/geo/cog.hpp"
#include "io/geo/gdal.hpp"

namespace sunmesh {

/// Every band of a window, with NaN for nodata.
struct Pixels {
  Window window;
  std::vector<float> values;  ///< Band by band, row by row.

  std::size_t bands() const { return values.size() / window.size(); }
  std::span<const float> band(std::size_t index) const {
    return std::span(values).subspan(index * window.size(), window.size());
  }
  /// The positions within the window, counted row by row, where any band has a value.
  std::vector<std::size_t> positions_held() const;
};

std::vector<Cell> cells_at(const Window& window, std::span<const std::size_t> positions);

/// A finished map, read back; or several as one stack of bands. For one thread at a time.
class MapFile {
 public:
  MapFile(const std::filesystem::path& folder, const std::vector<MapSpec>& maps);

  /// Of the first map.
  const MapSpec& spec() const { return spec_; }
  /// The least and greatest value of all bands, from the file's statistics; low > high if none.
  Range range() const;
  /// False only where the file stores nothing.
  bool may_hold(const Window& window, int overview = no_overview) const;
  Pixels read(const Window& window, int overview = no_overview) const;
  /// A part, which may reach past the edge, at another size. With overviews, the cost does not grow
  /// with the grid.
  Pixels resampled(const Window& part, int columns, int rows) const;
  /// The whole map, shrunk until neither side has more than `side` pixels.
  Pixels within(int side) const;

 private:
  static constexpr int no_overview = -1;

  MapSpec spec_;
  std::vector<Dataset> datasets_;
  std::vector<void*> bands_;  ///< Each a GDALRasterBandH.
};

/// Finished maps on one grid.
struct MapFolder {
  std::filesystem::path path;
  Grid grid;
  std::vector<MapSpec> maps;

  MapFile open(const MapSpec& map) const { return {path, {map}}; }
};

/// The maps of one quantity: ghi, ghi_monthly and ghi_seasonal.
struct MapFamily {
  std::string name;
  std::vector<MapSpec> maps;
};

/// "ghi" for "ghi_monthly".
std::string family_name(const std::string& map_name);
std::vector<MapFamily> map_families(const std::vector<MapSpec>& maps);

/// The square of that side in which a cell lies, cut to the grid.
Window square_at(Cell cell, int side, const Grid& grid);
/// Windows that cover a raster, row by row. The maps' own tiles are the cheapest to read.
std::vector<Window> tiles_of(int columns, int rows, int side = tile_side);

inline bool holds_bearings(const MapSpec& map) {
  return map.name == "opt_azimuth";
}

/// South of the equator the best azimuths lie on both sides of north, and 359 and 1 do not average
/// to 180. This counts those of opt_azimuth from -180 to 180, and leaves other maps as they are.
void sign_bearings(Pixels& pixels, const MapSpec& map, const Grid& grid);

/// The width and height on the ground, in metres, of the cell in the middle of a grid.
Point middle_cell_size(const Grid& grid);

}  // namespace sunmesh
