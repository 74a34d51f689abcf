#include "io/report/differences.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "io/exports/colour_scale.hpp"
#include "io/exports/run_facts.hpp"
#include "io/files.hpp"
#include "io/output_file.hpp"
#include "io/pictures/framing.hpp"

namespace sunmesh {
namespace {

/// The top left and bottom right corners of `grid`, in the cells of `on`.
std::array<Point, 2> corners_of(const Grid& grid, const Grid& on) {
  const Bounds box = grid.bounds();
  std::array corners{Point{box.west, box.north}, Point{(box.west + box.east) / 2, box.north},
                     Point{box.east, box.south}};  // The middle keeps a whole globe in one piece.
  to_cells(corners, on);
  return {corners[0], corners[2]};
}

/// What takes a value from one unit to another; NaN if nothing does.
double factor_between(const std::string& from, const std::string& to) {
  constexpr double mj_per_kwh = mj_per_day_per_watt / kwh_per_day_per_watt;
  if (from == to) return 1;
  if (from.starts_with("kWh/") && to == "MJ" + from.substr(3)) return mj_per_kwh;
  if (from.starts_with("MJ/") && to == "kWh" + from.substr(2)) return 1 / mj_per_kwh;
  return missing_value;
}

/// One run's map, read by the tiles of the common grid.
class Edition {
 public:
  Edition(const FinishedRun& run, const MapSpec& map, const Grid& common)
      : grid_(run.grid), file_(run.open(map)), corner_(corners_of(common, run.grid)[0]) {}

  bool may_hold(const Window& tile) const { return file_.may_hold(own(tile)); }
  Pixels read(const Window& tile) const {
    Pixels pixels = file_.read(own(tile));
    sign_bearings(pixels, file_.spec(), grid_);
    return {tile, std::move(pixels.values)};
  }

 private:
  Window own(const Window& tile) const {
    return {tile.column + std::llround(corner_.x), tile.row + std::llround(corner_.y), tile.columns,
            tile.rows};
  }

