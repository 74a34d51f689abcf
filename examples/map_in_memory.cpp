// Maps two made-up stations that are held in memory. It links the library alone, without GDAL.

#include <fmt/core.h>

#include "host/products/map_set.hpp"

using namespace sunmesh;

Station steady_station(const char* id, double latitude, double longitude, float kwh_m2_day) {
  Station station{.id = id, .latitude = latitude, .longitude = longitude};
  for (int month = 1; month <= 12; ++month) {
    Reading& global =
        station.monthly.emplace_back(MonthlyRecord{.month = month}).readings[Element::global];
    global = {static_cast<float>(kwh_m2_day / kwh_per_day_per_watt), Flag::observed};
  }
  return station;
}

int main() {
  Config config;
  config.planes = {{.name = "roof", .tilt = 30}};
  const Session session(
      config, {{steady_station("A", 35.05, 139.05, 3), steady_station("B", 35.05, 139.95, 4)}});
  const Grid grid = snap_outwards(square_lattice(Crs::wgs84(), 0.1), {139, 35, 140, 35.1});
  for (const Map& map : MapSet(session, {grid, all_blocks(grid)}).in_memory()) {
    fmt::print("{}: {:.2f} to {:.2f} {}\n", map.spec.name, map.pixels[0], map.pixels[9],
               map.spec.unit);
  }
}
