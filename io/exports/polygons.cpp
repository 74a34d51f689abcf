#include "io/exports/polygons.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gdal.h>
#include <ogr_api.h>

#include <algorithm>
#include <cmath>

#include "base/log.hpp"
#include "io/exports/ogr_handles.hpp"
#include "io/geo/features.hpp"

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

/// The chosen field, else "name", else the first of text; -1 for none.
int name_field(OGRLayerH layer, const PolygonSource& source) {
  OGRFeatureDefnH table = OGR_L_GetLayerDefn(layer);
  int found = OGR_FD_GetFieldIndex(table, source.name_field.value_or("name").c_str());
  std::vector<std::string> names;
  for (int index = 0; found < 0 && index < OGR_FD_GetFieldCount(table); ++index) {
    OGRFieldDefnH field = OGR_FD_GetFieldDefn(table, index);
    names.emplace_back(OGR_Fld_GetNameRef(field));
    if (!source.name_field && OGR_Fld_GetType(field) == OFTString) found = index;
  }
  if (found < 0 && source.name_field) {
    throw InputError({source.file.string()},
                     fmt::format("has no field \"{}\" for export.polygon_name; it has: {}",
                                 *source.name_field, fmt::join(names, ", ")));
  }
  return found;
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

/// Valid, and with edges short enough to stay straight in another CRS.
std::vector<Ring> rings_of(OGRGeometryH original) {
  OgrHandle<OGRGeometryH> shape(OGR_G_GetLinearGeometry(original, 0, nullptr),
                                OGR_G_DestroyGeometry);
  OGR_G_CloseRings(shape.get());
  if (OGR_G_IsValid(shape.get()) == 0) {
    if (OGRGeometryH mended = OGR_G_MakeValid(shape.get())) shape.reset(mended);
  }
  OGREnvelope box{};
  OGR_G_GetEnvelope(shape.get(), &box);
  const double size = std::max(box.MaxX - box.MinX, box.MaxY - box.MinY);
  if (size > 0) OGR_G_Segmentize(shape.get(), size / 64);
  std::vector<Ring> rings;
  collect_rings(shape.get(), rings);
  return rings;
}

double cell_km2(const Grid& grid, const Transform& to_degrees, Cell cell) {
  const auto [x, y] = grid.centre(cell);
  const double dx = grid.lattice.x.step() / 2;
  const double dy = grid.lattice.y.step() / 2;
  std::array<Point, 4> corners = {
      {{x - dx, y - dy}, {x + dx, y - dy}, {x + dx, y + dy}, {x - dx, y + dy}}};
  to_degrees.apply(corners);
  return ground_area_km2(corners);
}

}  // namespace

void check_polygons(const PolygonSource& source) {
  const Dataset dataset = open_vector(source.file);
  OGRLayerH layer = polygon_layer(dataset, source.file);
  name_field(layer, source);
  layer_crs(layer, source.file);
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
  const Dataset dataset = open_vector(source.file);
  OGRLayerH layer = polygon_layer(dataset, source.file);
  const int field = name_field(layer, source);
  const Crs crs = layer_crs(layer, source.file);
  const Transform to_grid(crs, grid.lattice.crs);
  const Transform to_degrees(crs, Crs::wgs84());
  std::vector<Polygon> polygons;
  while (const Feature feature = next_polygon(layer, source.file)) {
    Polygon polygon{OGR_F_GetFID(feature.get()),
                    field < 0 ? "" : OGR_F_GetFieldAsString(feature.get(), field)};
    for (Ring& ring : rings_of(OGR_F_GetGeometryRef(feature.get()))) {
      std::vector<Point> degrees = ring.points;
      to_degrees.apply(degrees);
      polygon.area_km2 += (ring.hole ? -1 : 1) * ground_area_km2(degrees);
      to_grid.apply(ring.points);
      to_cells(ring.points, grid);
      // What has no image in the grid's CRS is far from the grid.
      if (std::ranges::all_of(ring.points, [](Point at) { return std::isfinite(at.x + at.y); })) {
        polygon.rings.push_back(std::move(ring));
      }
    }
    polygons.push_back(std::move(polygon));
  }
  return polygons;
}

std::vector<Polygon> boundaries_of(const Config& config, const Grid& grid) {
  const auto& own = config.picture.boundaries;
  if (!own && !config.exports.polygons) return {};
  try {
    return read_polygons(own ? PolygonSource{*own}
                             : PolygonSource{*config.exports.polygons, config.exports.polygon_name},
                         grid);
  } catch (const InputError& error) {
    warn(std::string(error.what()) + "; no boundaries are drawn");
    return {};
  }
}

Overlay::Overlay(const std::vector<Polygon>& polygons, const Grid& grid) {
  const Transform to_degrees(grid.lattice.crs, Crs::wgs84());
  for (std::size_t polygon = 0; polygon < polygons.size(); ++polygon) {
    for (CoveredRun rest : covered_runs(polygons[polygon].rings, grid.columns(), grid.rows())) {
      while (rest.cells > 0) {
        CoveredRun run = rest;
        run.cells = std::min(rest.cells, tile_side - rest.column % tile_side);
        pieces_[{run.row - run.row % tile_side, run.column - run.column % tile_side}].push_back(
            {polygon, run,
             run.share * cell_km2(grid, to_degrees, {run.column + run.cells / 2, run.row})});
        rest.column += run.cells;
        rest.cells -= run.cells;
      }
    }
  }
}

void Overlay::add(const Pixels& tile, std::span<AreaSummary> summaries) const {
  const Window& window = tile.window;
  if (!touches(window)) return;
  for (const auto& [polygon, run, km2] : pieces_.at({window.row, window.column})) {
    const auto first = (run.row - window.row) * window.columns + run.column - window.column;
    for (std::size_t band = 0; band < tile.bands(); ++band) {
      AreaSummary& so_far = summaries[polygon * tile.bands() + band];
      for (const float value : tile.band(band).subspan(first, run.cells)) {
        if (is_missing(value)) continue;
        so_far = {so_far.area_km2 + km2, so_far.sum + km2 * value,
                  so_far.squares + km2 * value * value, std::min(value, so_far.least),
                  std::max(value, so_far.most)};
      }
    }
  }
}

}  // namespace sunmesh
