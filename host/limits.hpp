#pragma once

// What is physically possible, for judging records.

#include <algorithm>
#include <cmath>

#include "host/records.hpp"

namespace sunmesh {

/// BSRN's two levels of limits (Long and Dutton, BSRN Global Network recommended QC tests, V2.0).
enum class BsrnLevel { physically_possible, extremely_rare };

inline constexpr double bsrn_lower_limit_w_m2 = -4;

/// The most W/m2 of global, diffuse or direct normal irradiance, each of the form a E cos(z)^b + c.
/// E is `extraterrestrial`, W/m2 normal to the sun; below the horizon cos(z) counts as 0.
inline double bsrn_limit(Element element, double extraterrestrial, double cos_zenith,
                         BsrnLevel level = BsrnLevel::physically_possible) {
  const double height = std::max(cos_zenith, 0.0);
  const bool rare = level == BsrnLevel::extremely_rare;
  if (element == Element::dni) {
    return rare ? 0.95 * extraterrestrial * std::pow(height, 0.2) + 10 : extraterrestrial;
  }
  const double scaled = extraterrestrial * std::pow(height, 1.2);
  if (element == Element::diffuse) return rare ? 0.75 * scaled + 30 : 0.95 * scaled + 50;
  return rare ? 1.2 * scaled + 50 : 1.5 * scaled + 100;
}

/// A value beyond `lowest` or `highest` is impossible. One from there to `low` or `high` is a
/// sensor's or rounding's error, and is clamped.
struct Limits {
  float lowest, low, high, highest;
};

/// From the world's records, with room to spare. The sun sets the upper limits left open here.
inline Limits limits_of(Element element, int step_s) {
  using enum Element;
  constexpr float open = 1e30F;
  const auto hours = static_cast<float>(static_cast<double>(step_s) / seconds_per_hour);
  const float days = std::max(hours / hours_per_day, 1.0F);
  if (element <= dni && step_s < seconds_per_day) return {bsrn_lower_limit_w_m2, 0, open, open};
  if (element <= sunshine) return {0, 0, open, open};
  if (element == cloud || element == opaque_cloud) return {0, 0, 10, 10};
  if (element == snow10_days) return {0, 0, days, std::max(days, 29.0F)};
  if (element == snow_depth) return {-5, 0, 3000, 3000};
  if (element == precipitation) return {0, 0, open, 500 + 400 * std::sqrt(hours)};
  if (element == temperature || element == dew_point) return {-95, -95, 65, 65};
  if (element == wind_speed) return {0, 0, 120, 120};
  if (element == wind_direction) return {0, 0, 360, 360};
  if (element == albedo) return {-0.1F, 0, 1, 1.5F};
  if (element == relative_humidity) return {0, 0, 100, 110};
  if (element == humidity_ratio) return {0, 0, 60, 60};
  if (element == pressure) return {300, 300, 1100, 1100};
  return {40, 40, 700, 700};  // infrared: BSRN's physically possible limits
}

}  // namespace sunmesh
