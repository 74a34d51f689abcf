#include "host/validation/trial.hpp"

#include <algorithm>

#include "host/engine/backends.hpp"

namespace sunmesh {
namespace {

/// Steps computed at a time, to bound memory.
constexpr UnixTime steps_per_call = 8784;

Config for_one_place(Config config, const Climate& climate) {
  // Monthly means stand for open ground: see terrain.correct_sunshine.
  if (!climate.hourly) config.terrain.shading = false;
  return without_gpu(std::move(config));
}

}  // namespace

Trial::Trial(const Climate& climate, const Config& config, const Station& station)
    : climate_(climate),
      station_(station),
      place_{location_of(station), static_cast<float>(station.elevation_m.value_or(missing_value))},
      engine_(climate, for_one_place(config, climate)) {}

void Trial::compare_steps(const Gains& gains, HiddenStation& hidden) const {
  const ByElement<Column>& columns = station_.series->columns;
  if (columns[Element::global].empty()) return;
  std::array<Errors, months_per_year> global;
  std::array<Errors, months_per_year> diffuse;
  for_each_step({}, [&](const Irradiance& result, std::size_t slot) {
    const UnixTime start = result.step_starts[slot];
    const int month = to_date_time(start + climate_.step_s / 2, climate_.utc_offset_s).month - 1;
    const MonthGain& gain = gains[month];
    const double sky = result.of(Quantity::dhi, slot)[0];
    const double beam = result.of(Quantity::ghi, slot)[0] - sky;
    const Pair pair{measured(columns[Element::global], start),
                    gain.beam * beam + gain.diffuse * sky};
    global[month].add(pair);
    diffuse[month].add({measured(columns[Element::diffuse], start), gain.diffuse * sky});
    if (pair.truth > 0 || pair.estimate > 0) hidden.steps.add(pair);
  });
  for (int month = 0; month < months_per_year; ++month) {
    HiddenValues& values = hidden.slots[month];
    if (values.reference != Reference::measured || global[month].count() == 0) continue;
    // Nights are often left blank: keep the month's own mean, and take the ratio from the steps.
    const auto rescale = [](Pair& monthly, const Errors& steps) {
      monthly.estimate = monthly.truth * steps.mean_estimate() / steps.mean_truth();
    };
    const double before = values.global.estimate;
    rescale(values.global, global[month]);
    for (double& estimate : values.by_source) estimate *= values.global.estimate / before;
    rescale(values.diffuse, diffuse[month]);
  }
}

void Trial::for_each_step(const std::vector<Plane>& planes,
                          const std::function<void(const Irradiance&, std::size_t)>& each) const {
  const UnixTime length = steps_per_call * climate_.step_s;
  for (UnixTime start = climate_.start; start < climate_.end; start += length) {
    const TimeRange steps{start, std::min(start + length, climate_.end)};
    if (steps.end <= station_.series->start || steps.start >= station_.series->end()) continue;
    const Irradiance result =
        engine_.compute({&place_, 1}, {.planes = planes, .best_tilt = false, .steps = steps});
    for (std::size_t slot = 0; slot < result.slots(); ++slot) each(result, slot);
  }
}

double Trial::measured(const Column& column, UnixTime start) const {
  const Series& series = *station_.series;
  const UnixTime offset = start - series.start;
  if (offset < 0 || offset % series.step_s != 0 || climate_.step_s % series.step_s != 0) {
    return missing_value;
  }
  const auto first = static_cast<std::size_t>(offset / series.step_s);
  const int count = climate_.step_s / series.step_s;
  double sum = 0;
  for (std::size_t step = first; step < first + count; ++step) {
    if (column.flag(step) == Flag::estimated) return missing_value;
    sum += column.at(step);
  }
  return sum / count;
}

}  // namespace sunmesh
