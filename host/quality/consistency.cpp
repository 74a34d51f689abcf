#include "host/quality/consistency.hpp"

#include <algorithm>
#include <cmath>

namespace sunmesh {
namespace {

/// Irradiance that no offset or rounding explains, and the least that BSRN compares.
constexpr float clear_light_w_m2 = 50;
constexpr float faint_light_w_m2 = 10;
constexpr float cos_75_degrees = 0.2588F;

std::size_t steps_in(int hours, const SeriesSun& sun) {
  return static_cast<std::size_t>(hours * seconds_per_hour / sun.step_s);
}

/// The three components on the horizontal, W/m2; missing where not recorded.
struct Components {
  float global = 0;
  float diffuse = 0;
  float beam = 0;
};

Components components_at(const ByElement<Column>& columns, std::size_t step,
                         const SunInterval& sun) {
  return {columns[Element::global].at(step), columns[Element::diffuse].at(step),
          columns[Element::dni].at(step) * sun.cos_zenith()};
}

/// Whether `element`, which reads zero, cannot have been zero.
bool must_have_light(Element element, const Components& light, const SunInterval& sun) {
  constexpr float high_sun_w_m2 = 300;    // even a storm lets some of this through
  constexpr float clear_sky_share = 0.7;  // of extraterrestrial; it takes a beam to reach it
  const bool high_sun = sun.horizontal > high_sun_w_m2;
  if (element == Element::global) {
    return high_sun || light.diffuse > clear_light_w_m2 || light.beam > clear_light_w_m2;
  }
  const float other_part = element == Element::dni ? light.diffuse : light.beam;
  if (high_sun && std::fmax(light.global, other_part) == 0) return true;
  if (!is_missing(other_part)) return light.global - other_part > clear_light_w_m2;
  return element == Element::diffuse ? light.global > clear_light_w_m2
                                     : high_sun && light.global > clear_sky_share * sun.horizontal;
}

bool fails_comparison(const Components& light, bool high_sun) {
  const float sum = light.diffuse + light.beam;
  if (sum > clear_light_w_m2 && std::abs(light.global / sum - 1) > (high_sun ? 0.08F : 0.15F))
    return true;
  return light.global > clear_light_w_m2 &&
         light.diffuse / light.global > (high_sun ? 1.05F : 1.10F);
}

}  // namespace

std::vector<FlatLine> flat_lines(const Column& irradiance, const SeriesSun& sun) {
  constexpr float twilight_w_m2 = 30;
  const std::size_t shortest = steps_in(3, sun);
  std::vector<FlatLine> lines;
  FlatLine line{.value = missing_value};
  for (std::size_t step = 0; step < irradiance.values.size(); ++step) {
    const float value = irradiance.values[step];
    if (is_missing(value) || (value < faint_light_w_m2 && sun.at(step).horizontal < twilight_w_m2))
      continue;
    if (value != line.value) {
      if (line.steps >= shortest) lines.push_back(line);
      line = {.first = step, .value = value};
    }
    line.end = step + 1;
    ++line.steps;
  }
  if (line.steps >= shortest) lines.push_back(line);
  return lines;
}

std::vector<FlatLine> stuck_lines(std::vector<FlatLine> lines, const SeriesSun& sun) {
  std::erase_if(lines, [&](const FlatLine& line) {
    const std::size_t needed = line.value >= clear_light_w_m2
                                   ? std::max<std::size_t>(8, steps_in(4, sun))
                                   : steps_in(24, sun);
    bool by_day = false;  // else it is the sensor's offset
    for (std::size_t step = line.first; step < line.end; ++step) by_day |= sun.at(step).lit >= 1;
    return line.value < faint_light_w_m2 || line.steps < needed || !by_day;
  });
  return lines;
}

LinesByElement zeroed_lines(LinesByElement lines, const ByElement<Column>& columns,
                            const SeriesSun& sun) {
  for (const Element element : irradiance_elements) {
    std::erase_if(lines[element], [&](const FlatLine& line) {
      std::size_t contradicted = 0;
      for (std::size_t step = line.first; line.value == 0 && step < line.end; ++step) {
        if (columns[element].at(step) == 0 &&
            must_have_light(element, components_at(columns, step, sun.at(step)), sun.at(step)))
          ++contradicted;
      }
      return contradicted < steps_in(3, sun);
    });
  }
  return lines;
}

std::vector<std::size_t> night_dni_steps(const ByElement<Column>& columns, const SeriesSun& sun) {
  const std::vector<float>& dni = columns[Element::dni].values;
  std::vector<std::size_t> steps;
  for (std::size_t step = 0; step < dni.size(); ++step) {
    if (dni[step] > faint_light_w_m2 && sun.at(step).lit == 0 &&
        std::fmax(columns[Element::global].at(step), columns[Element::diffuse].at(step)) < 1)
      steps.push_back(step);
  }
  return steps;
}

std::vector<std::size_t> closure_failures(const ByElement<Column>& columns, const SeriesSun& sun) {
  std::vector<std::size_t> steps;
  for (std::size_t step = 0; step < columns[Element::global].values.size(); ++step) {
    const SunInterval& interval = sun.at(step);
    if (fails_comparison(components_at(columns, step, interval),
                         interval.cos_zenith() > cos_75_degrees))
      steps.push_back(step);
  }
  return steps;
}

std::vector<std::size_t> days_without_closure(const ByElement<Column>& columns,
                                              const SeriesSun& sun) {
  std::vector<std::size_t> days;
  if (columns[Element::diffuse].empty()) return days;
  const std::size_t size = columns[Element::global].values.size();
  const bool has_dni = !columns[Element::dni].empty();
  for (std::size_t first = 0; first < size; first += steps_in(24, sun)) {
    Components sums;
    std::size_t count = 0;
    for (std::size_t step = first; step < std::min(first + steps_in(24, sun), size); ++step) {
      const SunInterval& interval = sun.at(step);
      if (interval.horizontal <= cos_75_degrees * interval.normal) continue;
      const Components light = components_at(columns, step, interval);
      if (is_missing(light.global + light.diffuse + (has_dni ? light.beam : 0))) continue;
      sums = {sums.global + light.global, sums.diffuse + light.diffuse, sums.beam + light.beam};
      ++count;
    }
    if (count < steps_in(3, sun)) continue;
    const auto steps = static_cast<float>(count);
    if (fails_comparison({sums.global / steps, sums.diffuse / steps, sums.beam / steps}, true))
      days.push_back(first);
  }
  return days;
}

}  // namespace sunmesh
