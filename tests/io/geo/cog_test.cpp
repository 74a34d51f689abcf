#include "io/geo/cog.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "base/parallel.hpp"
#include "io/files.hpp"
#include "io/geo/tile_encoder.hpp"
#include "tests/support/rasters.hpp"
#include "tests/support/support.hpp"

namespace sunmesh {
namespace {

using namespace test;
using Pixels = std::function<float(int column, int row, std::size_t band)>;

Grid grid_of(int columns, int rows, const std::string& crs = "EPSG:6677") {
  return {square_lattice(Crs(crs), 100), {-70, 340, columns, rows}};
}

void write_map(const Grid& grid, const std::vector<Block>& blocks, const CogSpec& spec,
               const Pixels& value) {
  const std::size_t bands = spec.bands.size();
  write_cogs(CogLayout(grid, blocks), {spec},
             [&](std::size_t, std::size_t block, std::span<float> into) {
               const std::vector<std::uint16_t> order = blocks[block].reading_order();
               for (std::size_t i = 0; const Cell cell : blocks[block].cells()) {
                 for (std::size_t band = 0; band < bands; ++band) {
                   into[order[i] * bands + band] = value(cell.column, cell.row, band);
                 }
                 ++i;
               }
             });
}

/// Ragged land on a grid of odd size, with a first tile that is all sea.
struct Islands {
  Islands() {
    std::mt19937_64 random(7);
    for (const Block& whole : all_blocks(grid)) {
      const Cell corner = whole.corner();
      const auto kind = random() % 4;
      if (kind == 0 || (corner.column < tile_side && corner.row < tile_side)) continue;
      BlockBits bits = whole.bits();
      for (std::uint64_t& word : bits)
        word &= kind == 1 ? ~0ULL : random() | (kind == 2 ? random() : 0);
      blocks.emplace_back(corner, bits);
      for (const Cell cell : blocks.back().cells())
        land[cell.row * grid.columns() + cell.column] = true;
    }
  }

  static float value(int column, int row, std::size_t band) {
    if (band == 2 || (column + row) % 97 == 0) return std::nanf("");
    return std::sin(0.37F * column) * 40 + 0.01F * row + band;
  }

