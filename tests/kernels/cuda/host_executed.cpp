// The CUDA back end as plain C++, for the sanitizers and for clang-tidy.

#include "tests/kernels/cuda/mock_runtime.hpp"
// The runtime must come first.
#include "kernels/cuda/cuda_backend.cu"  // NOLINT(bugprone-suspicious-include)
#include "kernels/cuda/weigh.cu"         // NOLINT(bugprone-suspicious-include)
