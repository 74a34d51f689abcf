#pragma once

// The extra maps that the kernels make on request.

#include "host/products/product.hpp"
#include "host/products/surfaces.hpp"

namespace sunmesh {

/// Throws an InputError unless there is an air temperature for every month.
std::unique_ptr<Product> pv_product(const Session& session);
std::unique_ptr<Product> azimuth_product(const Session& session);

/// Of one of tilted_surfaces(): "pv_opt", or "pv_plane_NAME".
inline std::string yield_name(const Surface& surface) {
  return surface.plane ? "pv_" + surface.name : "pv_opt";
}

/// kWh/kWp in each month of `days` days, and last their sum.
std::array<double, months_per_year + 1> yields_of(const Irradiance& irradiance,
                                                  const Surface& surface, std::size_t place,
                                                  const std::array<double, months_per_year>& days);

/// The losses of a system, in words.
std::string losses_text(const PvSystem& pv);

}  // namespace sunmesh
