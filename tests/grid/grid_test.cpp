#include "grid/grid.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <random>
#include <set>

#include "grid/blocks.hpp"
#include "tests/support/support.hpp"

namespace sunmesh {
namespace {

using test::input_error_of;
using testing::HasSubstr;

std::string code_at(double latitude, double longitude, MeshLevel level = MeshLevel::km1) {
  return mesh_code(mesh_at({latitude, longitude}, level).value());
}

TEST(Mesh, PlacesOnEdgesThatFloatingPointGetsWrong) {
  EXPECT_EQ(code_at(35.7, 139.7), "53394546");
  EXPECT_EQ(code_at(35.675, 139.7625), "53394611");
  EXPECT_EQ(code_at(32.8, 130.7), "49301566");
}

TEST(Mesh, QuartersAreNumberedFromTheSouthWest) {
  // 53394611 spans 35.675-35.68333 N and 139.7625-139.775 E.
  EXPECT_EQ(code_at(35.676, 139.763, MeshLevel::m500), "533946111");
  EXPECT_EQ(code_at(35.676, 139.774, MeshLevel::m500), "533946112");
  EXPECT_EQ(code_at(35.683, 139.763, MeshLevel::m250), "5339461133");
  EXPECT_EQ(code_at(35.683, 139.774, MeshLevel::m125), "53394611444");
  EXPECT_EQ(code_at(35.683, 139.774, MeshLevel::km10), "533946");
  EXPECT_EQ(code_at(35.683, 139.774, MeshLevel::km80), "5339");
}

TEST(Mesh, EveryEdgeBelongsToTheSquareNorthAndEastOfIt) {
  for (const MeshLevel level : {MeshLevel::km10, MeshLevel::km1, MeshLevel::m125}) {
    const int side = cells_per_side(level);
    for (int step = 0; step < 39 * side; ++step) {
      const MeshCell cell{level, 30 * side + step, 22 * side + step};
      const Location corner{cell.north * 2.0 / (3 * side), 100 + cell.east / double(side)};
      ASSERT_EQ(mesh_at(corner, level), cell);
      ASSERT_EQ(mesh_at({corner.latitude - 1e-7, corner.longitude - 1e-7}, level),
                (MeshCell{level, cell.north - 1, cell.east - 1}));
      ASSERT_EQ(mesh_at(centre(cell), level), cell);
      ASSERT_EQ(parse_mesh_code(mesh_code(cell)), cell);
    }
  }
}

TEST(Mesh, RefusesWhatIsNoCode) {
  for (const char* code : {"513583", "513538", "53394", "533946110", "533946115", "5380", "",
                           "5339461x", "533946111111", "-5339"}) {
    EXPECT_EQ(parse_mesh_code(code), std::nullopt) << code;
  }
  EXPECT_EQ(parse_mesh_code("5339-46-11"), parse_mesh_code("53394611"));
  EXPECT_EQ(mesh_at({-33.9, 151.2}, MeshLevel::km1), std::nullopt);
  EXPECT_EQ(mesh_at({39.7, -105.2}, MeshLevel::km1), std::nullopt);
}

TEST(Mesh, JapanHasItsFarIslandsAndNoneOfItsNeighbours) {
  // Yonaguni, Tsushima, Rebun, Nemuro, Minamitorishima, Okinotorishima
  for (const Location place : std::vector<Location>{{24.47, 123},
                                                    {34.65, 129.45},
                                                    {45.44, 141.03},
                                                    {43.33, 145.59},
                                                    {24.29, 153.98},
                                                    {20.43, 136.08}}) {
    EXPECT_TRUE(in_japan(place)) << place.latitude;
  }
  // Busan, Jeju, Taipei, Vladivostok, Yuzhno-Sakhalinsk
  for (const Location place : std::vector<Location>{
           {35.1, 129.03}, {33.5, 126.53}, {25.03, 121.56}, {43.12, 131.9}, {46.96, 142.73}}) {
    EXPECT_FALSE(in_japan(place)) << place.latitude;
  }
}

TEST(Grid, TheNationalMeshHasNoHalfPixelShift) {
  const Grid grid = snap_outwards(mesh_lattice(MeshLevel::km1), {122, 20, 154, 46});
  EXPECT_EQ(grid.columns(), 2560);
  EXPECT_EQ(grid.rows(), 3120);
  EXPECT_THAT(grid.geotransform(), testing::ElementsAre(122, 0.0125, 0, 46, 0, -1.0 / 120));
  // The cell whose north-west corner is 139.75 E, 35.7 N.
  const Point point = grid.centre({1420, 1236});
  EXPECT_DOUBLE_EQ(point.x, 139.75 + 0.0125 / 2);
  EXPECT_DOUBLE_EQ(point.y, 35.7 - 1.0 / 240);
  EXPECT_EQ(code_at(point.y, point.x), "53394630");
}

TEST(Grid, BoundsSnapOutwardsAndLeaveCentresAsTheyAre) {
  const Lattice lattice = mesh_lattice(MeshLevel::km1);
  const Grid nation = snap_outwards(lattice, {122, 20, 154, 46});
  const Grid part = snap_outwards(lattice, {139.751, 35.008333, 139.801, 35.699});
  EXPECT_DOUBLE_EQ(part.bounds().west, 139.75);
  EXPECT_DOUBLE_EQ(part.bounds().east, 139.8125);
  EXPECT_DOUBLE_EQ(part.bounds().north, 35.7);
  EXPECT_EQ(part.rows(), 83);
  for (int row = 0; row < part.rows(); ++row) {
    EXPECT_EQ(part.centre({row % 5, row}).x, nation.centre({1420 + row % 5, 1236 + row}).x);
    EXPECT_EQ(part.centre({row % 5, row}).y, nation.centre({1420 + row % 5, 1236 + row}).y);
  }
}

TEST(Grid, ARoundedResolutionMeansTheFraction) {
  const Grid world = snap_outwards(square_lattice(Crs::wgs84(), 0.00833333), {-180, -90, 180, 90});
  EXPECT_EQ(world.columns(), 43200);
  EXPECT_EQ(world.rows(), 21600);
  EXPECT_EQ(world.bounds().north, 90);
}

TEST(Grid, RefusesASizeThatMustBeASlip) {
  const Lattice metres = square_lattice(Crs("EPSG:32654"), 0.01);
  EXPECT_THAT(input_error_of([&] { snap_outwards(metres, {3e5, 3.9e6, 4e5, 4e6}); }),
              HasSubstr("10000000 x 10000000 cells; the limit"));
  EXPECT_THAT(input_error_of([&] { snap_outwards(metres, {-1e300, 0, 1e300, 1}); }),
              HasSubstr("the limit"));
}

TEST(Crs, EastComesFirstWhereTheSystemDeclaresNorthFirst) {
  std::array<Point, 1> point = {{{139.75, 35.6917}}};
  Transform(Crs::jgd2011(), Crs("EPSG:6677")).apply(point);
  EXPECT_NEAR(point[0].x, -7542.02, 0.01);
  EXPECT_NEAR(point[0].y, -34201.16, 0.01);

  const Grid grid =
      snap_outwards(square_lattice(Crs("6677"), 1), {-7542.5, -34201.5, -7542, -34201});
  const Location place = Locator(grid)(std::array{Cell{0, 0}}).at(0);
  EXPECT_NEAR(place.longitude, 139.75, 1e-5);
  EXPECT_NEAR(place.latitude, 35.6917, 1e-5);
}

TEST(Crs, TheOldTokyoDatumIsShifted) {
  // About 12 seconds north and 12 west, around Tokyo.
  std::array<Point, 1> point = {{{139.75, 35.7}}};
  Transform(Crs("EPSG:4301"), Crs::wgs84()).apply(point);
  EXPECT_NEAR((point[0].x - 139.75) * 3600, -11.6, 0.5);
  EXPECT_NEAR((point[0].y - 35.7) * 3600, 11.6, 0.5);
}

TEST(Crs, TakesProjStringsAndRefusesTheRest) {
  EXPECT_FALSE(Crs("+proj=utm +zone=56 +south +datum=WGS84").geographic());
  EXPECT_EQ(Crs("EPSG:6668+6695").label(), "EPSG:6668");
  EXPECT_THAT(input_error_of([] { Crs("EPSG:999999"); }), HasSubstr("EPSG:999999"));
  EXPECT_THAT(input_error_of([] { Crs("EPSG:4978"); }), HasSubstr("neither"));
}

TEST(Locator, LongitudesPastTheDateLineComeBackNegative) {
  const Grid grid = snap_outwards(square_lattice(Crs::wgs84(), 1), {179, -18, 181, -17});
  const std::vector<Location> places = Locator(grid)(std::array{Cell{0, 0}, Cell{1, 0}});
  EXPECT_EQ(places[0].longitude, 179.5);
  EXPECT_EQ(places[1].longitude, -179.5);
  EXPECT_EQ(places[1].latitude, -17.5);
}

TEST(Blocks, CoverAGridOnceWithSixteenCellsToASquare) {
  const Grid grid = snap_outwards(square_lattice(Crs::wgs84(), 0.01), {0, 0, 1.3, 0.7});
  const std::vector<Block> blocks = all_blocks(grid);
  std::set<std::pair<int, int>> seen;
  for (const Block& block : blocks) {
    for (const Cell cell : block.cells()) seen.emplace(cell.column, cell.row);
  }
  EXPECT_EQ(count_cells(blocks), 130 * 70);
  EXPECT_EQ(seen.size(), 130 * 70);
  EXPECT_EQ(*seen.rbegin(), std::pair(129, 69));

  const std::vector<Cell> cells = blocks[0].cells();
  for (std::size_t i = 0; i < cells.size(); ++i) {
    ASSERT_EQ(cells[i].column / 4, cells[i / 16 * 16].column / 4);
    ASSERT_EQ(cells[i].row / 4, cells[i / 16 * 16].row / 4);
  }
}

TEST(Blocks, SharesGoByLandCellsAndMissNone) {
  std::mt19937_64 random(1);
  std::vector<Block> blocks;
  for (int i = 0; i < 200; ++i) {
    // The north is full of land; the south is islets.
    BlockBits bits{};
    std::generate_n(bits.begin(), i < 40 ? block_side : 1 + random() % 8, std::ref(random));
    blocks.emplace_back(Cell{0, i * block_side}, bits);
  }
  for (const int count : {1, 2, 3, 7, 300}) {
    std::multiset<std::size_t> dealt;
    std::vector<std::size_t> loads(count);
    for (int index = 0; index < count; ++index) {
      for (const std::size_t block : share_of(blocks, index, count)) {
        dealt.insert(block);
        loads[index] += blocks[block].size();
      }
    }
    EXPECT_EQ(dealt.size(), blocks.size());
    EXPECT_EQ(std::set(dealt.begin(), dealt.end()).size(), blocks.size());
    if (count <= 7) {
      EXPECT_LT(std::ranges::max(loads), 1.01 * std::ranges::min(loads));
    }
  }
}

}  // namespace
}  // namespace sunmesh
