#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <nlohmann/json.hpp>

#include "app/atlas/data_files.hpp"
#include "base/parallel.hpp"
#include "io/exports/formats.hpp"

namespace sunmesh {
namespace {

using Json = nlohmann::json;

/// A click loads one tile of every layer, so they are small.
constexpr int side = 128;

int level_count(const Grid& grid) {
  int levels = 1;
  while ((side << (levels - 1)) < std::max(grid.columns(), grid.rows())) ++levels;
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
class Pyramid {
 public:
  Pyramid(const FamilyFiles& files, const Grid& grid, std::filesystem::path site, std::size_t layer)
      : files_(files), grid_(grid), site_(std::move(site)), layer_(layer) {}

  /// Returns the tile that shows the whole grid, unless the layer is empty.
  std::optional<Pixels> write() { return build(level_count(grid_) - 1, 0, 0); }
  /// The names of the tiles that hold values.
  const std::vector<std::string>& tiles() const { return tiles_; }

 private:
  std::optional<Pixels> build(int level, int x, int y) {
    const int span = side << level;
    const Window window{x * span, y * span, std::min(span, grid_.columns() - x * span),
                        std::min(span, grid_.rows() - y * span)};
    if (window.columns <= 0 || window.rows <= 0 || !files_.may_hold(window)) return std::nullopt;
    const std::optional<Pixels> pixels = level == 0 ? files_.read(window) : merged(level, x, y);
    return pixels && save(fmt::format("{}_{}_{}", level, x, y), *pixels) ? pixels : std::nullopt;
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

  bool save(const std::string& name, const Pixels& pixels) {
    const std::vector<std::size_t> held = pixels.positions_held();
    if (held.empty()) return false;
    std::vector<float> cells;
    cells.reserve(held.size());
    for (const Cell cell : cells_at({0, 0, pixels.window.columns, pixels.window.rows}, held)) {
      cells.push_back(static_cast<float>(cell.row * side + cell.column));
    }
    std::vector<float> values;
    for (std::size_t band = 0; band < pixels.bands(); ++band) {
      const std::span<const float> all = pixels.band(band);
      for (const std::size_t at : held) values.push_back(all[at]);
    }
    write_data_file(site_, fmt::format("maps/{}/{}", layer_, name),
                    {{"cells", pack_floats(cells)}, {"values", pack_floats(values)}});
    tiles_.push_back(name);
    return true;
  }

  const FamilyFiles& files_;
  const Grid& grid_;
  std::filesystem::path site_;
  std::size_t layer_;
  std::vector<std::string> tiles_;
};

/// The ends of a scale for one band alone.
Json own_range(const MapSpec& map, std::span<const float> values) {
  Range range{std::numeric_limits<double>::max(), std::numeric_limits<double>::lowest()};
  for (const float value : values)
    range = {std::fmin(range.low, value), std::fmax(range.high, value)};
  const ColourScale scale = colour_scale(map, range);
  return {scale.low, scale.high};
}

Json describe_layer(const MapFamily& family, const FamilyFiles& files, const Window& look,
                    const std::optional<Pixels>& whole) {
  Json layer = {{"name", family.name}, {"title", family.maps[0].title}};
  for (const MapFile& file : files.files()) {
    const MapSpec& map = file.spec();
    const ColourScale scale =
        colour_scale(map, file.range(),
                     map.bands.size() == 1 ? file.resampled(look.columns, look.rows).values
                                           : std::vector<float>());
    for (const std::string& band : map.bands) {
      const bool alone = map.bands.size() == 1;
      const Json shared = {scale.low, scale.high};
      const Json own =
          alone || !whole ? shared : own_range(map, whole->band(layer["bands"].size()));
      layer["bands"].push_back(
          {{"name", alone ? "Year" : band}, {"unit", map.unit}, {"shared", shared}, {"own", own}});
    }
    std::vector<std::string> colours(scale.stops.size());
    std::ranges::transform(scale.stops, colours.begin(), hex_colour);
    layer["colours"] = colours;
    layer["classes"] = scale.classes;
  }
  return layer;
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

Json write_layers(const std::filesystem::path& site, const std::filesystem::path& folder,
                  const std::vector<MapFamily>& families, const Grid& grid) {
  const Point cell_m = middle_cell_size(grid);
  std::vector<Json> layers(families.size());
  parallel_for(families.size(), [&](std::size_t layer) {
    const FamilyFiles files(folder, families[layer]);
    Pyramid pyramid(files, grid, site, layer);
    layers[layer] =
        describe_layer(families[layer], files, look_size(grid, cell_m, 1), pyramid.write());
    layers[layer]["tiles"] = pyramid.tiles();
  });
  const std::optional<MeshLevel> mesh = grid.lattice.mesh;
  Json record = {{"width", grid.columns()},
                 {"height", grid.rows()},
                 {"tile", side},
                 {"levels", level_count(grid)},
                 {"cellWidthM", cell_m.x},
                 {"cellHeightM", cell_m.y},
                 {"meshDigits", mesh ? mesh_code({*mesh, 0, 0}).size() : 0}};
  add_knots(record, grid);
  return {{"grid", record}, {"layers", layers}};
}

}  // namespace sunmesh
