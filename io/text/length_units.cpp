#include "io/text/length_units.hpp"

#include <array>
#include <string>
#include <utility>

#include "io/text/cells.hpp"

namespace sunmesh {

std::optional<double> metres_per_unit(std::string_view name) {
  constexpr double foot = 0.3048;
  constexpr double survey_foot = 1200.0 / 3937;
  // clang-format off
  constexpr std::array<std::pair<std::string_view, double>, 22> units = {{
      {"_survey_", survey_foot}, {"_ftus_", survey_foot}, {"_us_ft_", survey_foot},
      {"_foot_us_", survey_foot}, {"_ft_", foot}, {"_foot_", foot}, {"_feet_", foot},
      {"_フィート_", foot}, {"_km_", 1000}, {"_kilomet", 1000}, {"_dm_", 0.1}, {"_decimet", 0.1},
      {"_cm_", 0.01}, {"_centimet", 0.01}, {"_mm_", 0.001}, {"_millimet", 0.001}, {"_m_", 1},
      {"_metre", 1}, {"_meter", 1}, {"_masl_", 1}, {"_gpm_", 1}, {"_メートル_", 1}}};
  // clang-format on
  const std::string words = "_" + folded(name) + "_";
  // "m**2 s**-2" is a geopotential, and "0.1 m" has a factor.
  if (is_digit(words[1]) || words.starts_with("_m_2")) {
    return std::nullopt;
  }
  for (const auto& [word, metres] : units) {
    if (words.find(word) != std::string::npos) return metres;
  }
  return std::nullopt;
}

}  // namespace sunmesh
