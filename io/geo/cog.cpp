#include "io/geo/cog.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <mutex>
#include <numeric>
#include <optional>

#include "base/parallel.hpp"
#include "io/files.hpp"
#include "io/geo/overview.hpp"
#include "io/geo/tile_encoder.hpp"

namespace sunmesh {
namespace {

struct Statistics {
  float least = std::numeric_limits<float>::infinity();
  float most = -std::numeric_limits<float>::infinity();
  double count = 0;
  double sum = 0;
  double squares = 0;

  void add(const Statistics& other) {
    least = std::min(least, other.least);
    most = std::max(most, other.most);
    count += other.count;
    sum += other.sum;
    squares += other.squares;
  }

  std::map<std::string, std::string> as_metadata(double pixels) const {
    if (count == 0) return {{"STATISTICS_VALID_PERCENT", "0"}};
    const double mean = sum / count;
    const auto text = [](double value) { return fmt::format("{}", value); };
    return {{"STATISTICS_MINIMUM", text(least)},
            {"STATISTICS_MAXIMUM", text(most)},
            {"STATISTICS_MEAN", text(mean)},
            {"STATISTICS_STDDEV", text(std::sqrt(std::max(0.0, squares / count - mean * mean)))},
            {"STATISTICS_VALID_PERCENT", fmt::format("{:.4g}", 100 * count / pixels)}};
  }
};

/// Adds values whose bands lie together to each band's statistics.
void tally(std::span<const float> values, std::span<Statistics> bands) {
  constexpr float infinity = std::numeric_limits<float>::infinity();
  // Lanes, each of one band, that the compiler can run side by side.
  const std::size_t lanes = std::lcm(bands.size(), 16);
  std::vector<float> least(lanes, infinity);
  std::vector<float> most(lanes, -infinity);
  std::vector<int> count(lanes);
  std::vector<double> sum(lanes);
  std::vector<double> squares(lanes);
  for (std::size_t first = 0; first < values.size(); first += lanes) {
    const float* const from = &values[first];
    const std::size_t size = std::min(lanes, values.size() - first);
#pragma omp simd
    for (std::size_t lane = 0; lane < size; ++lane) {
      const auto bits = std::bit_cast<std::int32_t>(from[lane]);
      const int valid = (bits & INT32_MAX) < std::bit_cast<std::int32_t>(infinity) ? -1 : 0;
      const auto or_else = [&](float other) {
        return std::bit_cast<float>((bits & valid) | (std::bit_cast<std::int32_t>(other) & ~valid));
      };
      const double value = or_else(0);
      least[lane] = std::min(+least[lane], or_else(infinity));
      most[lane] = std::max(+most[lane], or_else(-infinity));
      count[lane] -= valid;
      sum[lane] += value;
      squares[lane] += value * value;
    }
  }
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    bands[lane % bands.size()].add(
        {least[lane], most[lane], static_cast<double>(count[lane]), sum[lane], squares[lane]});
  }
}

/// More than the XML of one band's statistics can take.
constexpr std::size_t statistics_bytes = 512;

struct BlockValues {
  const Block* block = nullptr;
  std::vector<float> values;
  std::size_t taken = 0;

