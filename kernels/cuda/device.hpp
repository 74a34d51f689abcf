#pragma once

// Every call to the CUDA runtime. The tests compile this without nvcc, against a mock of the
// runtime, and so execute the back end on the host under the sanitizers.

#include <cstddef>
#include <memory>
#include <stdexcept>
#include <string>

#include "kernels/backend.hpp"

namespace sunmesh::kernel::device {

inline void check(cudaError_t status, const char* action) {
  if (status == cudaSuccess) return;
  cudaGetLastError();  // or the next launch would report it again, on whichever GPU
  throw std::runtime_error(std::string(action) + ": " + cudaGetErrorString(status));
}

/// "13.0" for 13000.
inline std::string version_text(int version) {
  return std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

/// A driver serves every minor version of its CUDA release (NVIDIA, "CUDA Compatibility").
inline std::string driver_needed() {
  constexpr int release = CUDART_VERSION / 1000;
  const std::string start = "this build's CUDA " + version_text(CUDART_VERSION) + " needs ";
  if (release > 13) return start + "a driver for CUDA " + std::to_string(release);
  return start + (release == 13 ? "driver 580" : "driver 525") + " or later";
}

inline GpuSurvey survey() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorInsufficientDriver) {
    int supported = 0;
    cudaDriverGetVersion(&supported);
    if (supported == 0) return {{}, "no NVIDIA driver; " + driver_needed()};
    return {{},
            "the NVIDIA driver is for CUDA " + version_text(supported) + "; " + driver_needed()};
  }
  if (status != cudaSuccess) return {{}, cudaGetErrorString(status)};
  GpuSurvey found;
  for (int gpu = 0; gpu < count; ++gpu) {
    cudaDeviceProp properties{};
    const bool answers = cudaGetDeviceProperties(&properties, gpu) == cudaSuccess;
    found.names.emplace_back(answers ? properties.name : "unknown");
  }
  cudaGetLastError();
  return found;
}

/// For the calling thread. The first call in a process starts the GPU, which takes a while.
inline void use(int gpu) {
  check(cudaSetDevice(gpu), "choosing a GPU");
}

inline std::size_t free_bytes() {
  std::size_t free = 0;
  std::size_t total = 0;
  check(cudaMemGetInfo(&free, &total), "asking about GPU memory");
  return free;
}

/// After a fault in a kernel every call fails, this one too. The fault has been reported by then,
/// and to throw here, as Thrust's containers do, would abort the program.
struct Free {
  void operator()(void* memory) const noexcept { cudaFree(memory); }
};
using Allocation = std::unique_ptr<void, Free>;

inline Allocation allocate(std::size_t bytes) {
  void* memory = nullptr;
  check(cudaMalloc(&memory, bytes), "taking GPU memory");
  return Allocation(memory);
}

// Each host thread has a stream of its own, so that one's copies overlap another's kernel.

/// For all that this thread has started.
inline void wait() {
  check(cudaStreamSynchronize(cudaStreamPerThread), "working on the GPU");
}

inline void clear(void* target, std::size_t bytes) {
  check(cudaMemsetAsync(target, 0, bytes, cudaStreamPerThread), "clearing GPU memory");
}

/// `source` is ordinary memory, and so has been read when this returns.
inline void upload(void* target, const void* source, std::size_t bytes) {
  check(cudaMemcpyAsync(target, source, bytes, cudaMemcpyHostToDevice, cudaStreamPerThread),
        "copying to the GPU");
}

inline void download(void* target, const void* source, std::size_t bytes) {
  check(cudaMemcpyAsync(target, source, bytes, cudaMemcpyDeviceToHost, cudaStreamPerThread),
        "copying from the GPU");
  wait();
}

/// Four blocks allow 128 registers a thread. Left to itself, ptxas spills to fit more blocks.
template <class Work>
inline constexpr int blocks_per_multiprocessor = 4;
/// A kernel that needs more registers says so.
template <class Work>
  requires requires { Work::blocks_per_multiprocessor; }
inline constexpr int blocks_per_multiprocessor<Work> = Work::blocks_per_multiprocessor;

#if defined(__CUDACC__)

inline constexpr int threads_per_block = 128;

template <class Work>
__global__ void __launch_bounds__(threads_per_block, blocks_per_multiprocessor<Work>)
    run(const Work work, int width) {
  const int x = static_cast<int>(blockIdx.x * blockDim.x + threadIdx.x);
  if (x < width) work(x, static_cast<int>(blockIdx.y));
}

template <class Work>
void start_kernel(const Work& work, int width, int height) {
  const dim3 blocks((width + threads_per_block - 1) / threads_per_block, height);
  run<<<blocks, threads_per_block, 0, cudaStreamPerThread>>>(work, width);
}

#endif

/// Calls work(x, y) over a grid, in any order, and waits.
template <class Work>
void launch(const Work& work, int width, int height) {
  if (width == 0 || height == 0) return;
  start_kernel(work, width, height);
  check(cudaGetLastError(), "starting a kernel");
  wait();
}

}  // namespace sunmesh::kernel::device
