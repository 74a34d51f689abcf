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

/// A finished map, read back. For one thread at a time.
class MapFile {
 public:
  MapFile(const std::filesystem::path& folder, MapSpec spec);

  const MapSpec& spec() const { return spec_; }
  /// The least and greatest value of all bands, from the file's statistics; low > high if none.
  Range range() const;
  /// False only where the file stores nothing.
  bool may_hold(const Window& window) const;
  Pixels read(const Window& window) const;
  /// A part, which may reach past the edge, at another size. With overviews, the cost does not grow
  /// with the grid.
  Pixels resampled(const Window& part, int columns, int rows) const;
  /// The whole map, shrunk until neither side has more than `side` pixels.
  Pixels within(int side) const;

 private:
  Window extent() const;
  void* band(int index, int overview) const;
  Pixels read(const Window& window, int overview) const;

  std::filesystem::path file_;
  MapSpec spec_;
  Dataset dataset_;
};

/// The maps of one quantity: ghi, ghi_monthly and ghi_seasonal.
struct MapFamily {
  std::string name;
  std::vector<MapSpec> maps;
};

/// "ghi" for "ghi_monthly".
std::string family_name(const std::string& map_name);
std::vector<MapFamily> map_families(const std::vector<MapSpec>& maps);

/// The maps of a family, read as one stack of bands.
class FamilyFiles {
 public:
  FamilyFiles(const std::filesystem::path& folder, const MapFamily& family);

  const std::vector<MapFile>& files() const { return files_; }
  bool may_hold(const Window& window) const;
  Pixels read(const Window& window) const;

 private:
  std::vector<MapFile> files_;
};

/// Windows that cover a raster, row by row. The maps' own tiles are the cheapest to read.
std::vector<Window> tiles_of(int columns, int rows, int side = tile_side);

/// The width and height on the ground, in metres, of the cell in the middle of a grid.
Point middle_cell_size(const Grid& grid);

}  // namespace sunmesh
