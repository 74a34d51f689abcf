#pragma once

// The readers behind open_cubes().

#include <gdal_priv.h>

#include <mutex>

#include "io/background/cubes.hpp"

namespace sunmesh {

/// A background may have thousands of files, so only the last few stay open.
class OpenFiles {
 public:
  /// Calls `use` on the file, which no other thread has meanwhile.
  void with(const std::filesystem::path& file, bool as_arrays,
            const std::function<void(GDALDataset&)>& use);

 private:
  std::mutex mutex_;
  std::vector<std::pair<std::filesystem::path, GDALDatasetUniquePtr>> recent_;
};

/// Numbers as they are stored, and how to get values from them.
struct Packing {
  std::vector<double> marks;  ///< Of nodata.
  double scale = 1;
  double offset = 0;

  void unpack(std::span<float> values) const;
};

/// NetCDF and Zarr: named arrays with their coordinates.
Cubes array_cubes(const std::filesystem::path& file, const std::shared_ptr<OpenFiles>& files);
/// GRIB, GeoTIFF and any other raster of bands. In one of several files, a band without a time
/// takes that in the file's name.
Cubes band_cubes(const std::filesystem::path& file, const std::shared_ptr<OpenFiles>& files,
                 bool one_of_several);

/// NASA POWER's CSV downloads, of a region or a point: normals, months, days or hours. Their "LST"
/// is the time of solar_zone_s().
Cubes power_cubes(const std::filesystem::path& file);

/// The time of a value along an axis in such units as "hours since 1900-01-01". Empty for others.
std::function<UnixTime(double)> cf_clock(const std::string& units);

}  // namespace sunmesh
