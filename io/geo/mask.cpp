#include "io/geo/mask.hpp"

#include <gdal.h>

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "base/transformed.hpp"
#include "io/geo/mesh_list.hpp"
#include "io/geo/raster.hpp"
#include "io/geo/vector_mask.hpp"

namespace sunmesh {
namespace {

bool is_in(float value) {
  return value != 0 && !std::isnan(value);
}

enum class Cover { none, some, all };

/// Lays a grid over a raster in any CRS.
class GridOnRaster {
 public:
  GridOnRaster(const PixelSource& source, const Grid& grid)
      : source_(source), grid_(grid), transform_(grid.lattice.crs, source.frame().crs()) {}

  BlockBits bits(Cell corner) const {
    const BlockBits whole = whole_block(grid_, corner);
    const Cover found = cover(corner);
    if (found != Cover::some) return found == Cover::all ? whole : BlockBits{};
    const std::vector<Cell> cells = Block(corner, whole).cells();
    const std::vector<float> values = sample_pixels(source_, pixels_of(cells), Resampling::nearest);
    BlockBits bits{};
    for (std::size_t i = 0; i < cells.size(); ++i) {
      bits[cells[i].row - corner.row] |= std::uint64_t{is_in(values[i])}
                                         << (cells[i].column - corner.column);
    }
    return bits;
  }

 private:
  std::vector<Point> pixels_of(const std::vector<Cell>& cells) const {
    std::vector<Point> points = transformed(cells, [&](Cell cell) { return grid_.centre(cell); });
    transform_.apply(points);
    for (Point& point : points) point = source_.frame().pixel_of(point);
    return points;
  }

  /// Settles open sea and inland blocks from a few probes, so that only coasts go cell by cell.
  Cover cover(Cell corner) const {
    constexpr int probe_spacing = (block_side - 1) / 3;
    constexpr std::size_t largest_window = 1 << 18;
    std::vector<Cell> probes;
    for (int row = 0; row < block_side; row += probe_spacing) {
      for (int column = 0; column < block_side; column += probe_spacing) {
        probes.push_back({corner.column + column, corner.row + row});
      }
    }
    const std::vector<Point> pixels = pixels_of(probes);
    double reach = 0;
    for (const Point pixel : pixels) {
      if (!std::isfinite(pixel.x + pixel.y)) return Cover::some;
      reach = std::max({reach, std::abs(pixel.x - pixels[0].x), std::abs(pixel.y - pixels[0].y)});
    }
    // Another projection bends the block's edges between the probes.
    const double margin = transform_.identity() ? 0 : 1 + reach / 8;
    const PixelFrame& frame = source_.frame();
    const Window window = frame.window_around(pixels, margin);
    if (window.size() == 0) return Cover::none;
    if (window.size() > largest_window) return Cover::some;
    const std::size_t in = std::ranges::count_if(source_.read(window), is_in);
    if (in == 0) return Cover::none;
    const bool clear_of_edges = window.column > 0 && window.row > 0 &&
                                window.column + window.columns < frame.columns() &&
                                window.row + window.rows < frame.rows();
    return in == window.size() && clear_of_edges ? Cover::all : Cover::some;
  }

  const PixelSource& source_;
  const Grid& grid_;
  Transform transform_;
};

std::vector<Block> covered_blocks(const PixelSource& source, const Grid& grid) {
  const GridOnRaster overlay(source, grid);
  std::vector<Block> blocks;
  for (int row = 0; row < grid.rows(); row += block_side) {
    for (int column = 0; column < grid.columns(); column += block_side) {
      const BlockBits bits = overlay.bits({column, row});
      if (bits != BlockBits{}) blocks.emplace_back(Cell{column, row}, bits);
    }
  }
  return blocks;
}

Bounds extent_in(const Crs& crs, const PixelFrame& frame) {
  return Transform(frame.crs(), crs).apply(frame.extent());
}

class RasterMask : public Mask {
 public:
  explicit RasterMask(const std::filesystem::path& file) : raster_(file) {}

  Bounds extent(const Crs& crs) const override { return extent_in(crs, raster_.frame()); }
  std::vector<Block> blocks(const Grid& grid) const override {
    return covered_blocks(raster_, grid);
  }

 private:
  Raster raster_;
};

class MeshMask : public Mask {
 public:
  explicit MeshMask(std::vector<MeshCell> cells) : cells_(std::move(cells)) {}

  Bounds extent(const Crs& crs) const override {
    return extent_in(crs, MeshPixels(cells_, MeshLevel::m125).frame());
  }
  std::vector<Block> blocks(const Grid& grid) const override {
    return covered_blocks(MeshPixels(cells_, grid.lattice.mesh.value_or(MeshLevel::m125)), grid);
  }
  bool lists_meshes() const override { return true; }

 private:
  std::vector<MeshCell> cells_;
};

bool opens_as(const std::filesystem::path& file, unsigned kind) {
  return Dataset(GDALOpenEx(file.c_str(), kind, nullptr, nullptr, nullptr)) != nullptr;
}

}  // namespace

std::unique_ptr<Mask> open_mask(const std::filesystem::path& file,
                                const std::optional<std::string>& where) {
  start_gdal();
  if (where) return open_vector_mask(file, where);
  if (auto cells = read_mesh_list(file)) return std::make_unique<MeshMask>(std::move(*cells));
  if (opens_as(file, GDAL_OF_RASTER)) return std::make_unique<RasterMask>(file);
  if (opens_as(file, GDAL_OF_VECTOR)) return open_vector_mask(file, where);
  throw InputError({file.string()}, std::filesystem::exists(file)
                                        ? "is not a raster, a vector file or a list of mesh codes"
                                        : "no such file");
}

}  // namespace sunmesh
