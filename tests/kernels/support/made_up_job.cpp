#include "tests/kernels/support/made_up_job.hpp"

#include <algorithm>
#include <array>
#include <random>
#include <utility>

#include "kernels/pv_system.hpp"

namespace sunmesh::kernel::test {
namespace {

constexpr std::array month_days{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
constexpr double new_year_2006_in_japan = 1136041200;
constexpr int hours_per_year = 8760;
constexpr int stations_per_group = 7;

float between(std::mt19937& random, float low, float high) {
  return low + (high - low) * static_cast<float>(random() >> 8) / (1 << 24);
}

/// Each hour is clear or not by chance; a clear one has Bouguer's beam.
void add_hours(SkyTable& table, const Frame<double>& place, int stations, std::mt19937& random) {
  const SkyCoefficients& model = sky_coefficients(table.model);
  const auto steps = std::make_shared<StepSkies>(std::size_t{hours_per_year} * stations);
  for (std::size_t i = 0; i < steps->skies.size(); ++i) {
    const auto up = static_cast<float>(place.up(table.sun[i % hours_per_year].middle));
    const auto height = sun_height(model, clamp(up, 0.0F, 1.0F), 1.0F);
    const float beam = clamp(between(random, -1, 2), 0.0F, 1.0F) * std::pow(0.75F, height.air_mass);
    const float diffuse = between(random, 0.05F, 0.35F);
    const Sky<float> sky = make_sky(beam, diffuse, anisotropy(model, height, beam, diffuse), 0.2F);
    steps->skies[i] = {sky.beam, sky.diffuse, sky.circumsolar, sky.horizon};
    steps->reflected[i] = sky.reflected;
  }
  table.steps = steps;
  table.sum_tracks([](std::size_t count, const auto& body) {
    for (std::size_t station = 0; station < count; ++station) body(station);
  });
  for (std::size_t i = 0; i < month_days.size() * stations; ++i) {
    const float twilight = between(random, 0, 60);
    table.twilight.push_back({twilight, 0.2F * twilight});
  }
}

void add_sightings(SkyTable& table, const Frame<double>& place, std::mt19937& random) {
  table.sight_from(place);
  table.open_sums.resize(table.twilight.size());
  for (Sky<float>& month : table.open_sums) {
    month = make_sky(between(random, 1e4, 9e4), between(random, 1e4, 7e4), {0.4F, 0.1F}, 0.2F);
  }
}

/// Some stations lack a height, and some steps a reading.
void add_air(SkyTable& table, int stations, std::mt19937& random) {
  const auto air = std::make_shared<StepAirs>(stations, hours_per_year);
  for (std::size_t i = 0; i < air->steps.size(); ++i) {
    if (i % 7 > 0) air->steps[i].celsius = between(random, -5, 35);
    if (i % 5 > 0) air->steps[i].heating = open_rack_heating(between(random, 0, 8));
  }
  for (int station = 1; station < stations; ++station)
    air->heights[station] = between(random, 0, 900);
  table.air = air;
}

void add_arrays(Cells& cells) {
  cells.mounts.at(1) = {1, {0.5F, 0.8660254F}, 0.35F, 0.9396926F, 0.3420201F, true};
  cells.mounts.at(2) = {2, {0.5F, 0.8660254F}};
  cells.pv = pv_model({.dc_ac_ratio = 1.5});
  const Layout& layout = cells.layout;
  for (int cell = 0; cell < cells.count && layout.task != Task::light; ++cell) {
    for (int month = 0; month < gain_months; ++month) {
      cells.at(cell, layout.air(month)) = static_cast<float>(2 * month);
      cells.at(cell, layout.air(month) + 1) = open_rack_heating(2);
    }
    cells.at(cell, layout.yield_field(YieldField::daily_course)) = 1;
    cells.at(cell, layout.yield_field(YieldField::height)) =
        static_cast<float>(cell % group_size * 50);
    cells.at(cell, layout.yield_field(YieldField::lapse)) = 0.0065F;
    cells.at(cell, layout.yield_field(YieldField::share)) = 1.0F / static_cast<float>(cells.count);
  }
}

/// A NaN is the largest difference of all.
void keep_largest(double& largest, double difference) {
  largest = std::isnan(difference) ? HUGE_VAL : std::max(largest, difference);
}

}  // namespace

std::vector<Case> agreement_cases() {
  using enum SkyModel;
  return {{"monthly"},
          {"hourly", true},
          {"monthly_shaded", false, perez, 36, true},
          {"hourly_shaded_south", true, perez, -34, true},
          {"monthly_equator_ea", false, perez_ea, -0.01},
          {"hourly_tropics_1987", true, perez_1987, 12},
          {"hourly_shaded_1987", true, perez_1987, 36, true},
          {"monthly_polar_1987", false, perez_1987, 71},
          {"hourly_polar_isotropic", true, isotropic, -78},
          {"mean_sky_hay", false, hay, 43, false, 2, DayProfile::mean_sky},
          {"flat_isotropic", false, isotropic, 22, false, 2, DayProfile::flat},
          {"trackers_hourly_shaded_south", true, perez, -34, true, 3, {}, Task::light},
          {"trackers_monthly_1987", false, perez_1987, 50, false, 3, {}, Task::light},
          {"yield_hourly", true, perez, 36, false, 3, {}, Task::yield},
          {"yield_monthly_shaded", false, perez, 36, true, 3, {}, Task::yield},
          {"region_hourly_shaded", true, perez, 36, true, 3, {}, Task::region},
          {"mean_days", true, perez, 36, true, 2, {}, {}, true},
          {"mean_days_tropics_1987", true, perez_1987, -12, true, 2, {}, {}, true},
          {"mean_days_polar", true, perez, 71, true, 2, {}, {}, true}};
}

std::shared_ptr<const SkyTable> made_up_table(const Case& of, int stations) {
  std::mt19937 random(stations);
  auto table = std::make_shared<SkyTable>(SkyTable{of.model, of.profile});
  table->append_sun(sun_steps(new_year_2006_in_japan, 3600, hours_per_year));
  int first = 0;
  for (int month = 0; month < std::ssize(month_days); ++month) {
    const int end = first + 24 * month_days.at(month);
    table->append_stretch(month, first, end, {{first, end, month}});
    first = end;
  }
  if (of.hourly) add_hours(*table, frame_at(of.latitude, 135), stations, random);
  if (of.sighted) add_sightings(*table, frame_at(of.latitude, 135), random);
  if (of.hourly && of.stepped) add_air(*table, stations, random);
  for (std::size_t i = 0; !of.hourly && i < month_days.size() * stations; ++i) {
    table->months.push_back({between(random, 0.25F, 0.65F), between(random, 0.25F, 0.8F),
                             between(random, 0.2F, 0.7F), between(random, 0.8F, 1)});
  }
  return table;
}

Cells made_up_cells(const Case& of, int stations, int first_group, int groups) {
  std::vector<SlotScale> scales;
  scales.reserve(month_days.size());
  for (const float days : month_days) scales.push_back({1 / (24 * days), days / 365});
  Cells cells({.planes = of.planes,
               .components = of.planes > 0,
               .shaded = of.shaded,
               .slopes_reflect = of.shaded && of.hourly,
               .task = of.stepped.value_or(Task::light),
               .trackers = of.stepped.has_value(),
               .times_of_day = of.stepped == Task::light ? 24 : 0},
              scales, groups);
  if (of.stepped) add_arrays(cells);
  for (int cell = 0; cell < cells.count; cell += group_size) {
    const int group = first_group + cell / group_size;
    std::mt19937 random(group);
    std::vector<StationWeight> weights;
    for (int lane = 0; lane < group_size; ++lane) {
      const int row = 4 * (group / 80) + lane / 8;
      const int column = 8 * (group % 80) + lane % 8;
      cells.set_place(cell + lane, frame_at(of.latitude + row / 120.0, 135 + column / 80.0));
      for (int plane = 0; plane < of.planes; ++plane) {
        cells.set_normal(cell + lane, plane, direction_of(90.0 / (plane + 1), 90 + 110.0 * plane));
      }
      if (of.shaded) {
        const float height = between(random, 0, 0.4F);
        const float phase = between(random, 0, 6);
        std::array<float, horizon_azimuths> sines{};
        for (int i = 0; i < horizon_azimuths; ++i) {
          sines.at(i) = height * std::max(std::sin(phase + 0.35F * static_cast<float>(i)), 0.0F);
        }
        cells.set_horizon(cell + lane, sines);
      }
      for (int rank = 1; rank < stations_per_group; ++rank) {
        const int station = (group / 15 + (lane + rank) % stations_per_group) % stations;
        weights.push_back(
            {static_cast<std::uint32_t>(station), lane, static_cast<float>(rank) / 21});
      }
    }
    cells.append_weights(weights);
  }
  return cells;
}

std::vector<float> results_of(const Backend& backend, Cells cells,
                              const std::shared_ptr<const SkyTable>& table) {
  const bool region = cells.layout.task == Task::region;
  const auto accumulator = backend.open(std::move(cells));
  accumulator->add(table);
  if (!region) return accumulator->results();
  const std::vector<std::int64_t> sums = accumulator->region_sums();
  std::vector<float> values(sums.size());
  std::ranges::transform(sums, values.begin(), [](std::int64_t sum) {
    return static_cast<float>(sum) / region_parts_per_unit;
  });
  return values;
}

std::vector<float> results_of(const Backend& backend, const Case& of) {
  constexpr int stations = stations_per_group + 1;
  return results_of(backend, made_up_cells(of, stations, 0, 1), made_up_table(of, stations));
}

Difference compare(const std::vector<float>& found, const std::vector<float>& expected,
                   const Case& of) {
  const Cells cells = made_up_cells(of, stations_per_group, 0, 1);
  const Layout& layout = cells.layout;
  const int slots = layout.slots + 1;
  Difference largest;
  if (layout.task != Task::light) {
    for (std::size_t i = 0; i < expected.size(); ++i) {
      keep_largest(largest.energy, std::abs(found.at(i) / expected[i] - 1));
    }
    return largest;
  }
  for (int i = layout.best_plane_row() * cells.count; std::cmp_less(i, expected.size()); ++i) {
    const int field = i / cells.count - layout.best_plane_row();
    const double difference = std::abs(found.at(i) - expected[i]);
    if (field == BestPlaneField::value) {
      keep_largest(largest.energy, difference / expected[i]);
    } else {
      keep_largest(largest.tilt_degrees,
                   field == BestPlaneField::tilt ? difference : degrees(difference));
    }
  }
  for (int row = 0; row < layout.best_plane_row(); ++row) {
    const int field = row / slots;
    const bool tilt = field == ResultField::best_tilt;
    const int part = std::max(field - ResultField::count, 0) % 6;
    for (int i = row * cells.count; i < (row + 1) * cells.count; ++i) {
      const double difference = std::abs(found.at(i) - expected.at(i));
      if (!tilt) {
        keep_largest(largest.energy,
                     difference / std::max(expected[i - part * slots * cells.count], 1.0F));
      } else if (row == layout.result_row(ResultField::best_tilt, layout.slots)) {
        keep_largest(largest.tilt_degrees, difference);
      }
    }
  }
  return largest;
}

double compare_horizons(const Backend& backend, const Backend& reference) {
  Relief relief{.width = 400, .height = 90, .highest_m = 900, .reach_m = 11000};
  for (int row = 0; row < relief.height; ++row) {
    for (int column = 0; column < relief.width; ++column) {
      const auto hills =
          static_cast<float>(450 + 450 * std::sin(column / 23.0) * std::cos(row / 11.0));
      relief.heights_m.push_back((row * 7 + column) % 97 == 0 ? void_height_m : hills);
    }
  }
  const Orientation orientation{0.04F, 0.002F, 0.003F, -0.033F};
  std::vector<PixelRun> runs;
  for (int row = 2; row < relief.height - 2; row += 17) {
    for (const int column : {2, 150, relief.width - group_size - 2}) {
      PixelRun& run = runs.emplace_back(PixelRun{column, row, orientation});
      std::ranges::fill(run.eye_m, 300.0F);
    }
  }
  const auto horizons_by = [&](const Backend& by) {
    const std::size_t count = runs.size() * horizon_azimuths * group_size;
    std::vector<float> sines(2 * count);
    by.trace(relief, runs, sines.data());
    Relief swept = relief;
    const auto skyline =
        std::make_shared<Skyline>(relief.width, relief.height, orientation, 32, 5000.0F);
    for (int first = 0; first < horizon_azimuths; first += by.sweep_azimuths()) {
      by.sweep(swept, *skyline, first);
    }
    swept.skyline = skyline;
    by.trace(swept, runs, &sines[count]);
    return sines;
  };
  const std::vector<float> found = horizons_by(backend);
  const std::vector<float> expected = horizons_by(reference);
  double largest = 0;
  for (std::size_t i = 0; i < found.size(); ++i) {
    keep_largest(largest, std::abs(found[i] - expected[i]));
  }
  return largest;
}

}  // namespace sunmesh::kernel::test
