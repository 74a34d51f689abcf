#include "host/field.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace sunmesh {
namespace {

constexpr float no_value = std::numeric_limits<float>::quiet_NaN();
constexpr double infinity = std::numeric_limits<double>::infinity();

/// Snaps a position to a pixel's centre or edge if only rounding error separates them.
double settled(double pixel) {
  const double nearest_half = std::floor(2 * pixel + 0.5) / 2;
  return std::abs(pixel - nearest_half) < 1e-6 ? nearest_half : pixel;
}

Point through(const std::array<double, 6>& affine, Point pixel) {
  return {affine[0] + pixel.x * affine[1] + pixel.y * affine[2],
          affine[3] + pixel.x * affine[4] + pixel.y * affine[5]};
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

Bounds extent_of(const std::array<double, 6>& affine, int columns, int rows) {
  Bounds box{infinity, infinity, -infinity, -infinity};
  for (const int column : {0, columns}) {
    for (const int row : {0, rows}) {
      const auto [x, y] = through(affine, {static_cast<double>(column), static_cast<double>(row)});
      box = {std::min(box.west, x), std::min(box.south, y), std::max(box.east, x),
             std::max(box.north, y)};
    }
  }
  return box;
}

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

Point PixelFrame::point_of(Point pixel) const {
  return through(geotransform_, pixel);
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

std::vector<float> Field::sample(std::span<const Location> places, Resampling resampling) const {
  std::call_once(transform_made_,
                 [&] { from_degrees_.emplace(degrees_for(frame().crs()), frame().crs()); });
  std::vector<Point> points = from_degrees_->points_of(places);
  for (Point& point : points) point = frame().pixel_of(point);
  return sample_pixels(*this, points, resampling);
}

float Field::sample(Location place, Resampling resampling) const {
  return sample(std::span(&place, 1), resampling)[0];
}

}  // namespace sunmesh
