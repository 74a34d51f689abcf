#include <atomic>
#include <chrono>
#include <stdexcept>

#include "kernels/backend.hpp"
#include "kernels/cpu/simd_kernels.hpp"

namespace sunmesh::kernel {
namespace {

struct Target {
  std::string name;
  const SimdKernels* kernels;
};

std::vector<Target> usable_targets() {
  std::vector<Target> targets;
#if defined(__x86_64__)
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                    __builtin_cpu_supports("bmi2");
  if (avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw")) {
    targets.push_back({"avx512", &avx512_kernels});
  }
  if (avx2) targets.push_back({"avx2", &avx2_kernels});
#endif
  targets.push_back({"portable", &portable_kernels});
  return targets;
}

/// Adds its lifetime to a sum that all threads share.
class Timed {
 public:
  explicit Timed(std::atomic<double>& seconds) : seconds_(seconds) {}
  ~Timed() { seconds_ += std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  std::atomic<double>& seconds_;
  Clock::time_point start_ = Clock::now();
};

class CpuAccumulator final : public Accumulator {
 public:
  CpuAccumulator(const SimdKernels& kernels, Cells cells, std::atomic<double>& seconds)
      : kernels_(kernels),
        seconds_(seconds),
        cells_(std::move(cells)),
        view_(view_of<HostMemory>(cells_, in_place)),
        sums_(static_cast<std::size_t>(cells_.count) * cells_.layout.sums_per_cell()),
        region_(cells_.layout.region_size()) {}

  void add(const std::shared_ptr<const SkyTable>& table) override {
    const Timed timed(seconds_);
    const auto view = view_of<HostMemory>(*table, table->sun_float, in_place);
    const bool by_step = table->steps != nullptr;
    model_ = table->model;
    if (cells_.layout.task == Task::light) kernels_.accumulate(view_, view, by_step, sums());
    if (cells_.layout.stepwise()) {
      kernels_.step(view_, view, by_step, sums(), HostMemory::span(region_.data()));
    }
  }

  std::vector<float> results() override {
    std::vector<float> rows(static_cast<std::size_t>(cells_.layout.result_rows()) * cells_.count);
    const Timed timed(seconds_);
    const SimdKernels::Floats target = HostMemory::span(rows.data());
    if (cells_.layout.task == Task::light) kernels_.finish(view_, sums(), target);
    if (cells_.layout.stepwise()) kernels_.finish_steps(view_, sums(), target, model_);
    return rows;
  }

  std::vector<std::int64_t> region_sums() override { return std::move(region_); }

 private:
  SimdKernels::Floats sums() { return HostMemory::span(sums_.data()); }

  const SimdKernels& kernels_;
  std::atomic<double>& seconds_;
  Cells cells_;
  CellsView<HostMemory> view_;
  Rows sums_;
  std::vector<std::int64_t> region_;
  SkyModel model_ = SkyModel::perez;
};

class CpuBackend final : public Backend {
 public:
  explicit CpuBackend(Target target) : target_(std::move(target)) {}

  std::string name() const override { return "cpu"; }
  std::string target() const override { return target_.name; }
  int accumulator_cells(const Layout& layout) const override {
    constexpr std::size_t second_level_cache = 800 << 10;
    // A region's sums are large, and cost the same for few cells as for many.
    const std::size_t most = layout.task == Task::region ? 512 : 128;
    return static_cast<int>(cells_within(layout, second_level_cache, most));
  }
  std::size_t batch_cells(const Layout& layout) const override {
    return cells_within(layout, 512 << 20, 1 << 17);
  }
  std::unique_ptr<Accumulator> open(Cells cells) const override {
    return std::make_unique<CpuAccumulator>(*target_.kernels, std::move(cells), kernel_seconds_);
  }
  void trace(const Relief& relief, std::span<const PixelRun> runs, float* sines) const override {
    const Timed timed(kernel_seconds_);
    target_.kernels->trace(view_of(relief, runs, HostMemory::span(sines), in_place),
                           static_cast<int>(runs.size()));
  }
  void sweep(const Relief& relief, Skyline& skyline, int azimuth) const override {
    const Timed timed(kernel_seconds_);
    std::vector<HullPoint> room(skyline.hull_room());
    target_.kernels->sweep(
        view_of(relief, skyline, HostMemory::span(skyline.crests.data()), in_place), azimuth,
        room.data());
  }
  double kernel_seconds() const override { return kernel_seconds_; }

 private:
  Target target_;
  mutable std::atomic<double> kernel_seconds_ = 0;
};

}  // namespace

std::vector<std::string> simd_targets() {
  std::vector<std::string> names;
  for (const Target& target : usable_targets()) names.push_back(target.name);
  return names;
}

std::unique_ptr<Backend> make_cpu_backend(const std::string& simd_target) {
  for (const Target& target : usable_targets()) {
    if (target.name == simd_target) return std::make_unique<CpuBackend>(target);
  }
  throw std::invalid_argument("this processor cannot run " + simd_target);
}

}  // namespace sunmesh::kernel
