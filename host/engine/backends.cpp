#include "host/engine/backends.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "base/log.hpp"
#include "host/engine/engine.hpp"

namespace sunmesh {
namespace {

const Key backend_key{"run.backend"};
const Key simd_key{"run.simd"};

std::string backend_asked(const Settings& settings) {
  return settings.choice(backend_key, {"auto", "cuda", "cpu", "reference"});
}

struct TriedGpus {
  std::vector<int> working;
  std::string faults;  ///< Of the others, or why none is listed.
  bool any_listed = false;
};

TriedGpus try_gpus(std::vector<int> devices) {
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

std::unique_ptr<kernel::Backend> cpu_backend(const Settings& settings) {
  const std::vector<std::string> targets = kernel::simd_targets();
  // Only a choice is recorded, so that shards from unlike processors have the same settings.
  return kernel::make_cpu_backend(settings.has(simd_key)
                                      ? settings.choice(simd_key, {targets.begin(), targets.end()})
                                      : targets.front());
}

}  // namespace

int gpu_count() {
  return static_cast<int>(kernel::survey_gpus().names.size());
}

ChosenBackend choose_backend(const Settings& settings, const std::vector<int>& devices) {
  const std::string asked = backend_asked(settings);
  if (asked == "reference") return {kernel::make_reference_backend()};
  if (asked == "cpu") return {cpu_backend(settings)};
  const TriedGpus gpus = try_gpus(devices);
  if (gpus.working.empty() && asked == "cuda") {
    settings.refuse(backend_key, "is cuda, but there is no GPU to run on: " + gpus.faults);
  }
  if (gpus.any_listed && !gpus.faults.empty()) warn(gpus.faults);
  if (gpus.working.empty()) return {cpu_backend(settings), gpus.faults};
  return {kernel::make_cuda_backend(gpus.working)};
}

std::future<void> wake_gpus(const Settings& settings, const std::vector<int>& devices) {
  const std::string asked = backend_asked(settings);
  if (asked != "auto" && asked != "cuda") return {};
  return std::async(std::launch::async, [devices] { try_gpus(devices); });
}

Settings for_this_machine(Settings settings) {
  if (backend_asked(settings) == "cuda") settings.set("run.backend", "auto");
  const std::vector<std::string> targets = kernel::simd_targets();
  if (settings.has(simd_key) && std::ranges::count(targets, settings.text(simd_key)) == 0) {
    settings.set("run.simd", targets.front());
  }
  return settings;
}

}  // namespace sunmesh
