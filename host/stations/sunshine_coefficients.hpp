#pragma once

// The coefficients of the hourly sunshine model, and the text that they are stored as.

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace sunmesh {

/// What the clearness of a step is regressed on. docs/preparation.md defines each.
namespace sunshine_term {
enum Index : std::size_t {
  constant,
  root_sun_height,
  sun_height,
  sunshine_near,
  sunshine_wide,
  snow,
  rain,
  rain_near,
  warmth,
  warmth_squared,
  warming,
  warmth_excess,
  count,
};
}  // namespace sunshine_term
using SunshineTerms = std::array<double, sunshine_term::count>;

/// A step is sunless, or a mix of broken and clear sky. Each sky has a regression of its own.
inline constexpr std::size_t sunshine_sky_count = 3;
using SunshineRegression = std::array<SunshineTerms, sunshine_sky_count>;

/// The optional inputs that a step has, as bits.
using SunshineInputs = std::size_t;
inline constexpr SunshineInputs with_rain = 1;
inline constexpr SunshineInputs with_temperature = 2;
inline constexpr std::array<std::string_view, 4> sunshine_input_names = {
    "sunshine", "sunshine+rain", "sunshine+temperature", "sunshine+rain+temperature"};

/// A regression for each set of inputs. That for sunshine alone is always there.
using SunshineCoefficients =
    std::array<std::optional<SunshineRegression>, sunshine_input_names.size()>;

const SunshineCoefficients& built_in_sunshine_coefficients();

/// The text of a model file. Each line of `remarks` becomes a comment.
std::string format_sunshine_coefficients(const SunshineCoefficients& coefficients,
                                         const std::string& remarks);
SunshineCoefficients parse_sunshine_coefficients(const std::string& text, const std::string& file);

}  // namespace sunmesh
