#pragma once

// The polygons of a vector file on the grid of a map: as boundaries to draw, and as areas to
// average over.

#include <filesystem>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "grid/region.hpp"
#include "io/exports/coverage.hpp"
#include "io/exports/map_file.hpp"

namespace sunmesh {

struct PolygonSource {
  std::filesystem::path file;
  std::optional<std::string> name_field;
};

struct Polygon {
  std::int64_t feature = 0;
  std::string name;
  double area_km2 = 0;
  std::vector<Ring> rings;  ///< In cells from the grid's top left corner.
};

/// Throws an InputError unless the file has polygons, and the field.
void check_polygons(const PolygonSource& source);
std::vector<Polygon> read_polygons(const PolygonSource& source, const Grid& grid);

/// Those of picture.boundaries, else of export.polygons. None, with a warning, if the file is gone.
std::vector<Polygon> boundaries_of(const Config& config, const Grid& grid);

/// Its rings as one line, with a point of NaN after each.
std::vector<Point> outline_of(const Polygon& polygon);
/// Without the points that lie within `least` of the one before.
std::vector<Point> thinned(std::span<const Point> line, double least);

/// One band within one polygon. Each cell counts by the area of it that the polygon covers.
struct AreaSummary {
  double area_km2 = 0;  ///< That has values.
  double sum = 0;
  double squares = 0;
  float least = std::numeric_limits<float>::quiet_NaN();
  float most = std::numeric_limits<float>::quiet_NaN();

  double mean() const { return sum / area_km2; }
};

/// Which cells each polygon covers, tile by tile.
class Overlay {
 public:
  Overlay(const std::vector<Polygon>& polygons, const Grid& grid);

  bool empty() const { return pieces_.empty(); }
  bool touches(const Window& tile) const { return pieces_.contains({tile.row, tile.column}); }
  /// Adds one of tiles_of() the grid to `summaries`, which run by polygon, then band.
  void add(const Pixels& tile, std::span<AreaSummary> summaries) const;

 private:
  struct Piece {
    std::size_t polygon = 0;
    CoveredRun run;
    double km2_per_cell = 0;  ///< Of the covered share.
  };

  std::map<std::pair<std::int64_t, std::int64_t>, std::vector<Piece>> pieces_;  ///< By top, left.
};

}  // namespace sunmesh
