#include "io/geo/vector_mask.hpp"

#include <fmt/core.h>
#include <gdal.h>
#include <gdal_alg.h>
#include <ogr_api.h>
#include <ogrsf_frmts.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "base/error.hpp"
#include "io/geo/features.hpp"
#include "io/geo/gdal.hpp"

namespace sunmesh {
namespace {

using Geometry = std::unique_ptr<void, decltype(&OGR_G_DestroyGeometry)>;

/// Rasterised at a time. Sheets are fixed on the lattice, so that a centre which lies on a border
/// falls to the same side whatever the bounds.
constexpr int sheet_side = 512;

std::int64_t sheet_of(double index) {
  return static_cast<std::int64_t>(std::floor(index / sheet_side));
}

Bounds envelope_of(const std::vector<Geometry>& shapes) {
  OGREnvelope all;
  for (const Geometry& shape : shapes) {
    OGREnvelope one;
    OGR_G_GetEnvelope(shape.get(), &one);
    all.Merge(one);
  }
  return {all.MinX, all.MinY, all.MaxX, all.MaxY};
}

/// Takes multi-part shapes apart, so that a sheet draws only the islands that it holds.
void add_parts(OGRGeometryH shape, std::vector<Geometry>& parts) {
  if (shape == nullptr || OGR_G_IsEmpty(shape) != 0) return;
  if (OGR_GT_IsSubClassOf(OGR_GT_Flatten(OGR_G_GetGeometryType(shape)), wkbGeometryCollection) ==
      0) {
    parts.emplace_back(OGR_G_GetLinearGeometry(shape, 0, nullptr), OGR_G_DestroyGeometry);
    return;
  }
  for (int i = 0; i < OGR_G_GetGeometryCount(shape); ++i) {
    add_parts(OGR_G_GetGeometryRef(shape, i), parts);
  }
}

/// False if a vertex has no image.
template <class Move>
bool move_vertices(OGRGeometryH shape, const Move& move) {
  for (int ring = 0; ring < OGR_G_GetGeometryCount(shape); ++ring) {
    if (!move_vertices(OGR_G_GetGeometryRef(shape, ring), move)) return false;
  }
  if (OGR_G_GetGeometryCount(shape) > 0) return true;
  std::vector<Point> points(OGR_G_GetPointCount(shape));
  for (int i = 0; Point & point : points) OGR_G_GetPoint(shape, i++, &point.x, &point.y, nullptr);
  move(std::span(points));
  for (int i = 0; const Point point : points) {
    if (!std::isfinite(point.x + point.y)) return false;
    OGR_G_SetPoint_2D(shape, i++, point.x, point.y);
  }
  return true;
}

/// An edge of 25 km bends by ten metres or so in another projection. Longer ones are cut short.
void split_long_edges(OGRGeometryH shape, bool in_degrees) {
  double longest = 0;
  move_vertices(shape, [&](std::span<Point> ring) {
    for (std::size_t i = 1; i < ring.size(); ++i)
      longest = std::max(longest, std::hypot(ring[i].x - ring[i - 1].x, ring[i].y - ring[i - 1].y));
  });
  const double straight = in_degrees ? 0.25 : 25'000;
  // An edge from 179 to -179 degrees means the short way.
  if (longest > straight && (!in_degrees || longest <= 180)) OGR_G_Segmentize(shape, straight / 10);
}

std::vector<std::uint8_t> rasterise(const Grid& sheet, std::vector<OGRGeometryH>& shapes) {
  const Dataset canvas(
      GDALCreate(GDALGetDriverByName("MEM"), "", sheet_side, sheet_side, 1, GDT_Byte, nullptr));
  GDALSetGeoTransform(canvas.get(), sheet.geotransform().data());
  int band = 1;
  std::vector<double> ones(shapes.size(), 1);
  std::vector<std::uint8_t> pixels(sheet.window.size());
  if (GDALRasterizeGeometries(canvas.get(), 1, &band, static_cast<int>(shapes.size()),
                              shapes.data(), nullptr, nullptr, ones.data(), nullptr, nullptr,
                              nullptr) != CE_None ||
      GDALRasterIO(GDALGetRasterBand(canvas.get(), 1), GF_Read, 0, 0, sheet_side, sheet_side,
                   pixels.data(), sheet_side, sheet_side, GDT_Byte, 0, 0) != CE_None) {
    throw std::runtime_error("cannot rasterise the mask: " + gdal_error());
  }
  return pixels;
}

using Corner = std::pair<std::int64_t, std::int64_t>;  ///< Row, then column.

void mark(const Window& sheet, const std::vector<std::uint8_t>& pixels, const Window& grid,
          std::map<Corner, BlockBits>& blocks) {
  const std::int64_t left = sheet.column - grid.column;
  const std::int64_t top = sheet.row - grid.row;
  const std::int64_t right = std::min<std::int64_t>(left + sheet_side, grid.columns);
  const std::int64_t bottom = std::min<std::int64_t>(top + sheet_side, grid.rows);
  for (std::int64_t row = std::max<std::int64_t>(top, 0); row < bottom; ++row) {
    std::uint64_t word = 0;
    for (std::int64_t column = std::max<std::int64_t>(left, 0); column < right; ++column) {
      const auto bit = column % block_side;
      word |= std::uint64_t{pixels[(row - top) * sheet_side + column - left]} << bit;
      if (word == 0 || (bit < block_side - 1 && column < right - 1)) continue;
      blocks[{row - row % block_side, column - bit}][row % block_side] |= word;
      word = 0;
    }
  }
}

/// A GeoPackage takes any filter, and fails only when read, or takes a missing field for text.
bool is_for_other_layers(const std::string& where, OGRLayerH layer, const Dataset& dataset) {
  const auto suits = [&](OGRLayer* one) {
    return OGRFeatureQuery().Compile(one, where.c_str()) == OGRERR_NONE;
  };
  if (suits(OGRLayer::FromHandle(layer))) return false;
  for (OGRLayer* other : GDALDataset::FromHandle(dataset.get())->GetLayers()) {
    if (suits(other)) return true;
  }
  return false;
}

class VectorMask : public Mask {
 public:
  VectorMask(const std::filesystem::path& file, const std::optional<std::string>& where) {
    const Dataset dataset = open_vector(file);
    int filtered = 0;
    for (int i = 0; i < GDALDatasetGetLayerCount(dataset.get()); ++i) {
      OGRLayerH layer = GDALDatasetGetLayer(dataset.get(), i);
      if (where && is_for_other_layers(*where, layer, dataset)) continue;
      if (where && OGR_L_SetAttributeFilter(layer, where->c_str()) != OGRERR_NONE) continue;
      ++filtered;
      add_layer(layer, file);
    }
    if (!layers_.empty()) return;
    if (!where) throw InputError({file.string()}, "the mask is empty: it holds no shape");
    throw InputError({file.string()},
                     filtered == 0
                         ? fmt::format("grid.mask_where \"{}\" fails: {}", *where, gdal_error())
                         : fmt::format("the mask is empty: no feature has {}", *where));
  }

