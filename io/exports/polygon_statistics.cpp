#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gdal.h>
#include <ogr_api.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "base/csv.hpp"
#include "base/log.hpp"
#include "io/exports/coverage.hpp"
#include "io/exports/formats.hpp"
#include "io/exports/ogr_handles.hpp"
#include "io/geo/features.hpp"
#include "io/output_file.hpp"

namespace sunmesh {
namespace {

struct Polygon {
  std::int64_t feature = 0;
  std::string name;
  double area_km2 = 0;
};

/// A run of one polygon's cells within one tile.
struct Piece {
  std::size_t polygon = 0;
  CoveredRun run;
  double km2_per_cell = 0;  ///< Of the covered share.
};

struct Overlay {
  std::vector<Polygon> polygons;
  std::map<std::pair<int, int>, std::vector<Piece>> pieces;  ///< By the tile's row and column.
};

struct Summary {
  double area_km2 = 0;
  double sum = 0;
  float least = std::numeric_limits<float>::infinity();
  float most = -std::numeric_limits<float>::infinity();
};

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
  throw InputError({file.string()}, "has no polygons, which export.polygons needs");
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

/// Lays polygons over a grid.
class Overlayer {
 public:
  Overlayer(const Crs& source, const Grid& grid)
      : grid_(grid),
        to_grid_(source, grid.lattice.crs),
        to_degrees_(source, Crs::wgs84()),
        grid_to_degrees_(grid.lattice.crs, Crs::wgs84()) {}

  void add(Polygon polygon, std::vector<Ring> rings, Overlay& overlay) const {
    for (const Ring& ring : rings) {
      std::vector<Point> degrees = ring.points;
      to_degrees_.apply(degrees);
      polygon.area_km2 += (ring.hole ? -1 : 1) * ground_area_km2(degrees);
    }
    // What has no image in the grid's CRS is far from the grid.
    std::erase_if(rings, [&](Ring& ring) { return !move_to_cells(ring.points); });
    for (CoveredRun rest : covered_runs(rings, grid_.columns(), grid_.rows())) {
      while (rest.cells > 0) {
        CoveredRun run = rest;
        run.cells = std::min(rest.cells, tile_side - rest.column % tile_side);
        overlay.pieces[{run.row / tile_side, run.column / tile_side}].push_back(
            {overlay.polygons.size(), run,
             run.share * cell_km2({run.column + run.cells / 2, run.row})});
        rest.column += run.cells;
        rest.cells -= run.cells;
      }
    }
    overlay.polygons.push_back(std::move(polygon));
  }

 private:
  bool move_to_cells(std::vector<Point>& points) const {
    to_grid_.apply(points);
    const Bounds bounds = grid_.bounds();
    double last_x = (bounds.west + bounds.east) / 2;
    for (Point& point : points) {
      if (!std::isfinite(point.x + point.y)) return false;
      // A ring stays in one piece across the 180th meridian, on the grid's side of it.
      if (grid_.lattice.crs.geographic()) point.x -= 360 * std::round((point.x - last_x) / 360);
      last_x = point.x;
      point = {(point.x - bounds.west) / grid_.lattice.x.step(),
               (point.y - bounds.north) / grid_.lattice.y.step()};
    }
    return true;
  }

  double cell_km2(Cell cell) const {
    const auto [x, y] = grid_.centre(cell);
    const double dx = grid_.lattice.x.step() / 2;
    const double dy = grid_.lattice.y.step() / 2;
    std::array<Point, 4> corners = {
        {{x - dx, y - dy}, {x + dx, y - dy}, {x + dx, y + dy}, {x - dx, y + dy}}};
    grid_to_degrees_.apply(corners);
    return ground_area_km2(corners);
  }

  const Grid& grid_;
  Transform to_grid_;
  Transform to_degrees_;
  Transform grid_to_degrees_;
};

Overlay read_overlay(const PolygonSource& source, const Grid& grid) {
  const Dataset dataset = open_vector(source.file);
  OGRLayerH layer = polygon_layer(dataset, source.file);
  const int field = name_field(layer, source);
  const Overlayer overlayer(layer_crs(layer, source.file), grid);
  Overlay overlay;
  while (const Feature feature = next_polygon(layer, source.file)) {
    overlayer.add({OGR_F_GetFID(feature.get()),
                   field < 0 ? "" : OGR_F_GetFieldAsString(feature.get(), field)},
                  rings_of(OGR_F_GetGeometryRef(feature.get())), overlay);
  }
  return overlay;
}

/// By polygon, then band.
std::vector<Summary> summarise(const MapFile& map, const Overlay& overlay, const Grid& grid) {
  const std::size_t bands = map.spec().bands.size();
  std::vector<Summary> summaries(overlay.polygons.size() * bands);
  for (const Window& tile : tiles_of(grid.columns(), grid.rows())) {
    const auto pieces = overlay.pieces.find({tile.row / tile_side, tile.column / tile_side});
    if (pieces == overlay.pieces.end() || !map.may_hold(tile)) continue;
    const Pixels pixels = map.read(tile);
    for (const auto& [polygon, run, km2] : pieces->second) {
      const auto first = (run.row - tile.row) * tile.columns + run.column - tile.column;
      for (std::size_t band = 0; band < bands; ++band) {
        Summary& summary = summaries[polygon * bands + band];
        for (const float value : pixels.band(band).subspan(first, run.cells)) {
          if (is_missing(value)) continue;
          summary = {summary.area_km2 + km2, summary.sum + km2 * value,
                     std::min(summary.least, value), std::max(summary.most, value)};
        }
      }
    }
  }
  return summaries;
}

}  // namespace

void check_polygons(const PolygonSource& source) {
  const Dataset dataset = open_vector(source.file);
  OGRLayerH layer = polygon_layer(dataset, source.file);
  name_field(layer, source);
  layer_crs(layer, source.file);
}

void write_polygon_statistics(const std::filesystem::path& folder, const std::vector<MapSpec>& maps,
                              const Grid& grid, const PolygonSource& source) {
  const Overlay overlay = read_overlay(source, grid);
  if (overlay.pieces.empty()) warn(source.file.string() + ": no polygon touches the grid");
  OutputFile file(folder / "polygons.csv");
  CsvWriter table(file.stream());
  table
      .texts({"feature", "name", "map", "period", "unit", "area_km2", "mapped_km2", "mean", "min",
              "max"})
      .end_row();
  for (const MapSpec& map : maps) {
    const std::vector<Summary> summaries = summarise(MapFile(folder, map), overlay, grid);
    for (std::size_t at = 0; at < summaries.size(); ++at) {
      const Polygon& polygon = overlay.polygons[at / map.bands.size()];
      const Summary& summary = summaries[at];
      table.number(polygon.feature);
      table.texts({polygon.name, map.name, map.bands[at % map.bands.size()], map.unit});
      table.number(polygon.area_km2, "{:.7g}").number(summary.area_km2, "{:.7g}");
      for (const float value :
           {static_cast<float>(summary.sum / summary.area_km2), summary.least, summary.most}) {
        table.number(summary.area_km2 > 0 ? value : NAN);
      }
      table.end_row();
    }
  }
  file.commit();
}

}  // namespace sunmesh
