#pragma once

// All that touches the CUDA runtime. Without nvcc, and with Thrust's CPP device system, the same
// calls run on the host, where tests execute the back end under the sanitizers.

#include <stdexcept>
#include <string>

#include "kernels/backend.hpp"

namespace sunmesh::kernel::device {

inline constexpr int threads_per_block = 128;

#if defined(__CUDACC__)

inline void check(cudaError_t status, const char* action) {
  if (status == cudaSuccess) return;
  throw std::runtime_error(std::string(action) + ": " + cudaGetErrorString(status));
}

inline GpuSurvey survey() {
  int count = 0;
  // Without a driver this fails and leaves the count alone.
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorInsufficientDriver) {
    return {{}, "no NVIDIA driver, or one too old for this build's CUDA"};
  }
  if (status != cudaSuccess) return {{}, cudaGetErrorString(status)};
  GpuSurvey found;
  for (int gpu = 0; gpu < count; ++gpu) {
    cudaDeviceProp properties{};
    check(cudaGetDeviceProperties(&properties, gpu), "asking about a GPU");
    found.names.emplace_back(properties.name);
  }
  return found;
}

/// For the calling thread.
inline void use(int gpu) {
  check(cudaSetDevice(gpu), "choosing a GPU");
}

inline std::size_t free_bytes() {
  std::size_t free = 0;
  std::size_t total = 0;
  check(cudaMemGetInfo(&free, &total), "asking about GPU memory");
  return free;
}

/// For all that this thread has started.
inline void wait() {
  check(cudaStreamSynchronize(cudaStreamPerThread), "working on the GPU");
}

/// Four blocks to a multiprocessor allow 128 registers. Left to itself, ptxas spills to fit more.
template <class Work>
__global__ void __launch_bounds__(threads_per_block, 4) run(const Work work, int width) {
  const int x = static_cast<int>(blockIdx.x * blockDim.x + threadIdx.x);
  if (x < width) work(x, static_cast<int>(blockIdx.y));
}

/// Calls work(x, y) over a grid and waits. Each host thread has a stream of its own, so one's
/// copies overlap another's kernel.
template <class Work>
void launch(const Work& work, int width, int height) {
  if (width == 0 || height == 0) return;
  const dim3 blocks((width + threads_per_block - 1) / threads_per_block, height);
  run<<<blocks, threads_per_block, 0, cudaStreamPerThread>>>(work, width);
  check(cudaGetLastError(), "starting a kernel");
  wait();
}

#else

/// Two small ones, so that sharing and chunking are exercised.
inline GpuSurvey survey() {
  return {{"host-executed", "host-executed"}};
}

inline void use(int gpu) {
  if (gpu < 0 || gpu > 1) throw std::runtime_error("choosing a GPU: invalid device ordinal");
}

inline std::size_t free_bytes() {
  return 8 << 20;
}

inline void wait() {}

/// Backwards, since a GPU promises no order.
template <class Work>
void launch(const Work& work, int width, int height) {
  for (int y = height - 1; y >= 0; --y) {
    for (int x = width - 1; x >= 0; --x) work(x, y);
  }
}

#endif

}  // namespace sunmesh::kernel::device
