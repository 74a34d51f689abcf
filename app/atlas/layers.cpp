#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <nlohmann/json.hpp>

#include "app/atlas/data_files.hpp"
#include "base/parallel.hpp"
#include "base/transformed.hpp"
#include "io/exports/colour_scale.hpp"
#include "io/pictures/framing.hpp"
#include "io/pictures/hill_shading.hpp"
#include "io/pictures/words.hpp"

namespace sunmesh {
namespace {

using Json = nlohmann::json;

/// A click loads one tile of every layer, so they are small.
constexpr int side = 128;

/// The most pixels along a side of the hill shading, which is made in one piece.
constexpr int relief_side = 4096;

int level_count(const Window& size) {
  int levels = 1;
  while ((side << (levels - 1)) < std::max(size.columns, size.rows)) ++levels;
  return levels;
}

/// Each pixel of a quarter of `parent` becomes the mean of the valid ones among four of `child`.
void shrink_into(Pixels& parent, const Pixels& child, int left, int top) {
  const int columns = child.window.columns;
  const int rows = child.window.rows;
  std::vector<std::pair<float, int>> sums;
  for (std::size_t band = 0; band < child.bands(); ++band) {
    sums.assign(side * side / 4, {0, 0});
    const std::span<const float> values = child.band(band);
    for (int row = 0; row < rows; ++row) {
      for (int column = 0; column < columns; ++column) {
        if (is_missing(values[row * columns + column])) continue;
        auto& [sum, count] = sums[row / 2 * (side / 2) + column / 2];
        sum += values[row * columns + column];
        ++count;
      }
    }
    for (int at = 0; at < std::ssize(sums); ++at) {
      if (sums[at].second == 0) continue;
      parent.values[(band * side + top + at / (side / 2)) * side + left + at % (side / 2)] =
          sums[at].first / static_cast<float>(sums[at].second);
    }
  }
}

/// Builds a layer's tiles depth first, so that memory holds a few of them for each level.
struct Pyramid {
  std::filesystem::path site;
  std::string folder;
  Window size;
  std::function<bool(const Window&)> may_hold;
  std::function<Pixels(const Window&)> read;
  double steps_per_unit = 1;       ///< Of the finest level.
  std::vector<std::string> tiles;  ///< The names of those written.

  /// Returns the tile that shows the whole grid, unless the layer is empty.
  std::optional<Pixels> write() { return build(level_count(size) - 1, 0, 0); }

  std::optional<Pixels> build(int level, int x, int y) {
    const int span = side << level;
    const Window window{x * span, y * span, std::min(span, size.columns - x * span),
                        std::min(span, size.rows - y * span)};
    if (window.columns <= 0 || window.rows <= 0 || !may_hold(window)) return std::nullopt;
    std::optional<Pixels> pixels = level == 0 ? read(window) : merged(level, x, y);
    // Coarser levels give only colours, never figures.
    const double steps = steps_per_unit / (level > 0 && steps_per_unit > 100 ? 20 : 1);
    if (!pixels || !save(fmt::format("{}_{}_{}", level, x, y), *pixels, steps)) return std::nullopt;
    return pixels;
  }

  std::optional<Pixels> merged(int level, int x, int y) {
    std::optional<Pixels> parent;
    for (const auto& [right, lower] : {std::pair{0, 0}, {1, 0}, {0, 1}, {1, 1}}) {
      const std::optional<Pixels> child = build(level - 1, 2 * x + right, 2 * y + lower);
      if (!child) continue;
      if (!parent) {
        parent = {{0, 0, side, side}, std::vector(child->bands() * side * side, missing_value)};
      }
      shrink_into(*parent, *child, right * side / 2, lower * side / 2);
    }
    return parent;
  }

