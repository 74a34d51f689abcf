#include "host/terrain/relief.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/error.hpp"

namespace sunmesh {
namespace {

using kernel::group_size;
using kernel::PixelRun;
using kernel::Relief;
using kernel::void_height_m;

/// No land is outside these; what is, is sea floor or a nodata value that the file does not
/// declare.
constexpr float lowest_land_m = -450;
constexpr float highest_land_m = 9000;
constexpr double most_window_pixels = 5e8;

/// Metres in a degree of longitude and of latitude, on WGS 84.
Point degree_lengths(double latitude) {
  constexpr double radius_m = 6378137;
  constexpr double eccentricity_squared = 0.00669438;
  const double sine = std::sin(radians(latitude));
  const double squeeze = 1 - eccentricity_squared * sine * sine;
  const double prime_vertical = radius_m / std::sqrt(squeeze);
  return {radians(prime_vertical * std::cos(radians(latitude))),
          radians(prime_vertical * (1 - eccentricity_squared) / squeeze)};
}

/// The runs and all within reach of them, up to a border of voids around the DEM.
Bounds window_of(const Dem& dem, std::span<const PixelRun> runs) {
  const PixelFrame& frame = dem.raster->frame();
  Bounds box{1e18, 1e18, -1e18, -1e18};
  for (const PixelRun& run : runs) {
    const double across = std::ceil(dem.reach_m * std::hypot(run.east_columns, run.north_columns));
    const double down = std::ceil(dem.reach_m * std::hypot(run.east_rows, run.north_rows));
    constexpr double spare = 3;
    box = {std::min(box.west, run.column - across - spare),
           std::min(box.south, run.row - down - spare),
           std::max(box.east, run.column + group_size + across + spare),
           std::max(box.north, run.row + 1 + down + spare)};
  }
  constexpr double border = kernel::relief_border;
  return {std::max(box.west, -border), std::max(box.south, -border),
          std::min(box.east, frame.columns() + group_size + border),
          std::min(box.north, frame.rows() + border)};
}

float height_at(const Relief& relief, int column, int row) {
  return relief.heights_m[static_cast<std::size_t>(row) * relief.width + column];
}

/// A void takes the mean of the pixels within two of it; failing that, it sees nothing.
float eye_height(const Relief& relief, int column, int row) {
  if (const float own = height_at(relief, column, row); own != void_height_m) return own;
  float sum = 0;
  float count = 0;
  for (int down = -2; down <= 2; ++down) {
    for (int across = -2; across <= 2; ++across) {
      const float height = height_at(relief, column + across, row + down);
      if (height == void_height_m) continue;
      sum += height;
      ++count;
    }
  }
  return count > 0 ? sum / count : -void_height_m;
}

/// The rise per pixel along (across, down), which is (1, 0) or (0, 1).
double rise(const Relief& relief, int column, int row, int across, int down) {
  double sum = 0;
  double weights = 0;
  for (int aside = -1; aside <= 1; ++aside) {
    const auto at = [&](int along) {
      return height_at(relief, column + along * across + aside * down,
                       row + along * down + aside * across);
    };
    for (int along = -1; along <= 0; ++along) {
      if (at(along) == void_height_m || at(along + 1) == void_height_m) continue;
      const double weight = aside == 0 ? 2 : 1;
      sum += weight * (at(along + 1) - at(along));
      weights += weight;
    }
  }
  return weights > 0 ? sum / weights : 0;
}

}  // namespace

Dem::Dem(std::shared_ptr<const Field> heights)
    : raster(std::move(heights)),
      from_degrees(Crs::wgs84(), raster->frame().crs()),
      to_degrees(raster->frame().crs(), Crs::wgs84()) {}

std::vector<Point> Dem::pixels_of(std::span<const Location> places) const {
  std::vector<Point> points(places.size());
  std::ranges::transform(places, points.begin(),
                         [](Location place) { return Point{place.longitude, place.latitude}; });
  from_degrees.apply(points);
  for (Point& point : points) point = raster->frame().pixel_of(point);
  return points;
}

void Dem::orient(std::span<PixelRun> runs) const {
  const std::array<double, 6>& affine = raster->frame().geotransform();
  std::vector<Point> centres(runs.size());
  std::ranges::transform(runs, centres.begin(), [&](const PixelRun& run) {
    const double x =
        (run.column + std::min(run.column + group_size, raster->frame().columns())) / 2.0;
    const double y = run.row + 0.5;
    return Point{affine[0] + x * affine[1] + y * affine[2],
                 affine[3] + x * affine[4] + y * affine[5]};
  });
  to_degrees.apply(centres);
  std::vector<Location> probes;
  for (const Point& centre : centres) {
    const Point metres = degree_lengths(centre.y);
    probes.insert(probes.end(), {{centre.y, centre.x},
                                 {centre.y, centre.x + 1 / metres.x},
                                 {centre.y + 1 / metres.y, centre.x}});
  }
  const std::vector<Point> pixels = pixels_of(probes);
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const Point* probe = &pixels[3 * i];
    if (!std::isfinite(probe[0].x + probe[1].x + probe[2].x)) {
      throw InputError({raster->name()}, "has pixels that its CRS does not place on the globe");
    }
    store(&runs[i].east_columns, probe[1].x - probe[0].x);
    store(&runs[i].east_rows, probe[1].y - probe[0].y);
    store(&runs[i].north_columns, probe[2].x - probe[0].x);
    store(&runs[i].north_rows, probe[2].y - probe[0].y);
  }
}

