// One core's peak rate of fused multiply-adds, and the share of it that the hour loop reaches.
// Prints JSON.

#include <algorithm>
#include <cstdio>
#include <ctime>

#include "kernels/accumulate.hpp"
#include "tests/kernels/support/made_up_job.hpp"

namespace sunmesh::kernel::test {
namespace {

/// A number that counts what is done with it: one operation for each vector instruction that the
/// formulas ask for, loads and stores aside.
struct Counted {
  static inline double operations = 0;
  static inline double fused = 0;

  Counted() = default;
  explicit Counted(float number) : value(number) {}
  static Counted load(const float* source) { return Counted(*source); }
  template <class Result>
  static Result count(Result result) {
    ++operations;
    return result;
  }

  float value;
};

// clang-format off
Counted operator+(Counted a, Counted b) { return Counted::count(Counted(a.value + b.value)); }
Counted operator-(Counted a, Counted b) { return Counted::count(Counted(a.value - b.value)); }
Counted operator*(Counted a, Counted b) { return Counted::count(Counted(a.value * b.value)); }
Counted operator/(Counted a, Counted b) { return Counted::count(Counted(a.value / b.value)); }
Counted operator-(Counted a) { return Counted(-a.value); }
bool operator<(Counted a, Counted b) { return Counted::count(a.value < b.value); }
bool operator>(Counted a, Counted b) { return b < a; }
Counted select(bool condition, Counted yes, Counted no) { return Counted::count(condition ? yes : no); }
Counted min(Counted a, Counted b) { return a < b ? a : b; }
Counted max(Counted a, Counted b) { return a < b ? b : a; }
Counted magnitude(Counted x) { return max(x, -x); }
Counted square_root(Counted x) { return Counted::count(Counted(std::sqrt(x.value))); }
int whole_part(Counted x, bool condition, int offset) { Counted::operations += 2; return sunmesh::whole_part(x.value, condition, offset); }
int whole_part(Counted x) { return Counted::count(sunmesh::whole_part(x.value)); }
void add_to_row(float*, int, int, int, Counted, Counted, Counted) { Counted::operations += 2; Counted::fused += 2; }
void store(float* target, Counted x) { *target = x.value; }
// clang-format on

Counted mul_add(Counted a, Counted b, Counted c) {
  ++Counted::fused;
  return Counted::count(Counted(a.value * b.value + c.value));
}

template <class Work>
double best_seconds(const Work& work) {
  double best = HUGE_VAL;
  for (int round = 0; round < 7; ++round) {
    const std::clock_t start = std::clock();
    work();
    best = std::min(best, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  return best;
}

constexpr int chains = 12;
constexpr int rounds = 10'000'000;

/// Independent chains of x = x a + b, enough to hide the latency.
template <class Vector>
inline __attribute__((always_inline)) void run_chains() {
  Vector sums[chains]{};
  Vector factor{};
  factor += 0.5F;
  asm volatile("" : "+m"(factor), "+m"(sums));
  const Vector half = factor;
  for (int round = 0; round < rounds; ++round) {
    SUNMESH_UNROLL
    for (Vector& sum : sums) sum = sum * half + half;
  }
  asm volatile("" : "+m"(sums));
}

#if defined(__x86_64__)
__attribute__((target("avx512f"))) void chains_avx512() {
  run_chains<float __attribute__((vector_size(64)))>();
}
__attribute__((target("avx2,fma"))) void chains_avx2() {
  run_chains<float __attribute__((vector_size(32)))>();
}
#endif

/// Fused multiply-adds a second, counting each lane.
double peak_rate([[maybe_unused]] const std::string& target) {
  constexpr double each_lane = double{chains} * rounds;
#if defined(__x86_64__)
  if (target == "avx512") return 16 * each_lane / best_seconds(chains_avx512);
  if (target == "avx2") return 8 * each_lane / best_seconds(chains_avx2);
#endif
  return 4 * each_lane / best_seconds(run_chains<float __attribute__((vector_size(16)))>);
}

template <template <class, class> class Skies>
void count_one_cell(const Cells& cells, const SkyTable& table) {
  Counted::operations = 0;
  Counted::fused = 0;
  std::vector<float> sums(std::size_t{group_size} * cells.layout.sums_per_cell());
  for (int month = 0; month < std::ssize(table.stretches); ++month) {
    accumulate<Counted, Skies, false>(view_of<HostMemory>(cells, in_place),
                                      view_of<HostMemory>(table, table.sun_float, in_place),
                                      HostMemory::span(sums.data()), 0, month);
  }
}

void report(const Backend& backend, const Case& of, double peak) {
  constexpr int stations = 16;
  constexpr int repeats = 40;
  const auto table = made_up_table(of, stations);
  const Cells cells = made_up_cells(of, stations, 0, 4);
  const auto accumulator = backend.open(cells);
  const double seconds = best_seconds([&] {
                           for (int i = 0; i < repeats; ++i) accumulator->add(table);
                         }) /
                         (repeats * cells.count);
  (of.hourly ? count_one_cell<BlendedSteps> : count_one_cell<SpreadMonth>)(cells, *table);
  const double flops = Counted::operations + Counted::fused;
  std::printf(
      ",\n  \"%s\": {\"us_per_cell_year\": %.3f, \"operations_per_cell_year\": %.0f, "
      "\"gflops\": %.1f, \"share_of_peak\": %.3f}",
      of.name.c_str(), seconds * 1e6, Counted::operations, flops / seconds / 1e9,
      flops / seconds / (2 * peak));
}

}  // namespace
}  // namespace sunmesh::kernel::test

int main(int argc, char** argv) {
  using namespace sunmesh::kernel;
  const std::string target = argc > 1 ? argv[1] : simd_targets().front();
  const auto backend = make_cpu_backend(target);
  const double peak = test::peak_rate(target);
  std::printf("{\n  \"target\": \"%s\",\n  \"peak_gflops\": %.1f", target.c_str(), 2 * peak / 1e9);
  test::report(*backend, {.name = "monthly", .planes = 0}, peak);
  test::report(*backend, {.name = "hourly", .hourly = true, .planes = 0}, peak);
  for (const bool hourly : {false, true}) {
    test::report(*backend,
                 {.name = hourly ? "hourly_1987" : "monthly_1987",
                  .hourly = hourly,
                  .model = sunmesh::SkyModel::perez_1987,
                  .planes = 0},
                 peak);
  }
  std::printf("\n}\n");
}
