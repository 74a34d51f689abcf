#include "io/geo/raster.hpp"

#include <cpl_string.h>
#include <fmt/core.h>
#include <gdal.h>
#include <ogr_srs_api.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/error.hpp"
#include "base/log.hpp"
#include "io/text/length_units.hpp"

namespace sunmesh {
namespace {

constexpr float no_value = std::numeric_limits<float>::quiet_NaN();
constexpr double infinity = std::numeric_limits<double>::infinity();

Bounds extent_of(const std::array<double, 6>& affine, int columns, int rows) {
  Bounds box{infinity, infinity, -infinity, -infinity};
  for (const int column : {0, columns}) {
    for (const int row : {0, rows}) {
      const double x = affine[0] + column * affine[1] + row * affine[2];
      const double y = affine[3] + column * affine[4] + row * affine[5];
      box = {std::min(box.west, x), std::min(box.south, y), std::max(box.east, x),
             std::max(box.north, y)};
    }
  }
  return box;
}

PixelFrame frame_of(GDALDatasetH dataset, const std::filesystem::path& file) {
  std::array<double, 6> affine{};
  if (GDALGetGeoTransform(dataset, affine.data()) != CE_None ||
      !std::isnormal(affine[1] * affine[5] - affine[2] * affine[4])) {
    throw InputError({file.string()}, "is not georeferenced");
  }
  const int columns = GDALGetRasterXSize(dataset);
  const int rows = GDALGetRasterYSize(dataset);
  return {crs_of(GDALGetSpatialRef(dataset), file, extent_of(affine, columns, rows)), affine,
          columns, rows};
}

/// The band's own unit comes first: a tool that converts the values often leaves the CRS as it was.
double metres_per_height(GDALDatasetH dataset, const std::filesystem::path& file) {
  const std::string unit = GDALGetRasterUnitType(GDALGetRasterBand(dataset, 1));
  if (const std::optional<double> metres = metres_per_unit(unit)) return *metres;
  OGRSpatialReferenceH crs = GDALGetSpatialRef(dataset);
  if (crs != nullptr && OSRIsVertical(crs) != 0) {
    return OSRGetTargetLinearUnits(crs, "VERT_CS", nullptr);
  }
  const bool in_feet = crs != nullptr && OSRIsProjected(crs) != 0 &&
                       std::abs(OSRGetLinearUnits(crs, nullptr) - 1) > 0.01;
  if (!unit.empty() || in_feet) {
    warn(fmt::format(
        "{}: its heights are taken as metres, though {}. `gdal_edit.py -units ft` "
        "declares feet",
        file.string(), unit.empty() ? "its coordinates are not" : "its unit is \"" + unit + '"'));
  }
  return 1;
}

/// Blanks the numbers that elevation models use for "no data", often without declaring them.
void blank_voids(std::span<float> heights, const std::filesystem::path& file) {
  constexpr std::array<float, 7> marks = {-999, -9999, -32767, -32768, -99999, 32767, 65535};
  bool found = false;
  for (float& height : heights) {
    if (!(height <= -999 || height >= 32767)) continue;
    if (std::abs(height) < 1e30F && std::ranges::count(marks, height) == 0) continue;
    height = no_value;
    found = true;
  }
  if (found) {
    warn(file.string() + " holds -9999 or a like mark that it does not declare as nodata; " +
         "those pixels have no height");
  }
}

/// A centre or an edge that rounding has missed by a hair is put back on it.
double settled(double pixel) {
  const double nearest_half = std::floor(2 * pixel + 0.5) / 2;
  return std::abs(pixel - nearest_half) < 1e-6 ? nearest_half : pixel;
}

struct Patch {
  Window window;
  std::vector<float> values;

  float at(double column, double row) const {
    const auto x = static_cast<std::int64_t>(std::floor(column)) - window.column;
    const auto y = static_cast<std::int64_t>(std::floor(row)) - window.row;
    if (x < 0 || x >= window.columns || y < 0 || y >= window.rows) return no_value;
    return values[y * window.columns + x];
  }