Relief read_relief(const Dem& dem, std::span<PixelRun> runs) {
  const Bounds box = window_of(dem, runs);
  if ((box.east - box.west) * (box.north - box.south) > most_window_pixels) {
    throw InputError({dem.raster->name()},
                     fmt::format("has more than {:.0f} pixels within {:g} km of a cell; lower "
                                 "terrain.reach_km, or resample it",
                                 most_window_pixels, dem.reach_m / 1000));
  }
  const auto left = static_cast<int>(box.west);
  const auto top = static_cast<int>(box.south);
  Relief relief{.width = static_cast<int>(box.east) - left,
                .height = static_cast<int>(box.north) - top,
                .highest_m = lowest_land_m,
                .reach_m = static_cast<float>(dem.reach_m)};
  relief.heights_m.assign(static_cast<std::size_t>(relief.width) * relief.height, void_height_m);

  Window inside{std::max(left, 0), std::max(top, 0)};
  inside.columns = std::min(left + relief.width, dem.raster->frame().columns()) - inside.column;
  inside.rows = std::min(top + relief.height, dem.raster->frame().rows()) - inside.row;
  const std::vector<float> heights = dem.raster->read(inside);
  const auto floor = static_cast<float>(dem.sea_level_m.value_or(lowest_land_m));
  const float lowest = dem.sea_level_m ? void_height_m : lowest_land_m;
  for (std::int64_t row = 0; row < inside.rows; ++row) {
    float* line = &relief.heights_m[(inside.row - top + row) * relief.width + inside.column - left];
    for (int column = 0; column < inside.columns; ++column) {
      const float height = heights[row * inside.columns + column];
      if (std::isnan(height) || height < lowest || height > highest_land_m) continue;
      line[column] = std::max(height, floor);
      relief.highest_m = std::max(relief.highest_m, line[column]);
    }
  }
  for (PixelRun& run : runs) {
    run.column -= left;
    run.row -= top;
    for (int lane = 0; lane < group_size; ++lane) {
      run.eye_m[lane] = eye_height(relief, run.column + lane, run.row);
    }
  }
  return relief;
}

bool has_height(const PixelRun& run, int lane) {
  return run.eye_m[lane] != -void_height_m;
}

Direction<double> ground_normal(const Relief& relief, const PixelRun& run, int lane) {
  const double by_column = rise(relief, run.column + lane, run.row, 1, 0);
  const double by_row = rise(relief, run.column + lane, run.row, 0, 1);
  const double east = by_column * run.east_columns + by_row * run.east_rows;
  const double north = by_column * run.north_columns + by_row * run.north_rows;
  const double length = std::sqrt(1 + east * east + north * north);
  return {-east / length, -north / length, 1 / length};
}

}  // namespace sunmesh
