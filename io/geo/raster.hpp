#pragma once

// Raster files, read through GDAL.

#include <filesystem>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "host/field.hpp"
#include "io/geo/gdal.hpp"

namespace sunmesh {

/// `dataset` is the GDALDatasetH of `file`. Throws an InputError if it is not georeferenced.
PixelFrame frame_of(void* dataset, const std::filesystem::path& file);

/// Makes NaN of the `values` of a window that GDAL's mask of the GDALRasterBandH `band` hides.
void blank_masked(void* band, const Window& window, std::span<float> values,
                  const std::filesystem::path& file);

/// A band of any raster that GDAL reads, with its scale and offset applied. Throws an InputError
/// that names the file if it is missing, damaged or not georeferenced.
class Raster : public Field {
 public:
  explicit Raster(const std::filesystem::path& file, int band = 1);

  struct Heights {};
  /// An elevation model, read in metres whatever unit its band or its vertical CRS declares. The
  /// usual marks of a void, such as -9999, are nodata even if undeclared. A picture is refused.
  Raster(const std::filesystem::path& file, Heights);

  const std::filesystem::path& file() const { return file_; }
  std::string name() const override { return file_; }
  int band_count() const override;
  std::unique_ptr<Field> band(int number) const override;
  std::vector<std::filesystem::path> all_files() const override;

  const PixelFrame& frame() const override { return frame_; }
  std::vector<float> read(const Window& window) const override;

  /// Its own pixels as a grid. Throws an InputError if it is rotated.
  Grid grid() const;

 private:
  std::filesystem::path file_;
  Dataset dataset_;
  int band_;
  PixelFrame frame_;
  std::optional<double> metres_per_unit_;  ///< Of heights only.
  mutable std::mutex mutex_;
};

}  // namespace sunmesh