  /// Calls use(first cell, values) for each unbroken run of cells in the next row.
  template <class Use>
  void take_row(int row, std::size_t bands, const Use& use) {
    for (std::uint64_t bits = block->row(row); bits != 0; bits &= bits + (bits & -bits)) {
      const int first = std::countr_zero(bits);
      const std::size_t size = std::countr_one(bits >> first) * bands;
      use(Cell{block->corner().column + first, block->corner().row + row},
          std::span<const float>(values).subspan(taken, size));
      taken += size;
    }
  }
};

struct EncodedTile {
  Cell corner;
  std::vector<std::byte> bytes;
  std::vector<Statistics> statistics;
  std::vector<BlockValues> blocks;  ///< Kept for the overviews.
};

Cell tile_corner(const Block& block) {
  return {block.corner().column / tile_side * tile_side,
          block.corner().row / tile_side * tile_side};
}

EncodedTile encode(const CogLayout& layout, const CogSpec& spec, std::size_t tile,
                   const BlockReader& read) {
  const std::size_t bands = spec.bands.size();
  const std::vector<std::size_t>& members = layout.tiles[tile];
  EncodedTile encoded{.corner = tile_corner(layout.blocks[members[0]]),
                      .statistics = std::vector<Statistics>(bands)};
  TileEncoder encoder(tile_side, bands, map_nodata);
  auto next = members.begin();
  for (int top = encoded.corner.row; top < encoded.corner.row + tile_side; top += block_side) {
    std::vector<BlockValues> strip;
    for (; next != members.end() && layout.blocks[*next].corner().row == top; ++next) {
      const Block& block = layout.blocks[*next];
      strip.push_back({&block, std::vector<float>(block.size() * bands)});
      read(*next, strip.back().values);
      tally(strip.back().values, encoded.statistics);
    }
    for (int row = 0; row < block_side; ++row) {
      for (BlockValues& block : strip) {
        block.take_row(row, bands, [&](Cell first, std::span<const float> values) {
          encoder.put(first.column - encoded.corner.column, values);
        });
      }
      encoder.end_row();
    }
    if (spec.overviews) std::ranges::move(strip, std::back_inserter(encoded.blocks));
  }
  encoded.bytes = encoder.finish();
  return encoded;
}

TiffImage empty_image(int columns, int rows) {
  const std::size_t tiles = tiles_along(columns) * tiles_along(rows);
  return {columns, rows, std::vector<std::uint64_t>(tiles), std::vector<std::uint32_t>(tiles)};
}

TiffHead empty_head(const CogLayout& layout, const CogSpec& spec) {
  TiffHead head{.tile_side = tile_side,
                .nodata = map_nodata,
                .georeference = layout.georeference,
                .metadata = spec.metadata,
                .images = {empty_image(layout.columns, layout.rows)}};
  for (const std::string& band : spec.bands) head.bands.push_back({band, spec.unit});
  while (spec.overviews &&
         std::max(head.images.back().columns, head.images.back().rows) > tile_side) {
    const TiffImage& last = head.images.back();
    head.images.push_back(empty_image((last.columns + 1) / 2, (last.rows + 1) / 2));
  }
  // A lone cell costs two pixels, its own and the step back to nodata; sea costs a little too.
  const double pixels = 2.0 * static_cast<double>(count_cells(layout.blocks)) +
                        static_cast<double>(layout.tiles.size()) * tile_side * tile_side / 50;
  const double most_bytes = pixels * static_cast<double>(spec.bands.size() * sizeof(float));
  head.big = most_bytes * (spec.overviews ? 2 : 1) > 4e9;
  return head;
}

/// The tiles of one resolution, in a file of their own until their place is known.
struct Level {
  explicit Level(const std::filesystem::path& path, std::uint64_t start)
      : file(path.string() + ".part", File::Mode::create), end(start) {}
  ~Level() { std::remove(file.path().c_str()); }

  File file;
  std::uint64_t end;
};

}  // namespace

CogLayout::CogLayout(const Grid& grid, std::span<const Block> all_blocks)
    : columns(grid.columns()),
      rows(grid.rows()),
      blocks(all_blocks),
      georeference(georeference_tags(grid)) {
  std::map<std::pair<int, int>, std::vector<std::size_t>> by_corner;
  for (std::size_t block = 0; block < blocks.size(); ++block) {
    const Cell corner = tile_corner(blocks[block]);
    by_corner[{corner.row, corner.column}].push_back(block);
  }
  for (auto& [corner, members] : by_corner) tiles.push_back(std::move(members));
}

struct CogWriter::State {
  const CogLayout& layout;
  const CogSpec spec;
  TiffHead head;
  std::vector<Statistics> statistics;
  std::vector<Overview> overviews;
  /// As head.images. The file begins with the coarsest, so the last of them is the map itself.
  std::vector<std::unique_ptr<Level>> levels;

  std::mutex queue_mutex;
  std::map<std::size_t, EncodedTile> waiting;
  std::size_t next_tile = 0;

  void start() {
    head = empty_head(layout, spec);
    statistics.resize(spec.bands.size());
    for (std::size_t level = 1; level < head.images.size(); ++level) {
      overviews.emplace_back(Cell{layout.columns, layout.rows},
                             Cell{head.images[level].columns, head.images[level].rows},
                             spec.bands.size());
      levels.push_back(std::make_unique<Level>(fmt::format("{}.{}", spec.path.string(), level), 0));
    }
    levels.push_back(std::make_unique<Level>(
        spec.path, serialise(head).size() + statistics_bytes * spec.bands.size()));
  }

