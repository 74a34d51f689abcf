#pragma once

// The polygons of a vector file, or the zones of a list of mesh codes, on the grid of a map: as
// boundaries to draw, and as areas to average over.

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "grid/region.hpp"
#include "io/exports/coverage.hpp"
#include "io/exports/map_file.hpp"

namespace sunmesh {

struct PolygonSource {
  std::filesystem::path file;  ///< Any name that GDAL opens, or a list of mesh codes.
  std::optional<std::string> name_field;
  std::optional<std::string> key_field;  ///< Features that share its value are one polygon.
  bool join_by_name = false;             ///< Without a key_field, the name is the key.
  std::vector<std::string> fields;       ///< To carry along.
  std::string encoding;                  ///< Of a list that is not UTF-8.
};

/// export.polygons, which must be set, with the keys that go with it.
PolygonSource exported_polygons(const Config& config);

struct Polygon {
  std::int64_t feature = 0;  ///< The id of its first feature.
  std::string name;
  std::string key;                  ///< Empty where features are not joined.
  std::vector<std::string> fields;  ///< Empty where its features disagree.
  double area_km2 = 0;
  std::vector<Ring> rings;        ///< To draw, in cells from the grid's top left corner.
  std::vector<CoveredRun> cover;  ///< Its share of each cell, row by row.
};

/// Throws an InputError unless the file has polygons, and the fields.
void check_polygons(const PolygonSource& source);
std::vector<Polygon> read_polygons(const PolygonSource& source, const Grid& grid);

/// Those of picture.boundaries, else of export.polygons. None, with a warning, if the file is gone.
std::vector<Polygon> boundaries_of(const Config& config, const Grid& grid);

/// From a CRS to cells from the grid's top left corner, less the rings that have no place there.
void put_on_grid(std::vector<Ring>& rings, const Transform& to_grid, const Grid& grid);

/// Its rings as one line, with a point of NaN after each.
std::vector<Point> outline_of(const Polygon& polygon);
/// Without the points that lie within `least` of the one before.
std::vector<Point> thinned(std::span<const Point> line, double least);

/// One band within one polygon. Each cell counts by the area of it that the polygon covers.
struct AreaSummary {
  double area_km2 = 0;  ///< That has values.
  double sum = 0;
  double squares = 0;
  float least = missing_value;
  float most = missing_value;

  double mean() const { return sum / area_km2; }
};

/// The values of one band of a tile along a run that lies within it.
std::span<const float> values_along(const CoveredRun& run, const Pixels& tile, std::size_t band);

/// Which cells each polygon covers, tile by tile.
struct Overlay {
  struct Piece {
    std::size_t polygon = 0;
    CoveredRun run;
    double km2_per_cell = 0;  ///< Of the covered share: the cell's weight in the polygon's mean.
  };

  struct Tile {
    Window window;              ///< One of tiles_of() the grid.
    std::vector<Piece> pieces;  ///< Polygon by polygon.
  };

  Overlay(const std::vector<Polygon>& polygons, const Grid& grid);

  /// Adds one of tiles_of() the grid to `summaries`, which run by polygon, then band.
  void add(const Pixels& tile, std::span<AreaSummary> summaries) const;

  std::map<std::pair<std::int64_t, std::int64_t>, Tile> tiles;  ///< Those touched, by top and left.
};

}  // namespace sunmesh
