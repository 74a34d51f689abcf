#pragma once

// As much of the CUDA runtime as kernels/cuda/device.hpp calls, on the host, with faults to order.
// Like the real one, it refuses a copy that is not within memory of the chosen GPU, keeps an error
// until it is asked for, and fails every call after a fault in a kernel.

#include <cuda_runtime_api.h>

#include <cstddef>
#include <cstdio>
#include <cstring>
#include <map>
#include <mutex>
#include <utility>
#include <vector>

namespace mock_cuda {

struct Gpu {
  std::size_t free_bytes = std::size_t{256} << 20;
  cudaError_t on_choosing = cudaSuccess;
  cudaError_t on_launch = cudaSuccess;
  int kernels = 0;
};

/// Set it up, and read it, while no other thread works.
struct Machine {
  int driver_version = CUDART_VERSION;
  std::vector<Gpu> gpus = std::vector<Gpu>(2);
  int kernels_before_fault = -1;
  bool faulted = false;
  int allocations = 0;
  std::size_t uploaded_bytes = 0;
};

struct Allocation {
  std::vector<std::byte> bytes;
  int gpu;
};

inline Machine machine;
inline std::map<const void*, Allocation> live;
inline std::mutex mutex;
inline thread_local int chosen = 0;
inline thread_local cudaError_t last_error = cudaSuccess;

template <class Body>
cudaError_t call(const Body& body) {
  const std::scoped_lock lock(mutex);
  const cudaError_t status = machine.faulted ? cudaErrorIllegalAddress : body();
  if (status != cudaSuccess) last_error = status;
  return status;
}

inline bool on_chosen_gpu(const void* first, std::size_t count) {
  const auto after = live.upper_bound(first);
  if (after == live.begin()) return false;
  const auto& [bytes, gpu] = std::prev(after)->second;
  return gpu == chosen && static_cast<const std::byte*>(first) + count <= &bytes.back() + 1;
}

}  // namespace mock_cuda

// These are objects, not functions, so that they hide NVIDIA's from the back end altogether.
namespace sunmesh::kernel::device {

inline constexpr auto cudaGetErrorString = [](cudaError_t status) {
  if (status == cudaErrorDevicesUnavailable) return "device is busy or unavailable";
  if (status == cudaErrorNoKernelImageForDevice) return "no kernel image is available";
  if (status == cudaErrorIllegalAddress) return "an illegal memory access was encountered";
  return "invalid argument";
};

inline constexpr auto cudaGetLastError = []() {
  return std::exchange(mock_cuda::last_error, cudaSuccess);
};

inline constexpr auto cudaDriverGetVersion = [](int* version) {
  *version = mock_cuda::machine.driver_version;
  return cudaSuccess;
};

inline constexpr auto cudaGetDeviceCount = [](int* count) {
  if (mock_cuda::machine.driver_version < CUDART_VERSION) return cudaErrorInsufficientDriver;
  *count = static_cast<int>(mock_cuda::machine.gpus.size());
  return cudaSuccess;
};

inline constexpr auto cudaGetDeviceProperties = [](cudaDeviceProp* properties, int /*gpu*/) {
  std::snprintf(properties->name, sizeof properties->name, "host-executed");
  return cudaSuccess;
};

inline constexpr auto cudaSetDevice = [](int gpu) {
  mock_cuda::chosen = gpu;
  return mock_cuda::call([&] { return mock_cuda::machine.gpus.at(gpu).on_choosing; });
};

inline constexpr auto cudaMemGetInfo = [](std::size_t* free, std::size_t* total) {
  *free = *total = mock_cuda::machine.gpus.at(mock_cuda::chosen).free_bytes;
  return cudaSuccess;
};

/// New memory holds NaN, so that reading it unwritten shows.
inline constexpr auto cudaMalloc = [](void** memory, std::size_t count) {
  return mock_cuda::call([&] {
    std::vector<std::byte> bytes(count, std::byte{0xFF});
    *memory = bytes.data();
    mock_cuda::live[*memory] = {std::move(bytes), mock_cuda::chosen};
    ++mock_cuda::machine.allocations;
    return cudaSuccess;
  });
};

inline constexpr auto cudaFree = [](void* memory) {
  return mock_cuda::call(
      [&] { return mock_cuda::live.erase(memory) == 1 ? cudaSuccess : cudaErrorInvalidValue; });
};

inline constexpr auto cudaMemsetAsync = [](void* target, int value, std::size_t count,
                                           cudaStream_t /*stream*/) {
  return mock_cuda::call([&] {
    if (!mock_cuda::on_chosen_gpu(target, count)) return cudaErrorInvalidValue;
    std::memset(target, value, count);
    return cudaSuccess;
  });
};

inline constexpr auto cudaMemcpyAsync = [](void* target, const void* source, std::size_t count,
                                           cudaMemcpyKind kind, cudaStream_t /*stream*/) {
  return mock_cuda::call([&] {
    const bool up = kind == cudaMemcpyHostToDevice;
    if (!mock_cuda::on_chosen_gpu(up ? target : source, count)) return cudaErrorInvalidValue;
    std::memcpy(target, source, count);
    if (up) mock_cuda::machine.uploaded_bytes += count;
    return cudaSuccess;
  });
};

inline constexpr auto cudaStreamSynchronize = [](cudaStream_t /*stream*/) {
  return mock_cuda::call([] { return cudaSuccess; });
};

/// Runs the grid backwards, since a GPU promises no order.
template <class Work>
void start_kernel(const Work& work, int width, int height) {
  const cudaError_t status = mock_cuda::call([] {
    mock_cuda::Gpu& gpu = mock_cuda::machine.gpus.at(mock_cuda::chosen);
    ++gpu.kernels;
    mock_cuda::machine.faulted = mock_cuda::machine.kernels_before_fault-- == 0;
    return gpu.on_launch;
  });
  for (int y = height - 1; y >= 0 && status == cudaSuccess; --y) {
    for (int x = width - 1; x >= 0; --x) work(x, y);
  }
}

}  // namespace sunmesh::kernel::device
