// Checks the CUDA back end against the reference and times it. Prints JSON; exits 1 on a mismatch
// and 77 without a GPU.
//
// Usage: gpu_check [CELLS_TO_TIME [STATIONS]]

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <future>
#include <numeric>
#include <utility>

#include "tests/kernels/support/made_up_job.hpp"

namespace sunmesh::kernel::test {
namespace {

constexpr double energy_tolerance = 5e-4;
constexpr double tilt_tolerance_degrees = 0.1;
constexpr double horizon_tolerance = 1e-4;

bool check_agreement(const Backend& cuda) {
  const auto reference = make_reference_backend();
  bool agrees = true;
  std::printf("  \"against_reference\": {\n");
  for (const Case& one : agreement_cases()) {
    const Difference difference = compare(results_of(cuda, one), results_of(*reference, one), one);
    agrees = agrees && difference.energy <= energy_tolerance &&
             difference.tilt_degrees <= tilt_tolerance_degrees;
    std::printf("    \"%s\": {\"energy\": %.2e, \"tilt_degrees\": %.3f},\n", one.name.c_str(),
                std::min(difference.energy, 1e9), std::min(difference.tilt_degrees, 1e9));
  }
  const double horizons = compare_horizons(cuda, *reference);
  std::printf("    \"horizon_sine\": %.2e\n  },\n", std::min(horizons, 1e9));
  return agrees && horizons <= horizon_tolerance;
}

/// A group must get the same bits alone, on any thread and GPU, as among others, and an accumulator
/// must start clean in memory that another has used.
bool check_division(const Backend& cuda) {
  constexpr int groups = 3;
  constexpr int stations = 8;
  const Case hourly{.hourly = true};
  const auto table = made_up_table(hourly, stations);
  const std::vector<float> whole =
      results_of(cuda, made_up_cells(hourly, stations, 0, groups), table);
  std::vector<std::future<std::vector<float>>> parts;
  parts.reserve(groups);
  for (int group = 0; group < groups; ++group) {
    parts.push_back(std::async(std::launch::async, [&, group] {
      return results_of(cuda, made_up_cells(hourly, stations, group, 1), table);
    }));
  }
  bool same = true;
  for (std::size_t group = 0; group < groups; ++group) {
    const std::vector<float> part = parts[group].get();
    for (std::size_t i = 0; i < part.size(); ++i) {
      same = same &&
             part[i] == whole.at((i / group_size * groups + group) * group_size + i % group_size);
    }
  }
  std::printf("  \"same_bits_when_divided\": %s,\n", same ? "true" : "false");
  return same;
}

/// Cells of 1 km in rows of 90, among stations some 20 km apart, every tenth of which stands where
/// the one before does.
Vicinity made_up_vicinity(int places, int stations) {
  Vicinity vicinity{{}, {}, std::min(8, stations), {6, 2, true, 2}, {{3, 25}}};
  for (int place = 0; place < places; ++place) {
    const int row = place / 90;
    vicinity.places.push_back(point_of(frame_at(36 + row / 120.0, 135 + place % 90 / 80.0)));
  }
  for (std::uint32_t station = 0; std::cmp_less(station, stations); ++station) {
    const std::uint32_t first = station % 10 == 1 ? station - 1 : station;
    const double away = 0.1 * std::sqrt(first);
    const Frame<double> frame =
        frame_at(36.2 + away * std::sin(2.4 * first), 135.5 + away * std::cos(2.4 * first));
    vicinity.candidates.push_back({point_of(frame), station, first});
  }
  return vicinity;
}

Cells unweighed_cells(const Case& of, int places) {
  Cells cells = made_up_cells(of, 8, 0, (places + group_size - 1) / group_size);
  cells.first_station = {0};
  cells.stations.clear();
  cells.weights.clear();
  return cells;
}

/// Weights from the GPU must give the same bits as those from the host.
bool check_weights(const Backend& cuda) {
  constexpr int places = 70;
  constexpr int stations = 24;
  const Case monthly{.planes = 0};
  const auto table = made_up_table(monthly, stations);
  const Vicinity vicinity = made_up_vicinity(places, stations);
  const auto own = cuda.weigh_and_open(unweighed_cells(monthly, places), vicinity);
  const auto hosts = cuda.Backend::weigh_and_open(unweighed_cells(monthly, places), vicinity);
  own.accumulator->add(table);
  hosts.accumulator->add(table);
  const bool same = own.weighing.stations == hosts.weighing.stations &&
                    own.weighing.nearest_km == hosts.weighing.nearest_km &&
                    own.accumulator->results() == hosts.accumulator->results();
  std::printf("  \"same_weights_as_host\": %s,\n", same ? "true" : "false");
  return same;
}

template <class Work>
double milliseconds(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start)
      .count();
}

/// The best of three, once the tables are on the GPU.
void time_year(const Backend& cuda, const Case& of, int cells, int stations) {
  const auto table = made_up_table(of, stations);
  const Cells made = made_up_cells(of, stations, 0, (cells + group_size - 1) / group_size);
  double hours_ms = HUGE_VAL;
  double results_ms = HUGE_VAL;
  for (int round = 0; round < 4; ++round) {
    const auto accumulator = cuda.open(made);
    hours_ms = std::min(hours_ms, milliseconds([&] { accumulator->add(table); }));
    results_ms = std::min(results_ms, milliseconds([&] { accumulator->results(); }));
  }
  std::printf(
      "  \"%s\": {\"cells\": %d, \"hour_kernel_ms\": %.2f, \"finish_and_copy_ms\": %.2f},\n",
      of.name.c_str(), made.count, hours_ms, results_ms);
}

/// One accumulator's worth, as the engine hands it over.
void time_weights(const Backend& cuda, int cells, int stations) {
  const Case of{.planes = 0};
  const int places = std::min(cells, cuda.accumulator_cells({}));
  const Vicinity vicinity = made_up_vicinity(places, std::min(stations, 80));
  double best_ms = HUGE_VAL;
  for (int round = 0; round < 4; ++round) {
    const double before = cuda.kernel_seconds();
    cuda.weigh_and_open(unweighed_cells(of, places), vicinity);
    best_ms = std::min(best_ms, 1e3 * (cuda.kernel_seconds() - before));
  }
  std::printf("  \"weights\": {\"cells\": %d, \"ms\": %.2f},\n", places, best_ms);
}

int run(int cells, int stations) {
  const GpuSurvey gpus = survey_gpus();
  if (gpus.names.empty()) {
    std::fprintf(stderr, "no GPU: %s\n", gpus.why_none.c_str());
    return 77;
  }
  std::vector<int> devices(gpus.names.size());
  std::iota(devices.begin(), devices.end(), 0);
  const auto all = make_cuda_backend(devices);
  std::printf("{\n  \"gpus\": \"%s\",\n", all->target().c_str());
  const bool agrees = check_agreement(*all);
  const bool divides = check_division(*all);
  const bool passed = check_weights(*all) && agrees && divides;
  if (cells > 0) {
    const auto first = make_cuda_backend({0});
    time_weights(*first, cells, stations);
    time_year(*first, {.name = "monthly_year", .planes = 0}, cells, stations);
    time_year(*first, {.name = "hourly_year", .hourly = true, .planes = 0}, cells, stations);
  }
  std::printf("  \"passed\": %s\n}\n", passed ? "true" : "false");
  return passed ? 0 : 1;
}

}  // namespace
}  // namespace sunmesh::kernel::test

int main(int argc, char** argv) {
  try {
    return sunmesh::kernel::test::run(argc > 1 ? std::stoi(argv[1]) : 387286,
                                      argc > 2 ? std::stoi(argv[2]) : 840);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
