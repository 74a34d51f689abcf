#include "host/engine/backends.hpp"

#include <numeric>

#include "host/engine/engine.hpp"

namespace sunmesh {
namespace {

const Key backend_key{"run.backend"};
const Key simd_key{"run.simd"};

}  // namespace

int gpu_count() {
  return static_cast<int>(kernel::survey_gpus().names.size());
}

std::unique_ptr<kernel::Backend> choose_backend(const Settings& settings,
                                                std::vector<int> devices) {
  const std::string asked = settings.choice(backend_key, {"auto", "cuda", "cpu", "reference"});
  if (asked == "reference") return kernel::make_reference_backend();
  if (asked != "cpu") {
    const kernel::GpuSurvey gpus = kernel::survey_gpus();
    if (!gpus.names.empty()) {
      if (devices.empty()) {
        devices.resize(gpus.names.size());
        std::iota(devices.begin(), devices.end(), 0);
      }
      return kernel::make_cuda_backend(devices);
    }
    if (asked == "cuda")
      settings.refuse(backend_key, "is cuda, but there is no GPU: " + gpus.why_none);
  }
  const std::vector<std::string> targets = kernel::simd_targets();
  // Only a choice is recorded, so that shards from unlike processors have the same settings.
  return kernel::make_cpu_backend(settings.has(simd_key)
                                      ? settings.choice(simd_key, {targets.begin(), targets.end()})
                                      : targets.front());
}

}  // namespace sunmesh
