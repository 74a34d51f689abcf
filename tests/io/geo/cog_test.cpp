#include "io/geo/cog.hpp"

#include <gdal.h>
#include <gmock/gmock.h>
#include <sys/resource.h>

#include <cmath>
#include <csignal>
#include <numeric>
#include <random>

#include "base/parallel.hpp"
#include "io/files.hpp"
#include "io/geo/gdal.hpp"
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

TEST(Cog, AnOverviewOfOddSizeTakesEachCellIntoThePixelThatHoldsItsCentre) {
  const TempDir dir;
  const Islands islands;
  write_map(islands.grid, islands.blocks, {dir / "map.tif", "", {"a", "b"}, {}, true},
            Islands::value);
  for (const int level : {0, 1}) {
    const MapFile overview = read_map(dir / "map.tif", level);
    std::vector<double> sums(overview.bands[1].pixels.size());
    std::vector<int> counts(sums.size());
    for (int cell = 0; cell < 601 * 523; ++cell) {
      const int row = cell / 601;
      const float value = Islands::value(cell % 601, row, 1);
      if (!islands.land[cell] || std::isnan(value)) continue;
      const auto pixel = static_cast<int>((row + 0.5) * overview.rows / 523) * overview.columns +
                         static_cast<int>((cell % 601 + 0.5) * overview.columns / 601);
      sums[pixel] += value;
      ++counts[pixel];
    }
    for (std::size_t pixel = 0; pixel < sums.size(); ++pixel) {
      ASSERT_NEAR(overview.bands[1].pixels[pixel],
                  counts[pixel] == 0 ? -9999 : sums[pixel] / counts[pixel], 1e-5)
          << pixel;
    }
  }
}

TEST(Cog, TheSeaTakesNoSpaceAndAWriterGivesTheSameBytes) {
  const TempDir dir;
  const Islands islands;
  const auto by_block = [](std::size_t block, std::span<float> into) {
    std::iota(into.begin(), into.end(), block);
  };
  const CogLayout layout(islands.grid, islands.blocks);
  write_cogs(layout, {{dir / "pulled.tif", "", {"a", "b"}}},
             [&](std::size_t, std::size_t block, std::span<float> into) { by_block(block, into); });
  {
    CogWriter writer(layout, {dir / "pushed.tif", "", {"a", "b"}});
    for (std::size_t tile = layout.tiles.size(); tile-- > 0;) writer.write_tile(tile, by_block);
  }
  EXPECT_EQ(file_checksum(dir / "pushed.tif"), file_checksum(dir / "pulled.tif"));
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(dir.path()), {}), 2);
  const Dataset map = open_raster(dir / "pulled.tif");
  EXPECT_EQ(GDALGetDataCoverageStatus(GDALGetRasterBand(map.get(), 1), 0, 0, tile_side, tile_side,
                                      0, nullptr),
            GDAL_DATA_COVERAGE_STATUS_EMPTY);
}

TEST(Cog, NoWriteErrorIsLostNotEvenInTheLastBytes) {
  const TempDir dir;
  const Grid grid = grid_of(300, 70);
  const auto write = [&] {
    write_map(grid, all_blocks(grid), {dir / "map.tif", "", {"a"}, {}, true}, Islands::value);
  };
  write();
  const std::uintmax_t size = std::filesystem::file_size(dir / "map.tif");
  std::filesystem::remove(dir / "map.tif");
  rlimit unlimited{};
  getrlimit(RLIMIT_FSIZE, &unlimited);
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  for (const int threads : {1, 3}) {
    set_thread_count(threads);
    for (const rlim_t most : {size / 500, size / 20, size / 2, size - 3000, size - 5, size - 1}) {
      const rlimit limit{most, unlimited.rlim_max};
      setrlimit(RLIMIT_FSIZE, &limit);
      std::error_code cause;
      try {
        write();
      } catch (const std::system_error& error) {
        cause = error.code();
      }
      setrlimit(RLIMIT_FSIZE, &unlimited);
      EXPECT_EQ(cause, std::errc::file_too_large) << most << " of " << size;
      EXPECT_TRUE(std::filesystem::is_empty(dir.path()));
    }
  }
  std::signal(SIGXFSZ, handler);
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

TEST(Cog, OverviewsOfBearingsAverageAcrossNorth) {
  const TempDir dir;
  const Grid grid = grid_of(260, 4);
  write_map(grid, all_blocks(grid), {dir / "map.tif", "", {"Year"}, {}, true, true},
            [](int column, int row, std::size_t) {
              return column % 2 == 0 ? (row < 2 ? 358.0F : 350.0F) : 4.0F;
            });
  const MapFile overview = read_map(dir / "map.tif", 0);
  EXPECT_EQ(overview.pixel(5, 0), 1);
  EXPECT_EQ(overview.pixel(5, 1), 357);
}

}  // namespace
}  // namespace sunmesh