  bool save(const std::string& name, const Pixels& pixels, double steps) {
    const std::vector<std::size_t> held = pixels.positions_held();
    if (held.empty()) return false;
    const std::vector<float> cells = transformed(held, [columns = pixels.window.columns](int at) {
      const int row = at / columns;
      return static_cast<float>(row * side + at % columns);
    });
    std::vector<float> values;
    for (std::size_t band = 0; band < pixels.bands(); ++band) {
      const std::span<const float> all = pixels.band(band);
      for (const std::size_t at : held) values.push_back(all[at]);
    }
    write_data_file(
        site, fmt::format("maps/{}/{}", folder, name),
        {{"cells", pack_floats(cells, 1)}, {"values", pack_floats(values, steps, {1, 1})}});
    tiles.push_back(name);
    return true;
  }
};

/// The ends of a scale for one band alone.
Json own_range(const MapSpec& map, std::span<const float> values) {
  Range range{HUGE_VAL, -HUGE_VAL};
  for (const float value : values)
    range = {std::fmin(range.low, value), std::fmax(range.high, value)};
  const ColourScale scale = colour_scale(map, range);
  return {scale.low, scale.high};
}

/// Five significant digits of the largest value, and at least two decimals.
double steps_for(Range range) {
  const double largest = range.low <= range.high ? std::max(-range.low, range.high) : 1;
  return std::clamp(std::pow(10, 4 - std::floor(std::log10(largest))), 1e2, 1e6);
}

Json write_layer(const std::filesystem::path& site, const std::string& folder,
                 const FinishedRun& run, const MapFamily& family) {
  const MapFile stack(run.path, family.maps);
  Pyramid pyramid{site,
                  folder,
                  run.grid.window,
                  [&](const Window& window) { return stack.may_hold(window); },
                  [&](const Window& window) { return stack.read(window); },
                  steps_for(run.open(family.maps.back()).range())};
  const std::optional<Pixels> whole = pyramid.write();
  const MapSpec& first = family.maps[0];
  Json layer = {
      {"folder", folder}, {"firstLevel", 0}, {"tiles", pyramid.tiles}, {"name", family.name}};
  layer["title"] = {{"en", first.title}, {"ja", title_of(first, Language::ja)}};
  for (const MapSpec& map : family.maps) {
    const ColourScale scale = colour_scale(run.open(map), run.config);
    const bool alone = map.bands.size() == 1;
    const Json shared = {scale.low, scale.high};
    for (const std::string& band : map.bands) {
      const Json own =
          alone || !whole ? shared : own_range(map, whole->band(layer["bands"].size()));
      layer["bands"].push_back(
          {{"name", alone ? "Year" : band}, {"unit", map.unit}, {"shared", shared}, {"own", own}});
    }
    layer["colours"] = transformed(scale.stops, hex_colour);
    layer["classes"] = scale.classes;
  }
  return layer;
}

/// Factors for the colours, as a pyramid whose finest level is the maps' level `firstLevel`.
Json write_relief(const std::filesystem::path& site, const FinishedRun& run) {
  const auto elevation = relief_of(run.config);
  if (!elevation) return nullptr;
  const Grid& grid = run.grid;
  int first_level = 0;
  while ((relief_side << first_level) < std::max(grid.columns(), grid.rows())) ++first_level;
  const Window size{0, 0, ((grid.columns() - 1) >> first_level) + 1,
                    ((grid.rows() - 1) >> first_level) + 1};
  const Window cells{0, 0, size.columns << first_level, size.rows << first_level};
  const Pixels land = run.open(run.maps[0]).resampled(cells, size.columns, size.rows);
  const std::vector<float> factors = hill_shading(*elevation, part_of(grid, cells), land);
  const auto read = [&](const Window& window) {
    Pixels tile{window, {}};
    for (auto row = window.row; row < window.row + window.rows; ++row) {
      const auto first = row * size.columns + window.column;
      for (auto at = first; at < first + window.columns; ++at) {
        tile.values.push_back(is_missing(land.values[at]) ? missing_value : factors[at]);
      }
    }
    return tile;
  };
  Pyramid pyramid{site, "relief", size, [](const Window&) { return true; }, read, 100};
  pyramid.write();
  return {{"folder", "relief"}, {"firstLevel", first_level}, {"tiles", pyramid.tiles}};
}

/// The page has no PROJ; it interpolates between these positions.
void add_knots(Json& record, const Grid& grid) {
  const int knots = grid.lattice.crs.modern_degrees() ? 2 : 65;
  const Bounds box = grid.bounds();
  std::vector<Point> points;
  for (int row = 0; row < knots; ++row) {
    for (int column = 0; column < knots; ++column) {
      points.push_back({std::lerp(box.west, box.east, column / (knots - 1.0)),
                        std::lerp(box.north, box.south, row / (knots - 1.0))});
    }
  }
  if (knots > 2) Transform(grid.lattice.crs, Crs::wgs84()).apply(points);
  for (int at = 0; at < std::ssize(points); ++at) {
    const double neighbour = points[at % knots > 0 ? at - 1 : std::max(at - knots, 0)].x;
    if (knots > 2 && std::isfinite(neighbour)) {
      points[at].x = neighbour + std::remainder(points[at].x - neighbour, 360);
    }
    record["latitudes"].push_back(points[at].y);
    record["longitudes"].push_back(points[at].x);
  }
  record["knots"] = knots;
}

}  // namespace

Json write_layers(const std::filesystem::path& site, const FinishedRun& run) {
  const std::vector<MapFamily> families = map_families(run.maps);
  std::vector<Json> layers(families.size());
  parallel_for(families.size(), [&](std::size_t layer) {
    layers[layer] = write_layer(site, std::to_string(layer), run, families[layer]);
  });
  const Grid& grid = run.grid;
  const Point cell_m = middle_cell_size(grid);
  const std::optional<MeshLevel> mesh = grid.lattice.mesh;
  Json record = {{"width", grid.columns()},
                 {"height", grid.rows()},
                 {"tile", side},
                 {"levels", level_count(grid.window)},
                 {"cellWidthM", cell_m.x},
                 {"cellHeightM", cell_m.y},
                 {"meshDigits", mesh ? mesh_code({*mesh, 0, 0}).size() : 0}};
  add_knots(record, grid);
  return {{"grid", record}, {"layers", layers}, {"relief", write_relief(site, run)}};
}

}  // namespace sunmesh