  Bounds extent(const Crs& crs) const override {
    const std::vector<Geometry> shapes = shapes_in(crs);
    if (shapes.empty()) throw InputError("the mask lies outside the reach of " + crs.label());
    return envelope_of(shapes);
  }

  std::vector<Block> blocks(const Grid& grid) const override {
    std::vector<Geometry> shapes = shapes_in(grid.lattice.crs);
    const Bounds box = grid.bounds();
    const Bounds own = envelope_of(shapes);
    for (const double turn : {360, -360}) {
      if (!grid.lattice.crs.geographic() || own.west + turn >= box.east ||
          own.east + turn <= box.west)
        continue;
      std::ranges::move(shapes_in(grid.lattice.crs, turn), std::back_inserter(shapes));
    }
    std::map<Corner, BlockBits> marked;
    for (auto& [corner, drawn] : by_sheet(shapes, grid)) {
      const Grid sheet{grid.lattice, {corner.second, corner.first, sheet_side, sheet_side}};
      mark(sheet.window, rasterise(sheet, drawn), grid.window, marked);
    }
    std::vector<Block> blocks;
    blocks.reserve(marked.size());
    for (const auto& [corner, bits] : marked) {
      blocks.emplace_back(Cell{static_cast<int>(corner.second), static_cast<int>(corner.first)},
                          bits);
    }
    return blocks;
  }

 private:
  struct Layer {
    Crs crs;
    std::vector<Geometry> shapes;
  };

  void add_layer(OGRLayerH layer, const std::filesystem::path& file) {
    std::vector<Geometry> shapes;
    while (const Feature feature = next_shape(layer, file)) {
      add_parts(OGR_F_GetGeometryRef(feature.get()), shapes);
    }

    if (shapes.empty()) return;
    const Bounds box = envelope_of(shapes);
    Crs crs = crs_of(OGR_L_GetSpatialRef(layer), file, box);
    if (crs.geographic() && std::max(-box.south, box.north) > 90.001) {
      throw InputError({file.string()},
                       "has latitudes beyond 90 degrees. Are latitude and longitude swapped?");
    }
    layers_.push_back({std::move(crs), std::move(shapes)});
  }

  std::vector<Geometry> shapes_in(const Crs& crs, double eastwards = 0) const {
    std::vector<Geometry> moved;
    for (const Layer& layer : layers_) {
      const Transform transform(layer.crs, crs);
      const auto move = [&](std::span<Point> points) {
        transform.apply(points);
        for (Point& point : points) point.x += eastwards;
      };
      // A long edge is a curve in another projection.
      const bool bends = !transform.identity() && !(crs.geographic() && layer.crs.geographic());
      for (const Geometry& shape : layer.shapes) {
        Geometry copy(OGR_G_Clone(shape.get()), OGR_G_DestroyGeometry);
        if (bends) split_long_edges(copy.get(), layer.crs.geographic());
        if (move_vertices(copy.get(), move)) moved.push_back(std::move(copy));
      }
    }
    return moved;
  }

  static std::map<Corner, std::vector<OGRGeometryH>> by_sheet(const std::vector<Geometry>& shapes,
                                                              const Grid& grid) {
    std::map<Corner, std::vector<OGRGeometryH>> sheets;
    const Bounds box = grid.bounds();
    const Lattice& lattice = grid.lattice;
    for (const Geometry& shape : shapes) {
      OGREnvelope own;
      OGR_G_GetEnvelope(shape.get(), &own);
      const auto left = sheet_of(lattice.x.index_of(std::max(own.MinX, box.west)) - 1);
      const auto right = sheet_of(lattice.x.index_of(std::min(own.MaxX, box.east)) + 1);
      const auto top = sheet_of(lattice.y.index_of(std::min(own.MaxY, box.north)) - 1);
      const auto bottom = sheet_of(lattice.y.index_of(std::max(own.MinY, box.south)) + 1);
      for (auto row = top; row <= bottom; ++row) {
        for (auto column = left; column <= right; ++column) {
          sheets[{row * sheet_side, column * sheet_side}].push_back(shape.get());
        }
      }
    }
    return sheets;
  }

  std::vector<Layer> layers_;
};

}  // namespace

std::unique_ptr<Mask> open_vector_mask(const std::filesystem::path& file,
                                       const std::optional<std::string>& where) {
  return std::make_unique<VectorMask>(file, where);
}

}  // namespace sunmesh
