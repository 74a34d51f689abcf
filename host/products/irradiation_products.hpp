#pragma once

// The standard maps: global, diffuse, direct, the optimal tilt, and the planes.

#include "host/products/product.hpp"

namespace sunmesh {

/// NAME with the one band "Year", then NAME_monthly with twelve: 13 bands in all.
std::vector<MapSpec> yearly_and_monthly(const std::string& name, const std::string& title,
                                        const std::string& unit,
                                        const std::map<std::string, std::string>& metadata = {});

inline constexpr std::size_t yearly_and_monthly_bands = months_per_year + 1;

/// The slot of an Irradiance by month that one of those 13 bands shows.
inline std::size_t slot_of_band(std::size_t band) {
  return band == 0 ? months_per_year : band - 1;
}

}  // namespace sunmesh