  Grid grid = grid_of(601, 523);
  std::vector<Block> blocks;
  std::vector<bool> land = std::vector<bool>(grid.window.size());
};

TEST(Cog, GdalReadsBackEveryPixelLabelAndStatistic) {
  const TempDir dir;
  const Islands islands;
  const std::string credit = "気象庁 <processed> & \"quoted\"";
  write_map(islands.grid, islands.blocks,
            {dir / "map.tif", "kWh/m2", {"One", "Two", "Empty"}, {{"CREDIT", credit}}},
            Islands::value);
  const MapFile map = read_map(dir / "map.tif");
  EXPECT_EQ(map.epsg, "6677");
  EXPECT_THAT(map.geotransform, testing::ElementsAre(-7000, 100, 0, -34000, 0, -100));
  EXPECT_THAT(map.metadata, testing::IsSupersetOf(std::map<std::string, std::string>{
                                {"AREA_OR_POINT", "Area"}, {"LAYOUT", "COG"}, {"CREDIT", credit}}));
  EXPECT_EQ(map.overviews, 0);
  ASSERT_EQ(map.bands.size(), 3);
  EXPECT_EQ(map.bands[1].name, "Two");
  EXPECT_EQ(map.bands[1].unit, "kWh/m2");
  EXPECT_EQ(map.bands[1].nodata, -9999);

  std::vector<double> valid;
  for (std::size_t band = 0; band < 3; ++band) {
    for (int i = 0; i < map.columns * map.rows; ++i) {
      const float value = Islands::value(i % map.columns, i / map.columns, band);
      const bool known = islands.land[i] && !std::isnan(value);
      ASSERT_EQ(map.bands[band].pixels[i], known ? value : -9999) << i;
      if (known && band == 1) valid.push_back(value);
    }
  }
  const auto statistic = [&](const std::string& name) {
    return std::stod(map.bands[1].metadata.at("STATISTICS_" + name));
  };
  const double mean = std::accumulate(valid.begin(), valid.end(), 0.0) / valid.size();
  double variance = 0;
  for (const double value : valid) variance += (value - mean) * (value - mean) / valid.size();
  EXPECT_EQ(statistic("MINIMUM"), std::ranges::min(valid));
  EXPECT_EQ(statistic("MAXIMUM"), std::ranges::max(valid));
  EXPECT_NEAR(statistic("MEAN"), mean, 1e-9);
  EXPECT_NEAR(statistic("STDDEV"), std::sqrt(variance), 1e-9);
  EXPECT_NEAR(statistic("VALID_PERCENT"), 100.0 * valid.size() / (601 * 523), 0.01);
  EXPECT_FALSE(map.bands[2].metadata.contains("STATISTICS_MEAN"));
}

TEST(Cog, OverviewsAverageTheValidCellsOnly) {
  const TempDir dir;
  const Grid grid = grid_of(1200, 1040);
  write_map(grid, all_blocks(grid), {dir / "map.tif", "", {"Year"}, {}, true},
            [](int column, int row, std::size_t) {
              const std::array<float, 4> pattern = {0.5, 1, 2.5, std::nanf("")};
              const int lift = row / 8;
              return column < 8 ? pattern[3] : pattern[row % 2 * 2 + column % 2] + lift;
            });
  ASSERT_EQ(read_map(dir / "map.tif").overviews, 3);
  for (int level = 0; level < 3; ++level) {
    const MapFile overview = read_map(dir / "map.tif", level);
    const int factor = 2 << level;
    ASSERT_EQ(overview.columns, 1200 / factor);
    for (int row = 0; row < overview.rows; ++row) {
      const int stripe = row * factor / 8;
      for (int column = 0; column < overview.columns; ++column) {
        ASSERT_NEAR(overview.pixel(column, row), column * factor < 8 ? -9999 : 1.33333 + stripe,
                    1e-4);
      }
    }
  }
}

TEST(Cog, PassesGdalsValidatorWithTheSameBytesOnAnyThreads) {
  const TempDir dir;
  const Islands islands;
  for (const int threads : {1, 5}) {
    set_thread_count(threads);
    write_map(islands.grid, islands.blocks,
              {dir / (std::to_string(threads) + ".tif"), "", {"a", "b"}, {}, true}, Islands::value);
  }
  EXPECT_EQ(file_checksum(dir / "1.tif"), file_checksum(dir / "5.tif"));
  const Grid dot = grid_of(1, 1, "+proj=aeqd +lat_0=-33 +lon_0=151 +datum=WGS84");
  write_map(dot, all_blocks(dot), {dir / "dot.tif", "", {"a"}, {}, true},
            [](int, int, std::size_t) { return 4; });
  EXPECT_EQ(read_map(dir / "dot.tif").pixel(0, 0), 4);
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(dir.path()), {}), 3);

  const auto faults = cog_faults({dir / "1.tif", dir / "dot.tif"});
  if (!faults) GTEST_SKIP() << "GDAL's Python tools are not installed";
  EXPECT_EQ(*faults, "");
}

TEST(Cog, ABigTiffReachesATileBeyondFourGigabytes) {
  const TempDir dir;
  TileEncoder encoder(tile_side, 1, map_nodata);
  encoder.put(3, std::array{1.5F, 2.5F});
  for (int row = 0; row < tile_side; ++row) encoder.end_row();
  const std::vector<std::byte> tile = encoder.finish();
  constexpr std::uint64_t offset = 5'000'000'000;
  const auto size = static_cast<std::uint32_t>(tile.size() - 2 * tile_frame_bytes);
  const std::string head =
      serialise({.big = true,
                 .tile_side = tile_side,
                 .nodata = map_nodata,
                 .georeference = georeference_tags(grid_of(300, 9)),
                 .bands = {{"Year"}},
                 .images = {{300, 9, {0, offset + tile_frame_bytes}, {0, size}}}});
  const File sparse(dir / "big.tif", File::Mode::create);
  sparse.write_at(0, std::as_bytes(std::span(head)));
  sparse.write_at(offset, tile);

  const MapFile map = read_map(dir / "big.tif");
  EXPECT_EQ(map.epsg, "6677");
  EXPECT_EQ(map.metadata.at("LAYOUT"), "COG");
  EXPECT_EQ(map.pixel(260, 0), 2.5);
  EXPECT_EQ(map.pixel(4, 0), map_nodata);
}

TEST(Cog, AFailureLeavesNoFile) {
  const TempDir dir;
  const Islands islands;
  const auto failing = [](int, int row, std::size_t) -> float {
    if (row > 500) throw std::runtime_error("lost");
    return 1;
  };
  EXPECT_THROW(
      write_map(islands.grid, islands.blocks, {dir / "map.tif", "", {"a"}, {}, true}, failing),
      std::runtime_error);
  EXPECT_TRUE(std::filesystem::is_empty(dir.path()));
}

}  // namespace
}  // namespace sunmesh
