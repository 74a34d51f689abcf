#include "io/exports/map_file.hpp"

#include <cpl_conv.h>
#include <gdal.h>

#include <algorithm>
#include <cmath>

#include "base/transformed.hpp"

namespace sunmesh {
namespace {

/// An `overview` below 0 is the band itself.
GDALRasterBandH level_of(GDALRasterBandH band, int overview) {
  return overview < 0 ? band : GDALGetOverview(band, overview);
}

/// A stretch of cells along one axis.
struct CellRange {
  double first = 0;
  double length = 0;
};

/// Pairs each of `pixels` across `shown` with its cells within `tile`: the nearest, or all that it
/// covers, so that no island falls between two pixels.
std::vector<std::pair<int, int>> samples_within(int pixels, CellRange shown, CellRange tile) {
  const double count = std::max<double>(pixels, std::ceil(shown.length));
  const auto sample_at = [&](double cell) {
    return static_cast<int>(
        std::clamp(std::ceil((cell - shown.first) / shown.length * count - 0.5), 0.0, count));
  };
  std::vector<std::pair<int, int>> samples;
  for (int sample = sample_at(tile.first); sample < sample_at(tile.first + tile.length); ++sample) {
    const double share = (sample + 0.5) / count;
    const double cell = std::min(shown.first + share * shown.length - tile.first, tile.length - 1);
    samples.emplace_back(static_cast<int>(share * pixels), static_cast<int>(cell));
  }
  return samples;
}

}  // namespace

std::vector<std::size_t> Pixels::positions_held() const {
  std::vector<char> held(window.size());
  for (std::size_t index = 0; index < bands(); ++index) {
    std::ranges::transform(held, band(index), held.begin(),
                           [](char before, float value) { return before || !is_missing(value); });
  }
  std::vector<std::size_t> positions;
  for (std::size_t at = 0; at < held.size(); ++at) {
    if (held[at] != 0) positions.push_back(at);
  }
  return positions;
}

std::vector<Cell> cells_at(const Window& window, std::span<const std::size_t> positions) {
  return transformed(positions, [&](std::size_t at) {
    return Cell{static_cast<int>(window.column + at % window.columns),
                static_cast<int>(window.row + at / window.columns)};
  });
}

MapFile::MapFile(const std::filesystem::path& folder, const std::vector<MapSpec>& maps)
    : spec_(maps.at(0)) {
  for (const MapSpec& map : maps) {
    const std::filesystem::path file = folder / (map.name + ".tif");
    GDALDatasetH dataset = datasets_.emplace_back(open_raster(file)).get();
    if (GDALGetRasterCount(dataset) != std::ssize(map.bands)) {
      throw InputError({file.string()}, "is not the map that the run wrote: its bands differ");
    }
    for (int band = 1; band <= std::ssize(map.bands); ++band)
      bands_.push_back(GDALGetRasterBand(dataset, band));
  }
}

Range MapFile::range() const {
  Range all{HUGE_VAL, -HUGE_VAL};
  for (GDALRasterBandH band : bands_) {
    const char* low = GDALGetMetadataItem(band, "STATISTICS_MINIMUM", nullptr);
    const char* high = GDALGetMetadataItem(band, "STATISTICS_MAXIMUM", nullptr);
    if (low == nullptr || high == nullptr) continue;
    all = {std::min(all.low, CPLAtof(low)), std::max(all.high, CPLAtof(high))};
  }
  return all;
}

bool MapFile::may_hold(const Window& window, int overview) const {
  return std::ranges::any_of(bands_, [&](GDALRasterBandH band) {
    return GDALGetDataCoverageStatus(level_of(band, overview), static_cast<int>(window.column),
                                     static_cast<int>(window.row), window.columns, window.rows,
                                     GDAL_DATA_COVERAGE_STATUS_DATA,
                                     nullptr) != GDAL_DATA_COVERAGE_STATUS_EMPTY;
  });
}

Pixels MapFile::read(const Window& window, int overview) const {
  Pixels pixels{window, std::vector<float>(window.size() * bands_.size())};
  for (std::size_t index = 0; index < bands_.size(); ++index) {
    if (GDALRasterIO(level_of(bands_[index], overview), GF_Read, static_cast<int>(window.column),
                     static_cast<int>(window.row), window.columns, window.rows,
                     &pixels.values[index * window.size()], window.columns, window.rows,
                     GDT_Float32, 0, 0) != CE_None) {
      throw InputError({GDALGetDescription(GDALGetBandDataset(bands_[index]))},
                       "is damaged: " + gdal_error());
    }
  }
  const auto nodata = static_cast<float>(GDALGetRasterNoDataValue(bands_[0], nullptr));
  // Unlike std::replace, this is vectorised.
  for (float& value : pixels.values) value = value == nodata ? missing_value : value;
  return pixels;
}

Pixels MapFile::within(int side) const {
  const Window all{0, 0, GDALGetRasterBandXSize(bands_[0]), GDALGetRasterBandYSize(bands_[0])};
  const double shrink = std::min(1.0, 1.0 * side / std::max(all.columns, all.rows));
  return resampled(all, static_cast<int>(std::ceil(shrink * all.columns - 1e-6)),
                   static_cast<int>(std::ceil(shrink * all.rows - 1e-6)));
}

Pixels MapFile::resampled(const Window& part, int columns, int rows) const {
  int overview = GDALGetOverviewCount(bands_[0]) - 1;
  const auto shrink = [&] { return std::ldexp(1.0, -overview - 1); };  // Each overview halves.
  // A little enlargement is not seen, and the next finer overview has four times the pixels.
  const auto too_coarse = [&] { return part.size() * shrink() * shrink() < 0.5 * columns * rows; };
  while (overview != no_overview && too_coarse()) --overview;

  Pixels whole{{0, 0, columns, rows}, std::vector(bands_.size() * columns * rows, missing_value)};
  GDALRasterBandH level = level_of(bands_[0], overview);
  // The file leaves out each empty block, and most of a country's are.
  const int width = GDALGetRasterBandXSize(level);
  for (const Window& tile : tiles_of(width, GDALGetRasterBandYSize(level), block_side)) {
    if (!may_hold(tile, overview)) continue;
    const auto across = samples_within(columns, {part.column * shrink(), part.columns * shrink()},
                                       {1.0 * tile.column, 1.0 * tile.columns});
    const auto down = samples_within(rows, {part.row * shrink(), part.rows * shrink()},
                                     {1.0 * tile.row, 1.0 * tile.rows});
    if (across.empty() || down.empty()) continue;
    const Pixels stored = read(tile, overview);
    for (std::size_t index = 0; index < stored.bands(); ++index) {
      for (const auto& [y, row] : down) {
        const float* from = &stored.band(index)[row * tile.columns];
        float* to = &whole.values[(index * rows + y) * columns];
        for (const auto& [x, column] : across)
          to[x] = is_missing(from[column]) ? to[x] : from[column];
      }
    }
  }
  return whole;
}

std::string family_name(const std::string& map_name) {
  for (const std::string_view suffix : {"_monthly", "_seasonal"}) {
    if (map_name.ends_with(suffix)) return map_name.substr(0, map_name.size() - suffix.size());
  }
  return map_name;
}

std::vector<MapFamily> map_families(const std::vector<MapSpec>& maps) {
  std::vector<MapFamily> families;
  for (const MapSpec& map : maps) {
    const std::string name = map.bands.size() == 1 ? map.name : family_name(map.name);
    auto family = std::ranges::find(families, name, &MapFamily::name);
    if (family == families.end()) family = families.insert(family, {name, {}});
    family->maps.insert(map.name == name ? family->maps.begin() : family->maps.end(), map);
  }
  return families;
}

Window square_at(Cell cell, int side, const Grid& grid) {
  const int column = cell.column - cell.column % side;
  const int row = cell.row - cell.row % side;
  return {column, row, std::min(side, grid.columns() - column), std::min(side, grid.rows() - row)};
}

std::vector<Window> tiles_of(int columns, int rows, int side) {
  std::vector<Window> tiles;
  for (int row = 0; row < rows; row += side) {
    for (int column = 0; column < columns; column += side) {
      tiles.push_back({column, row, std::min(side, columns - column), std::min(side, rows - row)});
    }
  }
  return tiles;
}

void sign_bearings(Pixels& pixels, const MapSpec& map, const Grid& grid) {
  if (!holds_bearings(map)) return;
  const std::vector<std::size_t> held = pixels.positions_held();
  const std::vector<Location> places = Locator(grid)(cells_at(pixels.window, held));
  for (std::size_t i = 0; i < held.size(); ++i) {
    if (places[i].latitude < 0 && pixels.values[held[i]] > 180) pixels.values[held[i]] -= 360;
  }
}

Point middle_cell_size(const Grid& grid) {
  const Point middle = grid.centre({grid.columns() / 2, grid.rows() / 2});
  std::array<Point, 3> points = {middle, Point{middle.x + grid.lattice.x.step() / 4, middle.y},
                                 Point{middle.x, middle.y + grid.lattice.y.step() / 4}};
  Transform(grid.lattice.crs, degrees_for(grid.lattice.crs)).apply(points);
  const auto metres = [&](Point to) {
    return 4000 * distance_km({points[0].y, points[0].x}, {to.y, to.x});
  };
  return {metres(points[1]), metres(points[2])};
}

}  // namespace sunmesh
