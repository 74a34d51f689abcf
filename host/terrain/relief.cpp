#include "host/terrain/relief.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <climits>

#include "base/error.hpp"
#include "base/log.hpp"
#include "base/transformed.hpp"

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
/// In a surface model, a drop steeper than 70 degrees from one pixel to the next is a wall.
constexpr double wall_tangent = 2.75;

/// Metres in a degree of longitude and of latitude, on WGS 84.
Point degree_lengths(double latitude) {
  constexpr double eccentricity_squared = wgs84_eccentricity * wgs84_eccentricity;
  const double sine = std::sin(radians(latitude));
  const double squeeze = 1 - eccentricity_squared * sine * sine;
  const double prime_vertical = wgs84_radius_m / std::sqrt(squeeze);
  return {radians(prime_vertical * std::cos(radians(latitude))),
          radians(prime_vertical * (1 - eccentricity_squared) / squeeze)};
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

/// The rise for each pixel `along`, over three lines that are `aside` apart. Both count heights.
std::array<float, group_size> rises(const float* run, std::ptrdiff_t along, std::ptrdiff_t aside,
                                    float wall_m) {
  std::array<float, group_size> sums{};
  std::array<float, group_size> weights{};
  for (const int line : {-1, 0, 1}) {
    for (const int start : {-1, 0}) {
      const float* from = run + line * aside + start * along;
      const float weight = line == 0 ? 2 : 1;
#pragma omp simd
      for (int lane = 0; lane < group_size; ++lane) {
        const float rise = from[lane + along] - from[lane];
        const float if_no_void = min(from[lane], from[lane + along]) > void_height_m ? weight : 0;
        const float counted = std::abs(rise) <= wall_m ? if_no_void : 0;
        sums[lane] += counted * rise;
        weights[lane] += counted;
      }
    }
  }
  for (int lane = 0; lane < group_size; ++lane) sums[lane] /= max(weights[lane], 1.0F);
  return sums;
}

}  // namespace

Dem::Dem(std::shared_ptr<const Field> heights)
    : raster(std::move(heights)),
      from_degrees(Crs::wgs84(), raster->frame().crs()),
      to_degrees(raster->frame().crs(), Crs::wgs84()) {
  const Point middle{raster->frame().columns() / 2.0, raster->frame().rows() / 2.0};
  const kernel::Orientation there = orientations_at({&middle, 1})[0];
  pixel_m = 1 / std::sqrt(std::abs(there.east_columns * there.north_rows -
                                   there.east_rows * there.north_columns));
}

std::vector<Point> Dem::pixels_of(std::span<const Location> places) const {
  std::vector<Point> points = from_degrees.points_of(places);
  for (Point& point : points) point = raster->frame().pixel_of(point);
  return points;
}

std::vector<Location> Dem::locations_of(std::span<const Point> pixels) const {
  return to_degrees.locations_of(
      transformed(pixels, [&](Point pixel) { return raster->frame().point_of(pixel); }));
}

std::vector<kernel::Orientation> Dem::orientations_at(std::span<const Point> pixels) const {
  std::vector<Location> probes;
  for (const auto [latitude, longitude] : locations_of(pixels)) {
    const Point metres = degree_lengths(latitude);
    probes.insert(probes.end(), {{latitude, longitude},
                                 {latitude, longitude + 1 / metres.x},
                                 {latitude + 1 / metres.y, longitude}});
  }
  const std::vector<Point> probed = pixels_of(probes);
  std::vector<kernel::Orientation> all(pixels.size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Point* probe = &probed[3 * i];
    if (!std::isfinite(probe[0].x + probe[1].x + probe[2].x)) {
      throw InputError({raster->name()}, "has pixels that its CRS does not place on the globe");
    }
    store(&all[i].east_columns, probe[1].x - probe[0].x);
    store(&all[i].east_rows, probe[1].y - probe[0].y);
    store(&all[i].north_columns, probe[2].x - probe[0].x);
    store(&all[i].north_rows, probe[2].y - probe[0].y);
  }
  return all;
}

int Dem::length_of(const PixelRun& run) const {
  return std::min(group_size, raster->frame().columns() - run.column);
}

void Dem::orient(std::span<PixelRun> runs) const {
  const std::vector<Point> centres = transformed(runs, [&](const PixelRun& run) {
    return Point{run.column + length_of(run) / 2.0, run.row + 0.5};
  });
  const std::vector<kernel::Orientation> all = orientations_at(centres);
  for (std::size_t i = 0; i < runs.size(); ++i) runs[i].orientation = all[i];
}

Window Dem::within_reach(const Window& pixels, const kernel::Orientation& orientation,
                         double most_steps) const {
  const auto widened = [&](std::int64_t first, int count, double per_metre, int end) {
    constexpr double spare = 3;
    const double margin = std::min(std::ceil(reach_m * per_metre), most_steps) + spare;
    const double low =
        std::max<double>(static_cast<double>(first) - margin, -kernel::relief_border);
    const double high =
        std::min<double>(static_cast<double>(first + count) + margin, end + kernel::relief_border);
    return std::pair{static_cast<int>(low), static_cast<int>(high - low)};
  };
  const auto [left, columns] =
      widened(pixels.column, pixels.columns,
              std::hypot(orientation.east_columns, orientation.north_columns),
              raster->frame().columns() + group_size);
  const auto [top, rows] =
      widened(pixels.row, pixels.rows, std::hypot(orientation.east_rows, orientation.north_rows),
              raster->frame().rows());
  return {left, top, columns, rows};
}

