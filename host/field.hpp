#pragma once

// Rasters and polygons as the library sees them. io/ implements these on GDAL; a program can do so
// on its own arrays.

#include <array>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "grid/grid.hpp"

namespace sunmesh {

/// The box around a raster with GDAL's geotransform `affine`.
Bounds extent_of(const std::array<double, 6>& affine, int columns, int rows);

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
  /// The other way.
  Point point_of(Point pixel) const;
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

/// One band of a raster of some quantity, such as height. Further bands stand for months or times.
class Field : public PixelSource {
 public:
  /// What messages call it: its file's path, if it has one.
  virtual std::string name() const = 0;
  virtual int band_count() const = 0;
  /// Counted from 1.
  virtual std::unique_ptr<Field> band(int number) const = 0;
  /// All that it is read from, such as the tiles of a VRT.
  virtual std::vector<std::filesystem::path> all_files() const { return {}; }

  /// NaN for nodata and outside the raster.
  std::vector<float> sample(std::span<const Location> places,
                            Resampling resampling = Resampling::bilinear) const;
  float sample(Location place, Resampling resampling = Resampling::bilinear) const;

 private:
  mutable std::once_flag transform_made_;
  mutable std::optional<Transform> from_degrees_;
};

/// Named polygons that places fall in.
struct Areas {
  static constexpr int none = -1;

  std::string source;  ///< What messages call them.
  std::vector<std::string> names;
  /// For each place, the first area that holds it, or `none`. Safe from any thread.
  std::function<std::vector<int>(std::span<const Location>)> find;
};

}  // namespace sunmesh
