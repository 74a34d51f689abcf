#include "kernels/physics/air.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace sunmesh {
namespace {

constexpr double magnus_hpa = 6.1094;
constexpr double magnus_factor = 17.625;
constexpr double magnus_celsius = 243.04;
/// The molar mass of water over that of dry air, in g/kg.
constexpr double water_to_air = 621.945;
constexpr double zero_celsius_k = 273.15;

}  // namespace

double saturation_pressure_hpa(double celsius) {
  return magnus_hpa * std::exp(magnus_factor * celsius / (magnus_celsius + celsius));
}

double dew_point_c(double vapour_hpa) {
  const double exponent = std::log(std::max(vapour_hpa, saturation_pressure_hpa(-70)) / magnus_hpa);
  return magnus_celsius * exponent / (magnus_factor - exponent);
}

double humidity_ratio_g_kg(double vapour_hpa, double pressure_hpa) {
  return water_to_air * vapour_hpa / (pressure_hpa - vapour_hpa);
}

double vapour_pressure_hpa(double humidity_ratio_g_kg, double pressure_hpa) {
  return pressure_hpa * humidity_ratio_g_kg / (water_to_air + humidity_ratio_g_kg);
}

double black_body_w_m2(double celsius) {
  return 5.670374e-8 * std::pow(celsius + zero_celsius_k, 4);
}

double sky_infrared_w_m2(double celsius, double dew_point_c, double cloud_tenths) {
  const double clear =
      0.787 + 0.764 * std::log(1 + std::min(dew_point_c, celsius) / zero_celsius_k);
  const double n = cloud_tenths;
  return clear * (1 + 0.0224 * n - 0.0035 * n * n + 0.00028 * n * n * n) * black_body_w_m2(celsius);
}

double cloud_tenths_from_global(double global_w_m2, double sin_sun_altitude) {
  constexpr double sin_10_degrees = 0.1736;
  if (sin_sun_altitude < sin_10_degrees) return std::numeric_limits<double>::quiet_NaN();
  // global = (910 sin(altitude) - 30) (1 - 0.75 cover^3.4)
  const double dimming = 1 - global_w_m2 / (910 * sin_sun_altitude - 30);
  return 10 * std::pow(std::clamp(dimming / 0.75, 0.0, 1.0), 1 / 3.4);
}

}  // namespace sunmesh
