#include "host/engine/backends.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <mutex>
#include <numeric>

#include "base/log.hpp"
#include "host/engine/engine.hpp"

namespace sunmesh {
namespace {

struct TriedGpus {
  std::vector<int> working;
  std::string faults;  ///< Of the others, or why none is listed.
  bool any_listed = false;
};

TriedGpus try_gpus(std::vector<int> devices) {
  static std::mutex one_at_a_time;  // An engine waits here for wake_gpus().
  const std::scoped_lock lock(one_at_a_time);
  const kernel::GpuSurvey gpus = kernel::survey_gpus();
  if (gpus.names.empty()) return {.faults = gpus.why_none};
  if (devices.empty()) {
    devices.resize(gpus.names.size());
    std::iota(devices.begin(), devices.end(), 0);
  }
  std::vector<int> working;
  std::vector<std::string> faults;
  for (const int gpu : devices) {
    const std::string fault = kernel::why_unusable(gpu);
    if (fault.empty()) {
      working.push_back(gpu);
    } else {
      faults.push_back(
          fmt::format("GPU {} ({}) cannot be used ({})", gpu, gpus.names.at(gpu), fault));
    }
  }
  return {working, fmt::format("{}", fmt::join(faults, "; ")), true};
}

std::unique_ptr<kernel::Backend> cpu_backend(const Config& config) {
  const std::vector<std::string> targets = kernel::simd_targets();
  const std::string target = config.run.simd.value_or(targets.front());
  if (std::ranges::count(targets, target) == 0) {
    config.refuse(config.run.simd, fmt::format("is \"{}\", but must be one of {}", target,
                                               fmt::join(targets, ", ")));
  }
  return kernel::make_cpu_backend(target);
}

}  // namespace

int gpu_count() {
  return static_cast<int>(kernel::survey_gpus().names.size());
}

ChosenBackend choose_backend(const Config& config, const std::vector<int>& devices) {
  const BackendChoice asked = config.run.backend;
  if (asked == BackendChoice::reference) return {kernel::make_reference_backend()};
  if (asked == BackendChoice::cpu) return {cpu_backend(config)};
  const TriedGpus gpus = try_gpus(devices);
  if (gpus.working.empty() && asked == BackendChoice::cuda) {
    config.refuse(config.run.backend, "is cuda, but there is no GPU to run on: " + gpus.faults);
  }
  if (gpus.any_listed && !gpus.faults.empty()) warn(gpus.faults);
  if (gpus.working.empty()) return {cpu_backend(config), gpus.faults};
  return {kernel::make_cuda_backend(gpus.working)};
}

std::future<void> wake_gpus(const Config& config, const std::vector<int>& devices) {
  const BackendChoice asked = config.run.backend;
  if (asked != BackendChoice::automatic && asked != BackendChoice::cuda) return {};
  return std::async(std::launch::async, [devices] { try_gpus(devices); });
}

Config for_this_machine(Config config) {
  if (config.run.backend == BackendChoice::cuda) config.run.backend = BackendChoice::automatic;
  if (std::ranges::count(kernel::simd_targets(), config.run.simd) == 0) config.run.simd.reset();
  return config;
}

}  // namespace sunmesh
