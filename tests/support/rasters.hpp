#pragma once

#include <array>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace sunmesh::test {

struct RasterShape {
  std::string crs = "EPSG:4326";  ///< Empty for none.
  std::array<double, 6> geotransform{};
  int columns = 0;
  int rows = 0;
  std::optional<double> nodata;
  double scale = 1;
};

/// A Float32 GeoTIFF with the pixels value(column, row). Returns `path`.
std::string write_raster(const std::string& path, const RasterShape& shape,
                         const std::function<double(int, int)>& value);

struct MapBand {
  std::string name;
  std::string unit;
  double nodata = 0;
  std::map<std::string, std::string> metadata;
  std::vector<float> pixels;
};

/// A raster as GDAL reads it.
struct MapFile {
  int columns = 0;
  int rows = 0;
  int overviews = 0;
  std::array<double, 6> geotransform{};
  std::string epsg;
  std::map<std::string, std::string> metadata;  ///< IMAGE_STRUCTURE included.
  std::vector<MapBand> bands;

  float pixel(int column, int row, std::size_t band = 0) const;
  /// At a place in the raster's CRS.
  float at(double x, double y, std::size_t band = 0) const;
};

/// `overview` counts from 0.
MapFile read_map(const std::string& path, std::optional<int> overview = {});

/// What GDAL's COG validator finds wrong with the files; nothing if it is not installed.
std::optional<std::string> cog_faults(const std::vector<std::string>& paths);

}  // namespace sunmesh::test
