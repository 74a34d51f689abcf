#pragma once

#include <memory>
#include <vector>

#include "io/config/settings.hpp"
#include "kernels/backend.hpp"

namespace sunmesh {

/// By run.backend and run.simd. `devices` are the GPUs to use; none means all that are visible.
std::unique_ptr<kernel::Backend> choose_backend(const Settings& settings,
                                                std::vector<int> devices = {});

}  // namespace sunmesh
