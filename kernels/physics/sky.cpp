#include "kernels/physics/sky.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace sunmesh {
namespace {

constexpr float no_floor = -1000;
constexpr float no_ceiling = 1e30F;

/// The all-sites composite of Perez et al. (1990), table 6.
constexpr SkyCoefficients perez_1990{
    .model = SkyModel::perez,
    .edges = {no_floor, 0.065F, 0.23F, 0.5F, 0.95F, 1.8F, 3.5F, 5.2F, no_ceiling},
    .f11 = {-0.008F, 0.130F, 0.330F, 0.568F, 0.873F, 1.132F, 1.060F, 0.678F},
    .f12 = {0.588F, 0.683F, 0.487F, 0.187F, -0.392F, -1.237F, -1.600F, -0.327F},
    .f13 = {-0.062F, -0.151F, -0.221F, -0.295F, -0.362F, -0.412F, -0.359F, -0.250F},
    .f21 = {-0.060F, -0.019F, 0.055F, 0.109F, 0.226F, 0.288F, 0.264F, 0.156F},
    .f22 = {0.072F, 0.066F, -0.064F, -0.152F, -0.462F, -0.823F, -1.127F, -1.377F},
    .f23 = {-0.022F, -0.029F, -0.026F, -0.014F, 0.001F, 0.056F, 0.131F, 0.251F},
    .zenith_weight = 1.041F,
    // A minimax fit to Kasten and Young's (altitude in degrees + 6.07995)^1.6364 / 0.50572.
    .curvature = {37.921509F, 584.17693F, 1761.9175F, -1583.1085F, 2060.4926F},
    .lowest_f1 = 0,
    .lowest_f2 = no_floor,
    .low_sun_gain = 11.473713F};  // 1 / cos 85 degrees

/// A minimax fit to Kasten's (altitude in degrees + 3.885)^1.253 / 0.15.
constexpr SkyCoefficients with_kasten_air_mass(SkyCoefficients sky) {
  constexpr std::array fit{36.507843F, 676.27847F, 1137.1918F, -1824.7587F, 1807.8058F};
  std::ranges::copy(fit, sky.curvature);
  return sky;
}

/// NEDO's Asian database manual, eq. 3.19 to 3.25 and table 3-12.
constexpr SkyCoefficients perez_1987 = with_kasten_air_mass(
    {.model = SkyModel::perez_1987,
     .edges = {no_floor, 0.056F, 0.253F, 0.586F, 1.134F, 2.230F, 4.980F, 9.080F, no_ceiling},
     .f11 = {-0.011F, -0.038F, 0.166F, 0.419F, 0.710F, 0.857F, 0.734F, 0.421F},
     .f12 = {0.748F, 1.115F, 0.909F, 0.646F, 0.025F, -0.370F, -0.073F, -0.661F},
     .f13 = {-0.080F, -0.109F, -0.179F, -0.262F, -0.290F, -0.279F, -0.228F, 0.097F},
     .f21 = {-0.048F, -0.023F, 0.062F, 0.140F, 0.243F, 0.267F, 0.231F, 0.119F},
     .f22 = {0.073F, 0.106F, -0.021F, -0.167F, -0.511F, -0.792F, -1.180F, -2.125F},
     .f23 = {-0.024F, -0.037F, -0.050F, -0.042F, -0.004F, 0.076F, 0.199F, 0.446F},
     .zenith_weight = 0,
     .uses_pressure = true,
     .lowest_f1 = 0,
     .lowest_f2 = no_floor});

/// Meteorological Data System (2020), eq. 36 to 42 and table 2-2.
constexpr SkyCoefficients perez_ea = [] {
  SkyCoefficients sky = with_kasten_air_mass(perez_1990);
  sky.model = SkyModel::perez_ea;
  sky.f11[6] = 1.062F;
  sky.lowest_f1 = no_floor;
  sky.lowest_f2 = 0;
  sky.low_sun_gain = 1 / 0.087F;
  return sky;
}();

/// With one bin and an empty table, F1 and F2 are 0.
constexpr SkyCoefficients isotropic = [] {
  SkyCoefficients sky = with_kasten_air_mass({.model = SkyModel::isotropic});
  std::ranges::fill(sky.edges, no_ceiling);
  sky.edges[0] = no_floor;
  return sky;
}();

constexpr SkyCoefficients hay = [] {
  SkyCoefficients sky = isotropic;
  sky.model = SkyModel::hay;
  sky.low_sun_gain = 57.298688F;  // 1 / cos 89 degrees
  return sky;
}();

constexpr std::array in_order_of_models{perez_1990, perez_1987, perez_ea, hay, isotropic};

}  // namespace

const SkyCoefficients& sky_coefficients(SkyModel model) {
  return in_order_of_models.at(static_cast<std::size_t>(model));
}

double relative_pressure(double elevation_m) {
  return std::pow(1 - elevation_m / 44308, 5.257);
}

double pressure_for(SkyModel model, double elevation_m) {
  return sky_coefficients(model).uses_pressure ? relative_pressure(elevation_m) : 1;
}

}  // namespace sunmesh
