// Checks the CUDA back end against the reference and times it. Prints JSON; exits 1 on a mismatch
// and 77 without a GPU.
//
// Usage: gpu_check [CELLS_TO_TIME [STATIONS]]

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <future>
#include <numeric>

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

/// A group must get the same bits alone, on any thread and GPU, as among others, and a tally must
/// start clean in memory that another has used.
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
    const auto tally = cuda.open(made);
    hours_ms = std::min(hours_ms, milliseconds([&] { tally->add(table); }));
    results_ms = std::min(results_ms, milliseconds([&] { tally->results(); }));
  }
  std::printf(
      "  \"%s\": {\"cells\": %d, \"hour_kernel_ms\": %.2f, \"finish_and_copy_ms\": %.2f},\n",
      of.name.c_str(), made.count, hours_ms, results_ms);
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
  if (cells > 0) {
    const auto first = make_cuda_backend({0});
    time_year(*first, {.name = "monthly_year", .planes = 0}, cells, stations);
    time_year(*first, {.name = "hourly_year", .hourly = true, .planes = 0}, cells, stations);
  }
  std::printf("  \"passed\": %s\n}\n", agrees && divides ? "true" : "false");
  return agrees && divides ? 0 : 1;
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
