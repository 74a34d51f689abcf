// The CUDA back end as plain C++, for the sanitizers and for clang-tidy.
#include "kernels/cuda/cuda_backend.cu"  // NOLINT(bugprone-suspicious-include)
