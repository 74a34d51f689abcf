#include "io/exports/polygons.hpp"

#include <gdal.h>
#include <ogr_api.h>

#include <algorithm>
#include <cmath>

#include "base/log.hpp"
#include "io/exports/mesh_zones.hpp"
#include "io/exports/polygon_list.hpp"
#include "io/geo/features.hpp"
#include "io/text/encoding.hpp"

namespace sunmesh {
namespace {

Feature next_polygon(OGRLayerH layer, const std::filesystem::path& file) {
  while (Feature feature = next_shape(layer, file)) {
    if (OGR_G_GetDimension(OGR_F_GetGeometryRef(feature.get())) == 2) return feature;
  }
  return {nullptr, OGR_F_Destroy};
}

OGRLayerH polygon_layer(const Dataset& dataset, const std::filesystem::path& file) {
  for (int index = 0; index < GDALDatasetGetLayerCount(dataset.get()); ++index) {
    OGRLayerH layer = GDALDatasetGetLayer(dataset.get(), index);
    const bool found = next_polygon(layer, file) != nullptr;
    OGR_L_ResetReading(layer);
    if (found) return layer;
  }
  throw InputError({file.string()}, "has no polygons");
}

Crs layer_crs(OGRLayerH layer, const std::filesystem::path& file) {
  OGREnvelope box{};
  if (OGR_L_GetExtent(layer, &box, 1) != OGRERR_NONE) box = {};
  OGR_L_ResetReading(layer);
  return crs_of(OGR_L_GetSpatialRef(layer), file, {box.MinX, box.MinY, box.MaxX, box.MaxY});
}

PolygonList list_for(OGRLayerH layer, const PolygonSource& source) {
  OGRFeatureDefnH table = OGR_L_GetLayerDefn(layer);
  std::vector<PolygonList::Column> columns;
  for (int index = 0; index < OGR_FD_GetFieldCount(table); ++index) {
    OGRFieldDefnH field = OGR_FD_GetFieldDefn(table, index);
    columns.push_back({OGR_Fld_GetNameRef(field), OGR_Fld_GetType(field) == OFTString});
  }
  return {source, std::move(columns)};
}

void collect_rings(OGRGeometryH shape, std::vector<Ring>& rings) {
  const bool polygon = wkbFlatten(OGR_G_GetGeometryType(shape)) == wkbPolygon;
  for (int index = 0; index < OGR_G_GetGeometryCount(shape); ++index) {
    OGRGeometryH part = OGR_G_GetGeometryRef(shape, index);
    if (!polygon) {
      if (OGR_G_GetDimension(part) == 2) collect_rings(part, rings);
      continue;
    }
    Ring ring{.hole = index > 0};
    for (int at = 0; at < OGR_G_GetPointCount(part); ++at) {
      ring.points.push_back({OGR_G_GetX(part, at), OGR_G_GetY(part, at)});
    }
    if (!ring.points.empty()) rings.push_back(std::move(ring));
  }
}

using Shape = std::unique_ptr<void, decltype(&OGR_G_DestroyGeometry)>;

Shape valid_shape(OGRGeometryH original) {
  Shape shape(OGR_G_GetLinearGeometry(original, 0, nullptr), OGR_G_DestroyGeometry);
  OGR_G_CloseRings(shape.get());
  if (OGR_G_IsValid(shape.get()) == 0) {
    if (OGRGeometryH mended = OGR_G_MakeValid(shape.get())) shape.reset(mended);
  }
  return shape;
}

/// Of the union, with edges short enough to stay straight in another CRS.
std::vector<Ring> rings_of(std::vector<Shape> parts, const std::filesystem::path& file) {
  double size = 0;
  for (const Shape& part : parts) {
    OGREnvelope box{};
    OGR_G_GetEnvelope(part.get(), &box);
    size = std::max({size, box.MaxX - box.MinX, box.MaxY - box.MinY});
  }
  // In pairs, so that no vertex takes part in more than log2(parts) unions.
  for (std::size_t stride = 1; stride < parts.size(); stride *= 2) {
    for (std::size_t at = 0; at + stride < parts.size(); at += 2 * stride) {
      parts[at].reset(OGR_G_Union(parts[at].get(), parts[at + stride].get()));
      parts[at + stride].reset();
      if (!parts[at])
        throw InputError({file}, "has features that cannot be joined: " + gdal_error());
    }
  }
  if (size > 0) OGR_G_Segmentize(parts[0].get(), size / 64);
  std::vector<Ring> rings;
  collect_rings(parts[0].get(), rings);
  return rings;
}

std::vector<Polygon> polygons_of(OGRLayerH layer, const PolygonSource& source, const Grid& grid) {
  PolygonList list = list_for(layer, source);
  const Crs crs = layer_crs(layer, source.file);
  std::vector<std::vector<Shape>> parts;
  std::string encoding = source.encoding;
  Decoded cell;
  while (const Feature feature = next_polygon(layer, source.file)) {
    const std::size_t index = list.add(OGR_F_GetFID(feature.get()), [&](std::size_t field) {
      // GDAL passes on the bytes of a shapefile that names no encoding.
      const char* bytes = OGR_F_GetFieldAsString(feature.get(), static_cast<int>(field));
      if (is_ascii(bytes)) return bytes;
      cell = to_utf8(bytes, encoding);
      if (const std::string text = cell.note(source.file, encoding); !text.empty()) {
        note(text);
        encoding = cell.encoding;
      }
      return cell.text.c_str();
    });
    if (index == parts.size()) parts.emplace_back();
    parts[index].push_back(valid_shape(OGR_F_GetGeometryRef(feature.get())));
  }
  std::vector<Polygon> polygons = list.take();
  const Transform to_grid(crs, grid.lattice.crs);
  const Transform to_degrees(crs, Crs::wgs84());
  for (std::size_t index = 0; index < polygons.size(); ++index) {
    Polygon& polygon = polygons[index];
    polygon.rings = rings_of(std::move(parts[index]), source.file);
    for (const Ring& ring : polygon.rings) {
      std::vector<Point> degrees = ring.points;
      to_degrees.apply(degrees);
      polygon.area_km2 += (ring.hole ? -1 : 1) * ground_area_km2(degrees);
    }
    put_on_grid(polygon.rings, to_grid, grid);
    polygon.cover = covered_runs(polygon.rings, grid.columns(), grid.rows());
  }
  return polygons;
}

/// A vector file's first layer of polygons; or, in a file without one, the zones of a mesh list.
struct OpenSource {
  explicit OpenSource(const PolygonSource& source) {
    try {
      dataset = open_vector(source.file);
      layer = polygon_layer(dataset, source.file);
    } catch (const InputError&) {
      zones = read_mesh_zones(source);
      if (!zones) throw;
    }
  }

