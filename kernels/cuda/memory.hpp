#pragma once

// GPU memory. It is written over and over and seldom freed, since freeing stalls every stream.

#include <algorithm>
#include <memory>
#include <mutex>
#include <vector>

#include "kernels/cuda/device.hpp"

namespace sunmesh::kernel {

/// Hands out arrays on the calling thread's GPU. After rewind() it hands out the same ones again.
class DeviceMemory {
 public:
  void rewind() { used_ = 0; }

  template <class Value>
  Span<Value, DeviceMemory> uninitialized(std::size_t count) {
    return Span<Value, DeviceMemory>(static_cast<Value*>(next(count * sizeof(Value))));
  }

  template <class Value>
  Span<Value, DeviceMemory> zeros(std::size_t count) {
    const auto array = uninitialized<Value>(count);
    if (count > 0) device::clear(array.data(), count * sizeof(Value));
    return array;
  }

  template <class Value>
  Span<const Value, DeviceMemory> copy_of(const Value* first, std::size_t count) {
    const auto array = uninitialized<Value>(count);
    if (count > 0) device::upload(array.data(), first, count * sizeof(Value));
    return read_only(array);
  }

  /// For view_of().
  auto copier() {
    return [this](const auto* first, std::size_t count) { return copy_of(first, count); };
  }

  template <class Value>
  static Span<const Value, DeviceMemory> read_only(Span<Value, DeviceMemory> array) {
    return Span<const Value, DeviceMemory>(array.data());
  }

  template <class Value>
  static std::vector<Value> read(Span<Value, DeviceMemory> array, std::size_t count) {
    std::vector<Value> values(count);
    device::download(values.data(), array.data(), count * sizeof(Value));
    return values;
  }

 private:
  struct Array {
    device::Allocation memory;
    std::size_t bytes = 0;
  };

  void* next(std::size_t bytes) {
    if (used_ == arrays_.size()) arrays_.emplace_back();
    Array& array = arrays_[used_++];
    if (array.bytes < bytes) {
      bytes = std::max(bytes, array.bytes + array.bytes / 2);
      array = {};  // first, so that the old and the new need not fit together
      array = {device::allocate(bytes), bytes};
    }
    return array.memory.get();
  }

  std::vector<Array> arrays_;
  std::size_t used_ = 0;
};

/// Lends memory for one kind of work on one GPU, to any thread. It must outlive the loans.
class MemoryPool {
 public:
  struct GiveBack {
    MemoryPool* pool;
    void operator()(DeviceMemory* memory) const {
      const std::lock_guard<std::mutex> lock(pool->mutex_);
      pool->idle_.emplace_back(memory);
    }
  };
  using Loan = std::unique_ptr<DeviceMemory, GiveBack>;

  Loan borrow() {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (idle_.empty()) idle_.push_back(std::make_unique<DeviceMemory>());
    Loan loan(idle_.back().release(), GiveBack{this});
    idle_.pop_back();
    loan->rewind();
    return loan;
  }

 private:
  std::mutex mutex_;
  std::vector<std::unique_ptr<DeviceMemory>> idle_;
};

}  // namespace sunmesh::kernel