  float bilinear(Point pixel) const {
    if (std::isnan(at(pixel.x, pixel.y))) return no_value;
    const double left = std::floor(pixel.x - 0.5);
    const double top = std::floor(pixel.y - 0.5);
    double sum = 0;
    double weights = 0;
    for (const double row : {top, top + 1}) {
      for (const double column : {left, left + 1}) {
        const float value = at(column, row);
        if (std::isnan(value)) continue;
        const double weight =
            (1 - std::abs(pixel.x - 0.5 - column)) * (1 - std::abs(pixel.y - 0.5 - row));
        sum += weight * value;
        weights += weight;
      }
    }
    return static_cast<float>(sum / weights);
  }
};

void sample_into(const PixelSource& source, std::span<const Point> pixels, Resampling resampling,
                 std::span<float> values) {
  const Window window = source.frame().window_around(pixels, 1);
  if (window.size() == 0) return;
  constexpr std::size_t largest_window = 1 << 20;
  constexpr std::size_t pixels_worth_a_point = 4096;
  if (window.size() > std::min(largest_window, pixels_worth_a_point * pixels.size())) {
    const std::size_t half = pixels.size() / 2;
    sample_into(source, pixels.first(half), resampling, values.first(half));
    sample_into(source, pixels.subspan(half), resampling, values.subspan(half));
    return;
  }
  const Patch patch{window, source.read(window)};
  for (std::size_t i = 0; i < pixels.size(); ++i) {
    if (!source.frame().holds(pixels[i])) continue;
    values[i] = resampling == Resampling::nearest ? patch.at(pixels[i].x, pixels[i].y)
                                                  : patch.bilinear(pixels[i]);
  }
}

}  // namespace

PixelFrame::PixelFrame(Crs crs, const std::array<double, 6>& geotransform, int columns, int rows)
    : crs_(std::move(crs)),
      geotransform_(geotransform),
      columns_(columns),
      rows_(rows),
      extent_(extent_of(geotransform, columns, rows)) {}

Point PixelFrame::pixel_of(Point point) const {
  if (crs_.geographic() && std::abs(point.x - (extent_.west + extent_.east) / 2) > 180) {
    point.x += point.x < extent_.west ? 360 : -360;
  }
  const auto& affine = geotransform_;
  const double x = point.x - affine[0];
  const double y = point.y - affine[3];
  const double determinant = affine[1] * affine[5] - affine[2] * affine[4];
  return {settled((x * affine[5] - y * affine[2]) / determinant),
          settled((y * affine[1] - x * affine[4]) / determinant)};
}

Window PixelFrame::window_around(std::span<const Point> pixels, double margin) const {
  Point low{infinity, infinity};
  Point high{-infinity, -infinity};
  for (const Point pixel : pixels) {
    if (!std::isfinite(pixel.x + pixel.y)) continue;
    low = {std::min(low.x, pixel.x), std::min(low.y, pixel.y)};
    high = {std::max(high.x, pixel.x), std::max(high.y, pixel.y)};
  }
  const auto clipped = [](double pixel, int size) {
    return static_cast<int>(std::clamp<double>(std::floor(pixel), 0, size));
  };
  const int column = clipped(low.x - margin, columns_);
  const int row = clipped(low.y - margin, rows_);
  return {column, row, std::max(0, clipped(high.x + margin + 1, columns_) - column),
          std::max(0, clipped(high.y + margin + 1, rows_) - row)};
}

std::vector<float> sample_pixels(const PixelSource& source, std::span<const Point> pixels,
                                 Resampling resampling) {
  std::vector<float> values(pixels.size(), no_value);
  sample_into(source, pixels, resampling, values);
  return values;
}

Raster::Raster(const std::filesystem::path& file, int band)
    : file_(file),
      dataset_(open_raster(file)),
      band_(band),
      frame_(frame_of(dataset_.get(), file)) {
  if (band < 1 || band > band_count()) {
    throw InputError({file.string()}, fmt::format("has no band {}, only {}", band, band_count()));
  }
}

Raster::Raster(const std::filesystem::path& file, Heights) : Raster(file) {
  GDALRasterBandH band = GDALGetRasterBand(dataset_.get(), 1);
  if (GDALGetRasterDataType(band) == GDT_Byte &&
      (band_count() >= 3 || GDALGetRasterColorTable(band) != nullptr)) {
    throw InputError({file.string()},
                     "is a colour picture, not an elevation model. If it is a terrain-RGB tile, "
                     "decode it to one band of heights first");
  }
  metres_per_unit_ = metres_per_height(dataset_.get(), file);
}

int Raster::band_count() const {
  return GDALGetRasterCount(dataset_.get());
}

std::vector<std::filesystem::path> Raster::all_files() const {
  const std::scoped_lock lock(mutex_);
  const std::unique_ptr<char*, decltype(&CSLDestroy)> names(GDALGetFileList(dataset_.get()),
                                                            CSLDestroy);
  return {names.get(), names.get() + CSLCount(names.get())};
}

std::vector<float> Raster::read(const Window& window) const {
  const auto read_band = [&](GDALRasterBandH band, void* buffer, GDALDataType type) {
    if (GDALRasterIO(band, GF_Read, static_cast<int>(window.column), static_cast<int>(window.row),
                     window.columns, window.rows, buffer, window.columns, window.rows, type, 0,
                     0) != CE_None) {
      throw InputError({file_.string()}, "is damaged: " + gdal_error());
    }
  };
  std::vector<float> values(window.size());
  const std::scoped_lock lock(mutex_);
  GDALRasterBandH band = GDALGetRasterBand(dataset_.get(), band_);
  read_band(band, values.data(), GDT_Float32);
  if (GDALGetMaskFlags(band) != GMF_ALL_VALID) {
    std::vector<std::uint8_t> valid(values.size());
    read_band(GDALGetMaskBand(band), valid.data(), GDT_Byte);
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = valid[i] == 0 ? no_value : values[i];
  }
  if (metres_per_unit_) blank_voids(values, file_);
  const double scale = GDALGetRasterScale(band, nullptr) * metres_per_unit_.value_or(1);
  const double offset = GDALGetRasterOffset(band, nullptr) * metres_per_unit_.value_or(1);
  if (scale != 1 || offset != 0) {
    for (float& value : values) value = static_cast<float>(value * scale + offset);
  }
  return values;
}

Grid Raster::grid() const {
  const auto& affine = frame_.geotransform();
  if (affine[2] != 0 || affine[4] != 0) {
    throw InputError({file_.string()}, "is rotated; make it north-up with gdalwarp");
  }
  const Bounds& box = frame_.extent();
  return {{frame_.crs(), {box.west, std::abs(affine[1])}, {box.north, -std::abs(affine[5])}},
          {0, 0, frame_.columns(), frame_.rows()}};
}

std::vector<float> Raster::sample(std::span<const Location> places, Resampling resampling) const {
  std::vector<Point> points(places.size());
  std::ranges::transform(places, points.begin(),
                         [](Location place) { return Point{place.longitude, place.latitude}; });
  if (!frame_.crs().modern_degrees()) {
    if (const std::scoped_lock lock(mutex_); !from_degrees_) {
      from_degrees_.emplace(Crs::wgs84(), frame_.crs());
    }
    from_degrees_->apply(points);
  }
  for (Point& point : points) point = frame_.pixel_of(point);
  return sample_pixels(*this, points, resampling);
}

float Raster::sample(Location place, Resampling resampling) const {
  return sample(std::span(&place, 1), resampling)[0];
}

}  // namespace sunmesh
