#include "io/exports/coverage.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "grid/crs.hpp"
#include "kernels/physics/real.hpp"

namespace sunmesh {
namespace {

/// The part of an outline within one cell. By Green's theorem it covers `within` of that cell and
/// `beyond` of every cell to its right.
struct Crossing {
  int row = 0;
  int column = 0;
  double within = 0;
  double beyond = 0;
};

/// Positive for a ring that turns from x towards y.
double signed_area(std::span<const Point> ring) {
  double twice = 0;
  for (std::size_t i = 1; i + 1 < ring.size(); ++i) {
    twice += (ring[i].x - ring[0].x) * (ring[i + 1].y - ring[0].y) -
             (ring[i + 1].x - ring[0].x) * (ring[i].y - ring[0].y);
  }
  return twice / 2;
}

/// A stretch of an edge that spans `height` of a row between two abscissae.
void cross_row(int row, double left, double right, double height, int columns,
               std::vector<Crossing>& crossings) {
  const auto column_of = [&](double x) {
    return static_cast<int>(std::clamp<double>(std::floor(x), -1, columns));
  };
  const int first = column_of(left);
  const int last = column_of(right);
  for (int column = first; column <= std::min(last, columns - 1); ++column) {
    const double from = column == first ? left : column;
    const double to = column == last ? right : column + 1;
    const double part = first == last ? height : height * (to - from) / (right - left);
    crossings.push_back({row, column, part * (column + 1 - (from + to) / 2), part});
  }
}

void cross_edge(Point from, Point to, double sign, int columns, int rows,
                std::vector<Crossing>& crossings) {
  if (from.y > to.y) {
    std::swap(from, to);
    sign = -sign;
  }
  const double end = std::min<double>(to.y, rows);
  const auto x_at = [&](double y) {
    return std::lerp(from.x, to.x, (y - from.y) / (to.y - from.y));
  };
  for (double top = std::max(from.y, 0.0); top < end;) {
    const double bottom = std::min(std::floor(top) + 1, end);
    const auto [left, right] = std::minmax({x_at(top), x_at(bottom)});
    cross_row(static_cast<int>(top), left, right, sign * (bottom - top), columns, crossings);
    top = bottom;
  }
}

/// The area of the WGS 84 ellipsoid between the equator and a latitude (-90 to 90), per radian of
/// longitude: a^2 q / 2, with q from eq. 3-12 of Snyder (1987), doi:10.3133/pp1395.
double zone_area_km2(double latitude_degrees) {
  constexpr double radius_km = wgs84_radius_m / 1000;
  constexpr double eccentricity = wgs84_eccentricity;
  const double sine = std::sin(radians(latitude_degrees));
  const double e_sine = eccentricity * sine;
  return radius_km * radius_km * (1 - eccentricity * eccentricity) / 2 *
         (sine / (1 - e_sine * e_sine) + std::atanh(e_sine) / eccentricity);
}

}  // namespace

std::vector<CoveredRun> covered_runs(std::span<const Ring> rings, int columns, int rows) {
  std::vector<Crossing> crossings;
  double area = 0;
  for (const Ring& ring : rings) {
    const double turned = signed_area(ring.points);
    area += ring.hole ? -std::abs(turned) : std::abs(turned);
    const double sign = (turned > 0) == ring.hole ? ring.weight : -ring.weight;
    for (std::size_t i = 0; i < ring.points.size(); ++i) {
      cross_edge(ring.points[i], ring.points[(i + 1) % ring.points.size()], sign, columns, rows,
                 crossings);
    }
  }
  std::ranges::stable_sort(crossings, {},
                           [](const Crossing& at) { return std::tuple(at.row, at.column); });

  // A sliver that rounding leaves along a cell's edge must not set a minimum or maximum.
  const double sliver = 1e-7 * std::clamp(area, 1e-9, 1.0);
  std::vector<CoveredRun> runs;
  const auto add = [&](int row, int column, int cells, double share) {
    if (column >= 0 && cells > 0 && share > sliver) {
      runs.push_back({row, column, cells, std::min(share, 1.0)});
    }
  };
  double inside = 0;
  for (auto at = crossings.begin(); at != crossings.end();) {
    const Crossing here = *at;
    double share = inside;
    for (; at != crossings.end() && at->row == here.row && at->column == here.column; ++at) {
      share += at->within;
      inside += at->beyond;
    }
    const bool row_goes_on = at != crossings.end() && at->row == here.row;
    add(here.row, here.column, 1, share);
    add(here.row, here.column + 1, (row_goes_on ? at->column : columns) - here.column - 1, inside);
    if (!row_goes_on) inside = 0;
  }
  return runs;
}

double ground_area_km2(std::span<const Point> ring) {
  std::vector<Point> equal_area;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const double step = i == 0 ? 0 : radians(std::remainder(ring[i].x - ring[i - 1].x, 360));
    equal_area.push_back({i == 0 ? 0 : equal_area.back().x + step, zone_area_km2(ring[i].y)});
  }
  return std::abs(signed_area(equal_area));
}

}  // namespace sunmesh
