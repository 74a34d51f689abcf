#pragma once

// Rasters as input: where their pixels lie, and their values in a window or at places.

#include <array>
#include <filesystem>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "grid/grid.hpp"
#include "io/geo/gdal.hpp"

namespace sunmesh {

/// Where the pixels of a raster lie.
class PixelFrame {
 public:
  /// `geotransform` is GDAL's, and must be invertible.
  PixelFrame(Crs crs, const std::array<double, 6>& geotransform, int columns, int rows);

  const Crs& crs() const { return crs_; }
  const std::array<double, 6>& geotransform() const { return geotransform_; }
  int columns() const { return columns_; }
  int rows() const { return rows_; }
  const Bounds& extent() const { return extent_; }

  /// Column and row of a point in crs(), as fractions: the first pixel's centre is 0.5, 0.5.
  Point pixel_of(Point point) const;
  bool holds(Point pixel) const {
    return pixel.x >= 0 && pixel.x < columns_ && pixel.y >= 0 && pixel.y < rows_;
  }
  /// The part of the raster within `margin` of the box around `pixels`; it may be empty.
  Window window_around(std::span<const Point> pixels, double margin) const;

 private:
  Crs crs_;
  std::array<double, 6> geotransform_;
  int columns_;
  int rows_;
  Bounds extent_;
};

/// Anything that can be read as one band of pixels. Safe from any thread.
class PixelSource {
 public:
  virtual ~PixelSource() = default;

  virtual const PixelFrame& frame() const = 0;
  /// Row by row, with NaN for nodata. `window` lies within the frame.
  virtual std::vector<float> read(const Window& window) const = 0;
};

enum class Resampling {
  nearest,
  bilinear,  ///< Among the valid pixels; nodata where the nearest pixel is.
};

/// The values at `pixels` (see PixelFrame::pixel_of), NaN outside. It reads a bounded window at a
/// time, so it is fastest where points close in the list are close on the ground.
std::vector<float> sample_pixels(const PixelSource& source, std::span<const Point> pixels,
                                 Resampling resampling);

/// A band of any raster that GDAL reads, with its scale and offset applied. Throws an InputError
/// that names the file if it is missing, damaged or not georeferenced.
class Raster : public PixelSource {
 public:
  explicit Raster(const std::filesystem::path& file, int band = 1);

  struct Heights {};
  /// An elevation model, read in metres whatever unit its band or its vertical CRS declares. The
  /// usual marks of a void, such as -9999, are nodata even if undeclared. A picture is refused.
  Raster(const std::filesystem::path& file, Heights);

  const std::filesystem::path& file() const { return file_; }
  int band_count() const;
  /// The file and those that go with it, such as the tiles of a VRT.
  std::vector<std::filesystem::path> all_files() const;

  const PixelFrame& frame() const override { return frame_; }
  std::vector<float> read(const Window& window) const override;

  /// Its own pixels as a grid. Throws an InputError if it is rotated.
  Grid grid() const;

  /// NaN for nodata and outside the raster.
  std::vector<float> sample(std::span<const Location> places,
                            Resampling resampling = Resampling::bilinear) const;
  float sample(Location place, Resampling resampling = Resampling::bilinear) const;

 private:
  std::filesystem::path file_;
  Dataset dataset_;
  int band_;
  PixelFrame frame_;
  std::optional<double> metres_per_unit_;  ///< Of heights only.
  mutable std::mutex mutex_;
  mutable std::optional<Transform> from_degrees_;
};

}  // namespace sunmesh
