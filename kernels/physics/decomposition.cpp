#include "kernels/physics/decomposition.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "kernels/physics/dirint_coefficients.hpp"
#include "kernels/physics/sky.hpp"

namespace sunmesh {
namespace {

constexpr double highest_transmittance = 0.85;
/// Maxwell's polynomials were not fitted beyond this.
constexpr double highest_air_mass = 12;

/// Float is ample for fitted formulas, and its functions are faster.
double quick_exp(double x) {
  return std::exp(static_cast<float>(x));
}
double quick_pow(double base, float exponent) {
  return std::pow(static_cast<float>(base), exponent);
}

/// The beam at which beam + diffuse(beam) = clearness, all as shares of the extraterrestrial.
/// Where that takes a transmittance above the limit, the diffuse at the limit stands.
template <class Diffuse>
double solve_for_beam(SkyState sky, Diffuse diffuse) {
  // The unknown is the root of the beam, in which dull skies are nearly linear.
  const auto excess = [&](double root) {
    return root * root + diffuse(root * root) - sky.clearness;
  };
  const double limit = std::pow(highest_transmittance, 1 / sky.sin_altitude);
  double low = 0;
  double high = std::sqrt(std::min(limit, sky.clearness));
  double at_low = excess(low);
  double at_high = excess(high);
  if (at_high <= 0) return high * high - at_high;
  if (at_low >= 0) return 0;
  // Regula falsi, shrinking the end that stays put (the Anderson-Bjorck rule).
  double root = 0;
  double previous = 0;
  for (int round = 0; round < 60; ++round) {
    root = (low * at_high - high * at_low) / (at_high - at_low);
    const double at_root = excess(root);
    if (std::abs(at_root) < 1e-6) break;
    double damping = at_root * previous > 0 ? 1 - at_root / previous : 1;
    if (damping <= 0) damping = 0.5;
    if (at_root > 0) {
      high = root;
      at_high = at_root;
      at_low *= damping;
    } else {
      low = root;
      at_low = at_root;
      at_high *= damping;
    }
    previous = at_root;
  }
  return root * root;
}

/// Maxwell's DISC model (1987), eq. 15-21.
double disc_beam(double clearness, double air_mass) {
  const bool dull = clearness <= 0.6;
  const double a = dull ? polynomial(clearness, 0.512, -1.56, 2.286, -2.222)
                        : polynomial(clearness, -5.743, 21.77, -27.49, 11.56);
  const double b =
      dull ? polynomial(clearness, 0.37, 0.962) : polynomial(clearness, 41.4, -118.5, 66.05, 31.9);
  const double c = dull ? polynomial(clearness, -0.28, 0.932, -2.048)
                        : polynomial(clearness, -47.01, 184.2, -222.0, 73.81);
  const double clear = polynomial(air_mass, 0.866, -0.122, 0.0121, -0.000653, 0.000014);
  return clear - (a + b * quick_exp(c * air_mass));
}

/// How many of the rising `edges` the value has reached.
template <std::size_t count>
std::size_t bin_of(double value, const std::array<double, count>& edges) {
  std::size_t bin = 0;
  for (const double edge : edges) bin += value >= edge ? 1 : 0;
  return bin;
}

constexpr std::array clearness_edges{0.24, 0.4, 0.56, 0.7, 0.8};
/// -cos of 25, 40, 55, 70 and 80 degrees from the zenith.
constexpr std::array zenith_edges{-0.9063077870, -0.7660444431, -0.5735764364, -0.3420201433,
                                  -0.1736481777};
constexpr std::array variability_edges{0.015, 0.035, 0.07, 0.15, 0.3};
/// The dew points at which precipitable water, exp(0.07 Td - 0.075), is 1, 2 and 3 cm.
constexpr std::array dew_point_edges{1.0714285714, 10.9735311509, 16.7658898381};

}  // namespace

double erbs_beam(SkyState sky) {
  const double clearness = sky.clearness;
  double diffuse_share = 0.165;
  if (clearness <= 0.22) {
    diffuse_share = 1 - 0.09 * clearness;
  } else if (clearness <= 0.8) {
    diffuse_share = polynomial(clearness, 0.9511, -0.1604, 4.388, -16.638, 12.336);
  }
  return clearness * (1 - diffuse_share);
}

double udagawa_beam(SkyState sky) {
  const double clearness = sky.clearness;
  if (clearness >= polynomial(sky.sin_altitude, 0.5163, 0.333, 0.00803)) {
    return 1.43 * clearness - 0.43;
  }
  return polynomial(sky.sin_altitude, 2.277, -1.258, 0.2396) * clearness * clearness * clearness;
}

double nagata_beam(SkyState sky) {
  const double height = sky.sin_altitude;
  return solve_for_beam(sky, [height](double beam) {
    const double transmittance = quick_pow(beam, static_cast<float>(height));
    return (1 - beam) * (0.66 - 0.32 * height) * (0.5 + (0.4 - 0.3 * transmittance) * height);
  });
}

double watanabe_beam(SkyState sky) {
  const double scale = 0.8672 + 0.7505 * sky.sin_altitude;
  return solve_for_beam(sky, [scale](double beam) {
    const double scattered = scale * quick_pow(beam, 0.421F) * quick_pow(1 - beam, 2.277F);
    return scattered / (1 + scattered);
  });
}

DirintState dirint_state(SkyState sky, double pressure_ratio) {
  sky.clearness = std::min(sky.clearness, 1.0);
  // Eq. 25 is the air mass of the same note's sky model.
  const double at_sea_level =
      sun_height(sky_coefficients(SkyModel::perez_ea), sky.sin_altitude, 1.0).air_mass;
  const double air_mass = std::min(at_sea_level * pressure_ratio, highest_air_mass);
  const double clear = 1.031 * quick_exp(-1.4 * air_mass / (0.9 * air_mass + 9.4)) + 0.1;
  return {sky, air_mass, std::min(sky.clearness / clear, 1.0)};
}

double dirint_beam(const DirintState& state, std::optional<double> variability,
                   std::optional<double> dew_point_c) {
  const std::size_t stability =
      variability ? bin_of(*variability, variability_edges) : variability_edges.size() + 1;
  const std::size_t water =
      dew_point_c ? bin_of(*dew_point_c, dew_point_edges) : dew_point_edges.size() + 1;
  return disc_beam(state.sky.clearness, state.air_mass) *
         dirint_coefficients[bin_of(state.clearness_prime, clearness_edges)]
                            [bin_of(-state.sky.sin_altitude, zenith_edges)][stability][water];
}

}  // namespace sunmesh
