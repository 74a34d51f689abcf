#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "grid/grid.hpp"

namespace sunmesh {

/// A field of a TIFF directory, with its values as little-endian bytes.
struct TiffField {
  std::uint16_t type = 0;
  std::uint64_t count = 0;
  std::string bytes;
};
using TiffTags = std::map<std::uint16_t, TiffField>;

/// The GeoTIFF tags of a grid, as GDAL writes them.
TiffTags georeference_tags(const Grid& grid);

/// One resolution of a tiled, deflated Float32 image. A tile of size 0 is all nodata.
struct TiffImage {
  int columns = 0;
  int rows = 0;
  std::vector<std::uint64_t> tile_offsets;
  std::vector<std::uint32_t> tile_sizes;
};

struct BandLabel {
  std::string name;
  std::string unit;
  std::map<std::string, std::string> metadata;
};

struct TiffHead {
  bool big = false;  ///< BigTIFF, for a file that may pass 4 GB.
  int tile_side = 0;
  float nodata = 0;
  TiffTags georeference;
  std::map<std::string, std::string> metadata;
  std::vector<BandLabel> bands;
  std::vector<TiffImage> images;  ///< Full resolution first.
};

/// All that comes before the tiles in a Cloud Optimized GeoTIFF.
std::string serialise(const TiffHead& head);

/// A tile as it lies in the file: its size, the data, and the data's last four bytes again.
inline constexpr std::size_t tile_frame_bytes = 4;

}  // namespace sunmesh
