#pragma once

#include <fmt/format.h>

#include <cmath>
#include <string>
#include <vector>

#include "io/geo/raster.hpp"
#include "tests/support/support.hpp"

namespace sunmesh::test {

/// Made-up normals at four corners of the 80 km mesh 5338. Station `a` is on a cell's centre.
inline std::string four_stations(bool with_temperature = true) {
  std::string table =
      "station_id,name,latitude,longitude,elevation_m,month,global_kwh_m2_day,diffuse_kwh_m2_day,"
      "sunshine_h,cloud_tenths,snow10_days,temperature_c\n";
  const std::array places = {"a,\"甲府, east\",35.50416666667,138.20625,300", "b,=B,35.5,138.8,100",
                             "c,C,35.9,138.2,900", "d,D,35.9,138.8,500"};
  for (int station = 0; station < 4; ++station) {
    for (int month = 1; month <= 12; ++month) {
      const double summer = -std::cos((month - 0.7) * 0.5236);
      table += fmt::format("{},{},{:.3f},{:.3f},{},7,{},{}\n", places[station], month,
                           3.4 + 0.2 * station + 1.3 * summer, 1.7 + 0.8 * summer,
                           150 + 10 * station, month == 1 ? 3.1 * (station + 1) : 0,
                           with_temperature ? fmt::format("{}", month - station) : "");
    }
  }
  return table;
}

/// `sunmesh run` on 80 x 80 cells of the 1 km mesh, unless the settings say otherwise.
class SmallRun {
 public:
  Outcome operator()(const std::vector<std::string>& assignments,
                     const std::string& stations = four_stations()) const {
    std::vector<std::string> command = {
        "run",
        temp.write("run.toml",
                   "[grid]\nbounds = [138, 35.34, 139, 36]\n"
                   "[[plane]]\nname = 'east'\ntilt = 90\nazimuth = 90\n"),
        "--stations",
        temp.write("normals.csv", stations),
        "--output",
        temp / "out"};
    for (const std::string& assignment : assignments) {
      command.insert(command.end(), {"--set", assignment});
    }
    return run_sunmesh(command);
  }

  std::string file(const std::string& name) const { return temp / ("out/" + name); }
  bool wrote(const std::string& name) const { return std::filesystem::exists(file(name)); }
  std::string text(const std::string& name) const { return read_file(file(name)); }
  float at(const std::string& map, Location place, int band = 1) const {
    return Raster(file(map + ".tif"), band).sample(place, Resampling::nearest);
  }

  TempDir temp;
};

inline constexpr Location station_a{35.50416666667, 138.20625};
inline constexpr Location between_stations{35.72, 138.43};

}  // namespace sunmesh::test
