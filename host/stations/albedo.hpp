#pragma once

#include <filesystem>
#include <optional>

#include "io/config/settings.hpp"

namespace sunmesh {

inline constexpr double snow_albedo_depth_cm = 10;

/// What the ground reflects at a station. The defaults are those of NEDO's handbook, eq. 5-22.
struct Albedo {
  double bare = 0.2;
  double snow = 0.7;
  bool measured = false;  ///< A series' own albedo comes first, where it has one.

  /// `snow_index` is the share of the time with snow_albedo_depth_cm of snow or more.
  double at(double snow_index) const { return bare + (snow - bare) * snow_index; }
};

/// model.albedo: "snow", a number, "measured" or a raster. "snow" fills the gaps of the last two.
Albedo read_albedo(const Settings& settings);
std::optional<std::filesystem::path> albedo_raster(const Settings& settings);

}  // namespace sunmesh
