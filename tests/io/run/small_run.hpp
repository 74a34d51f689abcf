#pragma once

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <cmath>
#include <map>

#include "io/files.hpp"
#include "tests/support/rasters.hpp"
#include "tests/support/support.hpp"

namespace sunmesh::test {

using Words = std::vector<std::string>;

inline Words operator+(Words first, const Words& more) {
  first.insert(first.end(), more.begin(), more.end());
  return first;
}

inline constexpr const char* monthly_header =
    "station_id,latitude,longitude,month,global_kwh_m2_day,diffuse_kwh_m2_day\n";

/// kWh/m2/day in a month from 1, fit for the northern middle latitudes.
inline double made_up_global(double brightness, int month) {
  return brightness * (3.5 - 1.4 * std::cos((month - 0.3) * M_PI / 6));
}

/// Twelve rows, in which 45 % of the light is diffuse.
inline std::string monthly_rows(const std::string& id, double latitude, double longitude,
                                double brightness) {
  std::string rows;
  for (int month = 1; month <= 12; ++month) {
    const double global = made_up_global(brightness, latitude < 0 ? month + 6 : month);
    rows += fmt::format("{},{},{},{},{:.4f},{:.4f}\n", id, latitude, longitude, month, global,
                        0.45 * global);
  }
  return rows;
}

/// The checksum of each map in a folder.
inline std::map<std::string, std::string> maps_in(const std::string& folder) {
  std::map<std::string, std::string> maps;
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(folder, absent)) {
    if (entry.path().extension() == ".tif") maps[entry.path().filename()] = file_checksum(entry);
  }
  return maps;
}

/// Five stations, and a few thousand cells scattered over two dozen blocks of the 1 km mesh.
class SmallRun : public testing::Test {
 protected:
  static bool is_land(int column, int row) {
    return std::hypot(column - 150, row - 140) < 150 && column % 12 < 4 && row % 16 < 4;
  }

  Words arguments(const std::string& output) const {
    return {"run",   "--stations",          stations, "--mask", mask, "--output", dir / output,
            "--set", "export.pictures=none"};
  }
  Outcome run(const std::string& output, const Words& more = {}) const {
    return run_sunmesh(arguments(output) + more);
  }
  /// Runs, and gives the maps' checksums.
  std::map<std::string, std::string> maps_of(const std::string& output,
                                             const Words& more = {}) const {
    const Outcome outcome = run(output, more);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    auto maps = maps_in(dir / output);
    EXPECT_GE(maps.size(), 10);
    return maps;
  }

  const TempDir dir;
  /// Station A stands on the centre of the cell in column 120, row 128.
  const Words rows = {monthly_rows("A", 37 - 128.5 / 120, 138 + 120.5 / 80, 1),
                      monthly_rows("B", 36.6, 138.8, 0.85), monthly_rows("C", 35.1, 139, 1.1),
                      monthly_rows("D", 36.5, 141, 0.95), monthly_rows("E", 35.2, 140.9, 1.05)};
  const std::string stations =
      dir.write("normals.csv", monthly_header + rows[0] + rows[1] + rows[2] + rows[3] + rows[4]);
  const std::string mask = write_raster(
      dir / "land.tif", {"EPSG:6668", {138, 1.0 / 80, 0, 37, 0, -1.0 / 120}, 300, 290}, is_land);
};

/// The command ended with this status and said this.
MATCHER_P2(Ends, status, message, "") {
  *result_listener << "status " << arg.status << ": " << arg.err;
  return arg.status == status && arg.err.find(message) != std::string::npos;
}

}  // namespace sunmesh::test
