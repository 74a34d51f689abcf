#include "host/stations/monthly/inferred_zones.hpp"

#include <string_view>
#include <vector>

#include "grid/mesh.hpp"

namespace sunmesh {
namespace {

constexpr Location north_west{46, 122};
constexpr double cell_degrees = 0.25;
constexpr std::string_view rows[] = {
#include "host/stations/monthly/inferred_zones.inc"
};

struct ZonedCells {
  std::vector<Location> centres;
  std::vector<int> zones;
};

ZonedCells zoned_cells() {
  ZonedCells cells;
  for (std::size_t row = 0; row < std::size(rows); ++row) {
    for (std::size_t column = 0; column < rows[row].size(); ++column) {
      if (rows[row][column] == ' ') continue;
      cells.centres.push_back({north_west.latitude - (row + 0.5) * cell_degrees,
                               north_west.longitude + (column + 0.5) * cell_degrees});
      cells.zones.push_back(rows[row][column] - '0');
    }
  }
  return cells;
}

}  // namespace

std::optional<int> inferred_zone(Location place) {
  if (!in_japan(place)) return std::nullopt;
  static const ZonedCells cells = zoned_cells();
  static const StationIndex index(cells.centres);
  return cells.zones[index.nearest(place, 1).at(0).station];
}

}  // namespace sunmesh
