#include "io/exports/coverage.hpp"

#include <gtest/gtest.h>
#include <ogr_api.h>

#include <cmath>
#include <map>
#include <random>

#include "kernels/physics/real.hpp"

namespace sunmesh {
namespace {

using Shares = std::map<std::pair<int, int>, double>;

std::vector<Point> box(double left, double top, double right, double bottom) {
  return {{left, top}, {right, top}, {right, bottom}, {left, bottom}};
}

/// By column and row.
Shares shares_of(const std::vector<Ring>& rings, int columns, int rows) {
  Shares shares;
  for (const CoveredRun& run : covered_runs(rings, columns, rows)) {
    for (int i = 0; i < run.cells; ++i) shares[{run.column + i, run.row}] += run.share;
  }
  return shares;
}

using Geometry = std::unique_ptr<void, decltype(&OGR_G_DestroyGeometry)>;

Geometry polygon_of(const std::vector<Point>& points) {
  OGRGeometryH ring = OGR_G_CreateGeometry(wkbLinearRing);
  for (const Point point : points) OGR_G_AddPoint_2D(ring, point.x, point.y);
  OGR_G_AddPoint_2D(ring, points[0].x, points[0].y);
  Geometry polygon(OGR_G_CreateGeometry(wkbPolygon), OGR_G_DestroyGeometry);
  OGR_G_AddGeometryDirectly(polygon.get(), ring);

  return polygon;
}

TEST(Coverage, APolygonOnCellEdgesTouchesNoNeighbour) {
  const Shares shares = shares_of({{box(1 - 1e-11, 2, 3 + 1e-11, 3 + 1e-11)}}, 9, 9);
  ASSERT_EQ(shares.size(), 2);
  EXPECT_NEAR(shares.at({1, 2}), 1, 1e-9);
  EXPECT_NEAR(shares.at({2, 2}), 1, 1e-9);
}

TEST(Coverage, AParcelOfOneSquareMetreInAKilometreCellCounts) {
  const Shares shares = shares_of({{box(2000.1, 3000.1, 2000.101, 3000.101)}}, 2560, 3120);
  ASSERT_EQ(shares.size(), 1);
  EXPECT_NEAR(shares.at({2000, 3000}), 1e-6, 1e-12);
}

TEST(Coverage, AHoleIsLeftOutWhicheverWayItTurns) {
  for (const auto& hole : {box(1, 1, 2.5, 2), box(2.5, 1, 1, 2)}) {
    const Shares shares = shares_of({{box(-5, -5, 50, 50)}, {hole, true}}, 4, 3);
    EXPECT_EQ(shares.size(), 11);
    EXPECT_FALSE(shares.contains({1, 1}));
    EXPECT_DOUBLE_EQ(shares.at({2, 1}), 0.5);
  }
}

TEST(Coverage, AgreesWithGeosOnRandomStarsThatOverhangTheRaster) {
  std::mt19937 random(9);
  std::uniform_real_distribution<double> unit;
  for (int trial = 0; trial < 40; ++trial) {
    const Point centre{8 * unit(random) - 1, 7 * unit(random) - 1};
    const double turn = trial % 2 == 0 ? 2 * pi : -2 * pi;
    Ring star;
    for (int i = 0; i < 9; ++i) {
      const double reach = 0.2 + 5 * unit(random);
      star.points.push_back(
          {centre.x + reach * std::cos(turn * i / 9), centre.y + reach * std::sin(turn * i / 9)});
    }
    Shares shares = shares_of({star}, 6, 5);
    for (int cell = 0; cell < 30; ++cell) {
      const int column = cell % 6;
      const int row = cell / 6;
      const Geometry part(
          OGR_G_Intersection(polygon_of(star.points).get(),
                             polygon_of(box(column, row, column + 1, row + 1)).get()),
          OGR_G_DestroyGeometry);
      ASSERT_NEAR((shares[{column, row}]), OGR_G_Area(part.get()), 1e-6) << "trial " << trial;
    }
    EXPECT_EQ(shares.size(), 30) << "a run leaves the raster";
  }
}

TEST(GroundArea, AQuarterOfAHemisphereIsAnEighthOfTheEllipsoid) {
  constexpr double wgs84_surface_km2 = 510065621.724;
  EXPECT_NEAR(ground_area_km2(box(0, 0, 90, 90)), wgs84_surface_km2 / 8, 1);
  EXPECT_NEAR(ground_area_km2(box(135, -90, -135, 0)), wgs84_surface_km2 / 8, 1);
}

}  // namespace
}  // namespace sunmesh