  void put(std::size_t level, std::size_t tile, std::span<const std::byte> framed) {
    Level& target = *levels[level];
    target.file.write_at(target.end, framed);
    head.images[level].tile_offsets[tile] = target.end + tile_frame_bytes;
    head.images[level].tile_sizes[tile] = framed.size() - 2 * tile_frame_bytes;
    target.end += framed.size();
  }

  void flush_overviews_above(int row) {
    for (std::size_t level = 1; level <= overviews.size(); ++level) {
      overviews[level - 1].flush_above(
          row, [&](std::size_t tile, std::vector<std::byte> framed) { put(level, tile, framed); });
    }
  }

  void append(EncodedTile& tile) {
    if (levels.empty()) start();
    flush_overviews_above(tile.corner.row);
    put(0,
        tile.corner.row / tile_side * tiles_along(layout.columns) + tile.corner.column / tile_side,
        tile.bytes);
    for (std::size_t band = 0; band < statistics.size(); ++band) {
      statistics[band].add(tile.statistics[band]);
    }
    for (BlockValues& block : tile.blocks) {
      block.taken = 0;
      for (int row = 0; row < block_side; ++row) {
        block.take_row(row, statistics.size(), [&](Cell first, std::span<const float> values) {
          for (Overview& overview : overviews) overview.add(first, values);
        });
      }
    }
  }

  void move_into_map(std::size_t level) {
    Level& map = *levels.back();
    for (std::uint64_t& offset : head.images[level].tile_offsets)
      offset += offset > 0 ? map.end : 0;
    std::vector<std::byte> buffer(1 << 18);
    std::uint64_t done = 0;
    while (const std::size_t count = levels[level]->file.read_at(done, buffer)) {
      map.file.write_at(map.end + done, std::span(buffer).first(count));
      done += count;
    }
    map.end += done;
  }

  void finish() {
    flush_overviews_above(layout.rows);
    for (std::size_t level = overviews.size(); level-- > 0;) move_into_map(level);
    for (std::size_t band = 0; band < statistics.size(); ++band) {
      head.bands[band].metadata =
          statistics[band].as_metadata(static_cast<double>(layout.columns) * layout.rows);
    }
    Level& map = *levels.back();
    const std::string bytes = serialise(head);
    map.file.write_at(0, std::as_bytes(std::span(bytes)));
    map.file.close();
    std::filesystem::rename(map.file.path(), spec.path);
    levels.clear();
    overviews.clear();
    head = {};
  }
};

CogWriter::CogWriter(const CogLayout& layout, CogSpec spec)
    : state_(new State{layout, std::move(spec)}) {}

CogWriter::~CogWriter() = default;

void CogWriter::write_tile(std::size_t tile, const BlockReader& read) {
  State& state = *state_;
  EncodedTile encoded = encode(state.layout, state.spec, tile, read);
  std::unique_lock lock(state.queue_mutex);
  state.waiting.emplace(tile, std::move(encoded));
  // Whoever finds the next tile ready writes it. Until it is written, nobody else can find one.
  while (auto ready = state.waiting.extract(state.next_tile)) {
    lock.unlock();
    state.append(ready.mapped());
    if (ready.key() + 1 == state.layout.tiles.size()) state.finish();
    lock.lock();
    ++state.next_tile;
  }
}

void write_cogs(const CogLayout& layout, const std::vector<CogSpec>& maps,
                const std::function<void(std::size_t, std::size_t, std::span<float>)>& read) {
  std::vector<std::unique_ptr<CogWriter>> writers;
  writers.reserve(maps.size());
  for (const CogSpec& map : maps) writers.push_back(std::make_unique<CogWriter>(layout, map));
  // In rounds, which bounds the tiles that can pile up behind a slow one or a slow disk.
  const std::size_t tiles = layout.tiles.size();
  const std::size_t round = 16 * static_cast<std::size_t>(thread_count());
  for (std::size_t first = 0; first < maps.size() * tiles; first += round) {
    parallel_for(std::min(round, maps.size() * tiles - first), [&](std::size_t index) {
      const std::size_t map = (first + index) / tiles;
      writers[map]->write_tile(
          (first + index) % tiles,
          [&](std::size_t block, std::span<float> into) { read(map, block, into); });
    });
  }
}

}  // namespace sunmesh
