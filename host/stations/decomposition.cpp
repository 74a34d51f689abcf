#include "host/stations/decomposition.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <map>

#include "host/records.hpp"
#include "kernels/physics/decomposition.hpp"
#include "kernels/physics/sky.hpp"

namespace sunmesh {
namespace {

// The lowest sun and the highest DNI (4.18 MJ/m2 in an hour) that Expanded AMeDAS allows a
// decomposition model.
constexpr double lowest_sin_altitude = 0.0523359562;  // 3 degrees
constexpr double highest_dni_w_m2 = 4.18e6 / seconds_per_hour;

/// Over the sunlit part of a step; absent at night and where global is missing.
std::optional<SkyState> sky_state(const StepSun& sun, float global) {
  if (sun.lit_fraction <= 0 || is_missing(global)) return std::nullopt;
  const double height = std::clamp(sun.sun.up, lowest_sin_altitude, 1.0);
  const double above_atmosphere = sun.extraterrestrial * sun.lit_fraction * height;
  return SkyState{std::max<double>(global, 0) / above_atmosphere, height};
}

/// What is left of `global` beside a beam that is `share` of the extraterrestrial. The sun's true
/// height is used, so that the model's DNI comes back from the parts even below 3 degrees.
float diffuse_beside(double share, const StepSun& sun, float global) {
  const double dni = std::clamp(share * sun.extraterrestrial, 0.0, highest_dni_w_m2);
  return static_cast<float>(std::max(0.0, global - dni * sun.lit_fraction * sun.sun.up));
}

using DirintStates = std::vector<std::optional<DirintState>>;

/// DIRINT's stability index: the mean absolute change in clearness_prime to the steps before and
/// after, as far as they are known. Eq. 23 of the note that kernels/physics/decomposition.hpp
/// cites.
std::optional<double> variability(const DirintStates& states, std::size_t step) {
  double sum = 0;
  int count = 0;
  // Before the first step, the index wraps round to beyond the last.
  for (const std::size_t other : {step - 1, step + 1}) {
    if (other >= states.size() || !states[other]) continue;
    sum += std::abs(states[step]->clearness_prime - states[other]->clearness_prime);
    ++count;
  }
  return count > 0 ? std::optional(sum / count) : std::nullopt;
}

void decompose_by_dirint(const DecompositionInput& input, const DecompositionOptions& options,
                         std::span<float> diffuse) {
  const double pressure_ratio = relative_pressure(input.elevation_m.value_or(0));
  DirintStates states(diffuse.size());
  for (std::size_t step = 0; step < states.size(); ++step) {
    if (const auto sky = sky_state(input.sun[step], input.global[step])) {
      states[step] = dirint_state(*sky, pressure_ratio);
    }
  }
  for (std::size_t step = 0; step < states.size(); ++step) {
    if (!states[step]) continue;
    const bool humidity_known = options.use_dew_point && step < input.dew_point.size() &&
                                !is_missing(input.dew_point[step]);
    const double beam = dirint_beam(
        *states[step], options.use_neighbours ? variability(states, step) : std::nullopt,
        humidity_known ? std::optional<double>(input.dew_point[step]) : std::nullopt);
    diffuse[step] = diffuse_beside(beam, input.sun[step], input.global[step]);
  }
}

}  // namespace

DecompositionOptions decomposition_options_for(const Config& config) {
  return {config.model.split, config.model.dirint_dew_point, config.model.dirint_neighbours};
}

std::vector<float> decompose_global(const DecompositionInput& input,
                                    const DecompositionOptions& options) {
  assert(input.sun.size() >= input.global.size());
  std::vector<float> diffuse(input.global.begin(), input.global.end());
  if (options.model == DecompositionModel::dirint) {
    decompose_by_dirint(input, options, diffuse);
    return diffuse;
  }
  using enum DecompositionModel;
  static const std::map<DecompositionModel, double (*)(SkyState)> beams = {
      {erbs, erbs_beam}, {udagawa, udagawa_beam}, {nagata, nagata_beam}, {watanabe, watanabe_beam}};
  const auto beam = beams.at(options.model);
  for (std::size_t step = 0; step < diffuse.size(); ++step) {
    if (const auto sky = sky_state(input.sun[step], input.global[step])) {
      diffuse[step] = diffuse_beside(beam(*sky), input.sun[step], input.global[step]);
    }
  }
  return diffuse;
}

}  // namespace sunmesh