  Dataset dataset;
  OGRLayerH layer = nullptr;
  std::optional<MeshZones> zones;
};

double cell_km2(const Grid& grid, const Transform& to_degrees, Cell cell) {
  std::vector<Point> corners =
      corners_around(grid.centre(cell), {grid.lattice.x.step(), grid.lattice.y.step()});
  to_degrees.apply(corners);
  return ground_area_km2(corners);
}

}  // namespace

PolygonSource exported_polygons(const Config& config) {
  const ExportConfig& exports = config.exports;
  return {.file = exports.polygons.value(),
          .name_field = exports.polygon_name,
          .key_field = exports.polygon_key,
          .fields = exports.polygon_fields,
          .encoding = config.stations.encoding.value_or("")};
}

void check_polygons(const PolygonSource& source) {
  const LogScope told_when_read(nullptr);
  const OpenSource open(source);
  if (open.zones) return;
  list_for(open.layer, source);
  layer_crs(open.layer, source.file);
}

void put_on_grid(std::vector<Ring>& rings, const Transform& to_grid, const Grid& grid) {
  for (Ring& ring : rings) {
    to_grid.apply(ring.points);
    to_cells(ring.points, grid);
  }
  // What has no image in the grid's CRS is far from the grid.
  std::erase_if(rings, [](const Ring& ring) {
    return std::ranges::any_of(ring.points, [](Point at) { return !std::isfinite(at.x + at.y); });
  });
}

std::vector<Point> outline_of(const Polygon& polygon) {
  std::vector<Point> line;
  for (const Ring& ring : polygon.rings) {
    line.insert(line.end(), ring.points.begin(), ring.points.end());
    line.push_back({NAN, NAN});
  }
  return line;
}

std::vector<Point> thinned(std::span<const Point> line, double least) {
  std::vector<Point> kept;
  for (const Point point : line) {
    const Point last = kept.empty() ? Point{NAN, NAN} : kept.back();
    if (!(std::abs(point.x - last.x) + std::abs(point.y - last.y) < least)) kept.push_back(point);
  }
  return kept;
}

std::vector<Polygon> read_polygons(const PolygonSource& source, const Grid& grid) {
  OpenSource open(source);
  return open.zones ? polygons_of(std::move(*open.zones), grid)
                    : polygons_of(open.layer, source, grid);
}

std::vector<Polygon> boundaries_of(const Config& config, const Grid& grid) {
  const auto& own = config.picture.boundaries;
  if (!own && !config.exports.polygons) return {};
  try {
    if (own) return read_polygons({*own}, grid);
    const LogScope told_with_the_statistics(nullptr);
    return read_polygons(exported_polygons(config), grid);
  } catch (const InputError& error) {
    warn(std::string(error.what()) + "; no boundaries are drawn");
    return {};
  }
}

Overlay::Overlay(const std::vector<Polygon>& polygons, const Grid& grid) {
  const Transform to_degrees(grid.lattice.crs, Crs::wgs84());
  for (std::size_t polygon = 0; polygon < polygons.size(); ++polygon) {
    for (CoveredRun rest : polygons[polygon].cover) {
      while (rest.cells > 0) {
        CoveredRun run = rest;
        run.cells = std::min(rest.cells, tile_side - rest.column % tile_side);
        const Window window = square_at({run.column, run.row}, tile_side, grid);
        const double km2 = cell_km2(grid, to_degrees, {run.column + run.cells / 2, run.row});
        Tile& tile = tiles.try_emplace({window.row, window.column}, Tile{window}).first->second;
        tile.pieces.push_back({polygon, run, run.share * km2});
        rest.column += run.cells;
        rest.cells -= run.cells;
      }
    }
  }
}

std::span<const float> values_along(const CoveredRun& run, const Pixels& tile, std::size_t band) {
  const Window& window = tile.window;
  return tile.band(band).subspan(
      (run.row - window.row) * window.columns + run.column - window.column, run.cells);
}

void Overlay::add(const Pixels& tile, std::span<AreaSummary> summaries) const {
  const auto found = tiles.find({tile.window.row, tile.window.column});
  if (found == tiles.end()) return;
  for (const auto& [polygon, run, km2] : found->second.pieces) {
    for (std::size_t band = 0; band < tile.bands(); ++band) {
      AreaSummary& so_far = summaries[polygon * tile.bands() + band];
      for (const float value : values_along(run, tile, band)) {
        if (is_missing(value)) continue;
        so_far = {so_far.area_km2 + km2, so_far.sum + km2 * value,
                  so_far.squares + km2 * value * value, std::min(value, so_far.least),
                  std::max(value, so_far.most)};
      }
    }
  }
}

}  // namespace sunmesh