  const Grid& grid_;
  MapFile file_;
  Point corner_;
};

/// Takes out of `a` and `b` what the other lacks, puts `b` in the unit of `a`, and returns b - a.
Pixels subtract(Pixels& a, Pixels& b, double factor) {
  Pixels difference = b;
  for (std::size_t at = 0; at < b.values.size(); ++at) {
    b.values[at] = static_cast<float>(factor * b.values[at]);
    difference.values[at] = b.values[at] - a.values[at];
    if (is_missing(difference.values[at])) a.values[at] = b.values[at] = missing_value;
  }
  return difference;
}

/// In the order that a CogWriter takes.
void copy_block(const Pixels& tile, const Window& block, std::span<float> into) {
  auto next = into.begin();
  for (auto row = block.row; row < block.row + block.rows; ++row) {
    const auto first =
        (row - tile.window.row) * tile.window.columns + block.column - tile.window.column;
    for (auto at = first; at < first + block.columns; ++at) {
      for (std::size_t band = 0; band < tile.bands(); ++band) *next++ = tile.band(band)[at];
    }
  }
}

/// Each still without its figures.
std::vector<MapDifference> maps_in_common(const FinishedRun& a, const FinishedRun& b) {
  const std::string runs = fmt::format("run {} less run {}", b.record.value("run_id", "B"),
                                       a.record.value("run_id", "A"));
  std::vector<MapDifference> all;
  for (const MapSpec& map : a.maps) {
    const auto other = std::ranges::find(b.maps, map.name, &MapSpec::name);
    if (other == b.maps.end()) continue;
    const double factor = factor_between(other->unit, map.unit);
    if (is_missing(factor) || map.bands != other->bands) {
      warn(fmt::format("{} is not compared: it has {} band(s) in {} against {} in {}", map.name,
                       map.bands.size(), map.unit, other->bands.size(), other->unit));
      continue;
    }
    MapSpec spec{map.name + "_difference", map.title + ": B − A", map.unit, map.bands};
    spec.metadata = {{difference_item, runs}, {"TITLE", spec.title}, {"UNIT", map.unit}};
    all.push_back({spec, map, factor});
  }
  if (all.empty()) throw InputError("the runs have no map in common");
  return all;
}

/// Refuses a file of the user's that is in the way, then removes an earlier comparison's other
/// maps.
void make_room(const std::vector<MapDifference>& maps, const std::filesystem::path& folder) {
  namespace fs = std::filesystem;
  constexpr std::array companions = {".qml", ".png", ".pdf"};
  std::set<fs::path> wanted;
  for (const MapDifference& map : maps) {
    const fs::path file = *wanted.insert(folder / (map.spec.name + ".tif")).first;
    require_replaceable(file, difference_item);
    for (const char* ending : companions) {
      const fs::path other = fs::path(file).replace_extension(ending);
      if (fs::exists(other) && !fs::exists(file)) refuse_to_overwrite_users_file(other);
    }
  }
  fs::create_directories(folder);
  const std::vector<fs::path> present(fs::directory_iterator(folder), {});
  for (const fs::path& file : present) {
    if (wanted.contains(file) || !file.string().ends_with("_difference.tif") ||
        !has_mark(file, difference_item)) {
      continue;
    }
    for (const char* ending : companions) fs::remove(fs::path(file).replace_extension(ending));
    fs::remove(file);
  }
}

}  // namespace

Grid common_grid(const FinishedRun& a, const FinishedRun& b) {
  const auto [from, to] = corners_of(b.grid, a.grid);
  const Point first{std::round(from.x), std::round(from.y)};
  const double misfit = std::max({std::abs(from.x - first.x), std::abs(from.y - first.y),
                                  std::abs(to.x - first.x - b.grid.columns()),
                                  std::abs(to.y - first.y - b.grid.rows())});
  if (!Transform(a.grid.lattice.crs, b.grid.lattice.crs).identity() || !(misfit < 1e-3)) {
    throw InputError(fmt::format(
        "the runs have other cells ({}, against {}). Make one again with grid.like = \"{}\"",
        run_facts(a.record).grid, run_facts(b.record).grid,
        (a.path / (a.maps[0].name + ".tif")).string()));
  }
  const Point corner{std::max(first.x, 0.0), std::max(first.y, 0.0)};
  const double columns = std::min<double>(std::round(to.x), a.grid.columns()) - corner.x;
  const double rows = std::min<double>(std::round(to.y), a.grid.rows()) - corner.y;
  if (columns < 1 || rows < 1) throw InputError("the runs have no cell in common");
  return part_of(a.grid, {std::llround(corner.x), std::llround(corner.y), static_cast<int>(columns),
                          static_cast<int>(rows)});
}

std::vector<MapDifference> write_differences(const FinishedRun& a, const FinishedRun& b,
                                             const std::vector<Polygon>& areas,
                                             const std::filesystem::path& folder) {
  const Grid grid = common_grid(a, b);
  std::vector<MapDifference> all = maps_in_common(a, b);
  std::vector<Block> blocks = all_blocks(grid);
  const std::array outlines{Edition(a, a.maps[0], grid), Edition(b, b.maps[0], grid)};
  std::erase_if(blocks, [&](const Block& block) {
    const Window square = square_at(block.corner(), block_side, grid);
    return !outlines[0].may_hold(square) || !outlines[1].may_hold(square);
  });
  if (blocks.empty()) throw InputError("the runs have no cell in common");
  const CogLayout layout(grid, blocks);
  const Overlay overlay(areas, grid);
  make_room(all, folder);

  parallel_for(all.size(), [&](std::size_t index) {
    MapDifference& result = all[index];
    const MapSpec& map = result.original;
    result.a = result.b = result.difference =
        std::vector<AreaSummary>(areas.size() * map.bands.size());
    const Edition first(a, map, grid);
    const Edition second(b, map, grid);
    CogWriter writer(layout, {folder / (result.spec.name + ".tif"), map.unit, map.bands,
                              result.spec.metadata, map.bands.size() == 1});
    for (std::size_t tile = 0; tile < layout.tiles.size(); ++tile) {
      const Window window = square_at(blocks[layout.tiles[tile][0]].corner(), tile_side, grid);
      Pixels before = first.read(window);
      Pixels after = second.read(window);
      const Pixels difference = subtract(before, after, result.b_to_a);
      overlay.add(before, result.a);
      overlay.add(after, result.b);
      overlay.add(difference, result.difference);
      writer.write_tile(tile, [&](std::size_t block, std::span<float> values) {
        copy_block(difference, square_at(blocks[block].corner(), block_side, grid), values);
      });
    }
  });
  return all;
}

}  // namespace sunmesh
