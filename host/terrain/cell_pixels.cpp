#include "host/terrain/cell_pixels.hpp"

#include <algorithm>
#include <cmath>

#include "base/parallel.hpp"

namespace sunmesh {
namespace {

using kernel::group_size;

/// Where a cell's edge is a pixel's, rounding leaves slivers below this share of a pixel.
constexpr double sliver = 1e-3;

std::uint64_t key_of(double column, double row) {
  const auto low_bits = [](double index) {
    return static_cast<std::uint32_t>(static_cast<std::int64_t>(index));
  };
  return std::uint64_t{low_bits(row)} << 32 | low_bits(column);
}

bool is_finite(Point point) {
  return std::isfinite(point.x + point.y);
}

std::vector<Point> indices_on(const Lattice& lattice, const Transform& from_degrees,
                              std::span<const Location> places) {
  std::vector<Point> points = from_degrees.points_of(places);
  for (Point& point : points) point = {lattice.x.index_of(point.x), lattice.y.index_of(point.y)};
  return points;
}

/// The columns that go once round the Earth; 0 for a projected lattice.
double columns_per_turn(const Lattice& lattice) {
  return lattice.crs.geographic() ? 360 / lattice.x.step() : 0;
}

/// Brings points that are close on the ground to the first one's side of the antimeridian.
void keep_together(std::span<Point> indices, double turn) {
  if (turn == 0) return;
  for (Point& point : indices) point.x -= turn * std::round((point.x - indices[0].x) / turn);
}

/// Of the parallelogram whose sides run from `corner` to the other two.
double area_of(Point corner, Point one, Point other) {
  return std::abs((one.x - corner.x) * (other.y - corner.y) -
                  (one.y - corner.y) * (other.x - corner.x));
}

}  // namespace

double cells_per_pixel(const Lattice& lattice, const Dem& dem) {
  const Point middle{dem.raster->frame().columns() / 2.0, dem.raster->frame().rows() / 2.0};
  std::vector<Point> pixel = indices_on(
      lattice, Transform(Crs::wgs84(), lattice.crs),
      dem.locations_of(std::vector{middle, {middle.x + 1, middle.y}, {middle.x, middle.y + 1}}));
  keep_together(pixel, columns_per_turn(lattice));
  return area_of(pixel[0], pixel[1], pixel[2]);
}

CellPixels::CellPixels(const Dem& dem, const Lattice& lattice, std::span<const Location> centres,
                       int tile_pixels)
    : dem_(dem),
      lattice_(lattice),
      tile_pixels_(tile_pixels),
      to_lattice_(Crs::wgs84(), lattice.crs),
      coarse_(has_coarser_cells(lattice, dem)),
      boxes_(centres.size()),
      areas_if_cut_(centres.size()) {
  if (coarse_) {
    outline_cells(centres);
    return;
  }
  const std::vector<Point> pixels = dem.pixels_of(centres);
  for (std::size_t cell = 0; cell < centres.size(); ++cell) {
    if (!dem.raster->frame().holds(pixels[cell])) continue;
    boxes_[cell] = {static_cast<int>(pixels[cell].x), static_cast<int>(pixels[cell].y), 1, 1};
  }
}

std::vector<Point> CellPixels::on_lattice(std::span<const Location> places) const {
  return indices_on(lattice_, to_lattice_, places);
}

void CellPixels::outline_cells(std::span<const Location> centres) {
  // Three by three points, since a cell's edges may be curved on the DEM.
  constexpr std::size_t points_per_cell = 9;
  std::vector<Point> points;
  std::uint32_t count = 0;
  for (const Point centre : on_lattice(centres)) {
    const Point corner{std::floor(centre.x), std::floor(centre.y)};
    if (is_finite(corner)) {
      cell_at_[key_of(corner.x, corner.y)] = count;
      first_column_ = std::min(first_column_, corner.x);
      end_column_ = std::max(end_column_, corner.x + 1);
    }
    ++count;
    for (const double down : {0.0, 0.5, 1.0}) {
      for (const double across : {0.0, 0.5, 1.0}) {
        points.push_back({lattice_.x.at(corner.x + across), lattice_.y.at(corner.y + down)});
      }
    }
  }
  points = dem_.pixels_of(Transform(lattice_.crs, Crs::wgs84()).locations_of(std::move(points)));

  const PixelFrame& frame = dem_.raster->frame();
  for (std::size_t cell = 0; cell < centres.size(); ++cell) {
    const auto own = std::span(points).subspan(cell * points_per_cell, points_per_cell);
    if (!std::ranges::all_of(own, is_finite)) continue;
    boxes_[cell] = frame.window_around(own, 2);
    const bool whole = std::ranges::all_of(own, [&](Point at) {
      return std::min({at.x, at.y, frame.columns() - at.x, frame.rows() - at.y}) > -sliver;
    });
    if (!whole) areas_if_cut_[cell] = 4 * area_of(own[4], own[5], own[7]);
  }
}

std::vector<CellPixels::Tile> CellPixels::tiles() const {
  std::map<std::pair<int, int>, Tile> by_row;
  Tile* last = nullptr;
  const auto tile_at = [&](int column, int row) -> Tile& {
    if (last == nullptr || last->corner.column != column || last->corner.row != row) {
      last = &by_row.try_emplace({row, column}, Tile{{column, row}}).first->second;
    }
    return *last;
  };
  // A power of two.
  const auto first = [&](std::int64_t pixel) { return static_cast<int>(pixel) & -tile_pixels_; };
  for (std::uint32_t cell = 0; cell < boxes_.size(); ++cell) {
    const Window& box = boxes_[cell];
    if (box.columns <= 0 || box.rows <= 0) continue;
    ++tile_at(first(box.column), first(box.row)).new_cells;
    for (int row = first(box.row); row < box.row + box.rows; row += tile_pixels_) {
      for (int column = first(box.column); column < box.column + box.columns;
           column += tile_pixels_) {
        tile_at(column, row).cells.push_back(cell);
      }
    }
  }
  std::vector<Tile> all;
  all.reserve(by_row.size());
  for (auto& [corner, tile] : by_row) all.push_back(std::move(tile));
  return all;
}

/// Down strips of the tile, so that runs which are worked on together see the same land and sky.
TilePixels CellPixels::runs_in(const Tile& tile) const {
  const auto place_of = [&](std::int64_t column, std::int64_t row) {
    return (column - tile.corner.column) / group_size * tile_pixels_ + row - tile.corner.row;
  };
  constexpr int unwanted = -1;
  std::vector<int> run_at(static_cast<std::size_t>(tile_pixels_) / group_size * tile_pixels_,
                          unwanted);
  for (const std::uint32_t cell : tile.cells) {
    const Window& box = boxes_[cell];
    const auto within = [&](std::int64_t first, int count, int corner) {
      return std::pair(std::max<std::int64_t>(first, corner),
                       std::min<std::int64_t>(first + count, corner + tile_pixels_));
    };
    const auto [left, right] = within(box.column, box.columns, tile.corner.column);
    const auto [top, bottom] = within(box.row, box.rows, tile.corner.row);
    for (std::int64_t column = left / group_size * group_size; column < right;
         column += group_size) {
      std::fill_n(&run_at[place_of(column, top)], bottom - top, 0);
    }
  }
  TilePixels pixels;
  for (int place = 0; place < std::ssize(run_at); ++place) {
    if (run_at[place] == unwanted) continue;
    run_at[place] = static_cast<int>(pixels.runs.size());
    pixels.runs.push_back({tile.corner.column + place / tile_pixels_ * group_size,
                           tile.corner.row + place % tile_pixels_});
    pixels.shares.emplace_back().reserve(group_size);
  }
  if (coarse_) return pixels;
  for (const std::uint32_t cell : tile.cells) {
    const Window& box = boxes_[cell];
    pixels.shares[run_at[place_of(box.column, box.row)]].push_back(
        {cell, static_cast<int>(box.column % group_size), 1});
  }
  return pixels;
}

TilePixels CellPixels::in(const Tile& tile) const {
  TilePixels pixels = runs_in(tile);
  dem_.orient(pixels.runs);
  std::vector<Point> ends;
  for (const kernel::PixelRun& run : pixels.runs) {
    ends.insert(ends.end(), {{run.column + 0.5, run.row + 0.5},
                             {run.column + dem_.length_of(run) - 0.5, run.row + 0.5}});
  }
  const std::vector<Location> places = dem_.locations_of(ends);
  for (std::size_t i = 0; i < places.size(); i += 2) {
    pixels.ends.push_back({places[i], places[i + 1]});
  }
  if (coarse_) share_by_area(pixels);
  return pixels;
}

/// Along a run the lattice is taken as straight, and a pixel as a box along the lattice's axes.
void CellPixels::share_by_area(TilePixels& pixels) const {
  std::vector<Point> probes;
  for (const kernel::PixelRun& run : pixels.runs) {
    const Point first{run.column + 0.5, run.row + 0.5};
    probes.insert(probes.end(),
                  {first, {first.x + dem_.length_of(run), first.y}, {first.x, first.y + 1}});
  }
  probes = on_lattice(dem_.locations_of(probes));
  const double turn = columns_per_turn(lattice_);
  parallel_for(pixels.runs.size(), [&](std::size_t run) {
    const std::span<Point> probe = std::span(probes).subspan(3 * run, 3);
    keep_together(probe, turn);
    const int length = dem_.length_of(pixels.runs[run]);
    const Point along{(probe[1].x - probe[0].x) / length, (probe[1].y - probe[0].y) / length};
    const Point size{std::hypot(along.x, probe[2].x - probe[0].x),
                     std::hypot(along.y, probe[2].y - probe[0].y)};
    // A run that the lattice's own seam or edge cuts cannot be placed.
    if (!is_finite(size) || size.x + size.y > 100) return;
    // The cells may count their longitudes from -180 and the DEM from 0, or the other way round.
    for (const int turns : {-1, 0, 1}) {
      const double start = probe[0].x + turns * turn;
      const double reach = (length + 1) * size.x;
      if (turns != 0 && (turn == 0 || start + reach < first_column_ || start - reach > end_column_))
        continue;
      for (int lane = 0; lane < length; ++lane) {
        share_pixel({start + lane * along.x, probe[0].y + lane * along.y}, size, lane,
                    pixels.shares[run]);
      }
    }
    std::ranges::sort(pixels.shares[run], {}, &PixelShare::cell);
  });
}

void CellPixels::share_pixel(Point centre, Point size, int lane,
                             std::vector<PixelShare>& shares) const {
  const auto for_each_part = [](double middle, double width, const auto& visit) {
    const double low = middle - width / 2;
    const double high = middle + width / 2;
    const auto last = static_cast<std::int64_t>(std::floor(high - sliver * width));
    for (auto i = static_cast<std::int64_t>(std::floor(low + sliver * width)); i <= last; ++i) {
      const auto index = static_cast<double>(i);
      visit(index, (std::min(high, index + 1) - std::max(low, index)) / width);
    }
  };
  for_each_part(centre.y, size.y, [&](double row, double down) {
    for_each_part(centre.x, size.x, [&](double column, double across) {
      const auto cell = cell_at_.find(key_of(column, row));
      if (cell == cell_at_.end()) return;
      shares.push_back({cell->second, lane, static_cast<float>(down * across)});
    });
  });
}

}  // namespace sunmesh