void Dem::warn_of_edge(std::span<const PixelRun> runs) const {
  const double near_m = std::min(reach_m, 5000.0);
  const PixelFrame& frame = raster->frame();
  const bool near_edge = std::ranges::any_of(runs, [&](const PixelRun& run) {
    const kernel::Orientation& way = run.orientation;
    const int across = std::min(run.column, frame.columns() - run.column - group_size);
    const int down = std::min(run.row, frame.rows() - run.row - 1);
    return across < near_m * std::hypot(way.east_columns, way.north_columns) ||
           down < near_m * std::hypot(way.east_rows, way.north_rows);
  });
  if (!near_edge) return;
  warn(fmt::format("{} ends within {:g} km of some cells, so land beyond its edge casts no shadow",
                   std::filesystem::path(raster->name()).filename().string(), near_m / 1000));
}

Relief read_window(const Dem& dem, const Window& window) {
  if (static_cast<double>(window.size()) > most_window_pixels) {
    throw InputError({dem.raster->name()},
                     fmt::format("has more than {:.0f} pixels within {:g} km of a cell; lower "
                                 "terrain.reach_km, or resample it",
                                 most_window_pixels, dem.reach_m / 1000));
  }
  const auto left = static_cast<int>(window.column);
  const auto top = static_cast<int>(window.row);
  Relief relief{.width = window.columns,
                .height = window.rows,
                .highest_m = lowest_land_m,
                .reach_m = static_cast<float>(dem.reach_m),
                .tile_column = -left,
                .tile_row = -top};
  relief.heights_m.assign(static_cast<std::size_t>(relief.width) * relief.height, void_height_m);

  Window inside{std::max(left, 0), std::max(top, 0)};
  inside.columns = std::min(left + relief.width, dem.raster->frame().columns()) - inside.column;
  inside.rows = std::min(top + relief.height, dem.raster->frame().rows()) - inside.row;
  const auto floor = static_cast<float>(dem.sea_level_m.value_or(lowest_land_m));
  const float lowest = dem.sea_level_m ? void_height_m : lowest_land_m;
  // In strips, so that the window is not held twice.
  constexpr int strip_rows = 512;
  for (int done = 0; done < inside.rows; done += strip_rows) {
    const Window strip{inside.column, inside.row + done, inside.columns,
                       std::min(strip_rows, inside.rows - done)};
    const std::vector<float> heights = dem.raster->read(strip);
    const float* height = heights.data();
    for (std::int64_t row = strip.row; row < strip.row + strip.rows; ++row) {
      float* line = &relief.heights_m[(row - top) * relief.width + strip.column - left];
      for (int column = 0; column < strip.columns; ++column, ++height) {
        if (std::isnan(*height) || *height < lowest || *height > highest_land_m) continue;
        line[column] = max(*height, floor);
        relief.highest_m = max(relief.highest_m, line[column]);
      }
    }
  }
  return relief;
}

Relief read_relief(const Dem& dem, std::span<PixelRun> runs, double most_steps) {
  std::int64_t left = INT_MAX;
  std::int64_t top = INT_MAX;
  std::int64_t right = 0;
  std::int64_t bottom = 0;
  for (const PixelRun& run : runs) {
    const Window own =
        dem.within_reach({run.column, run.row, group_size, 1}, run.orientation, most_steps);
    left = std::min(left, own.column);
    top = std::min(top, own.row);
    right = std::max(right, own.column + own.columns);
    bottom = std::max(bottom, own.row + own.rows);
  }
  Relief relief =
      read_window(dem, {left, top, static_cast<int>(right - left), static_cast<int>(bottom - top)});
  for (PixelRun& run : runs) {
    run.column += relief.tile_column;
    run.row += relief.tile_row;
    for (int lane = 0; lane < group_size; ++lane) {
      run.eye_m[lane] = eye_height(relief, run.column + lane, run.row);
    }
  }
  return relief;
}

std::array<Direction<double>, group_size> ground_normals(const Dem& dem, const Relief& relief,
                                                         const PixelRun& run) {
  const auto wall_m = static_cast<float>(dem.has_walls ? wall_tangent * dem.pixel_m : HUGE_VAL);
  const float* first = &relief.heights_m[std::ptrdiff_t{run.row} * relief.width + run.column];
  const auto by_column = rises(first, 1, relief.width, wall_m);
  const auto by_row = rises(first, relief.width, 1, wall_m);
  const kernel::Orientation& way = run.orientation;
  std::array<Direction<double>, group_size> normals;
  for (int lane = 0; lane < group_size; ++lane) {
    const double east = by_column[lane] * way.east_columns + by_row[lane] * way.east_rows;
    const double north = by_column[lane] * way.north_columns + by_row[lane] * way.north_rows;
    const double up = 1 / std::sqrt(1 + east * east + north * north);
    normals[lane] = {-east * up, -north * up, up};
  }
  return normals;
}

}  // namespace sunmesh
