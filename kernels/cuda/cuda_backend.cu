#include <thrust/copy.h>
#include <thrust/device_vector.h>
#include <thrust/fill.h>

#include <algorithm>
#include <atomic>
#include <deque>
#include <mutex>

#include "kernels/accumulate.hpp"
#include "kernels/backend.hpp"
#include "kernels/cuda/device.hpp"
#include "kernels/finish.hpp"

namespace sunmesh::kernel {
namespace {

/// Arrays on one GPU. After rewind() they are written over, since freeing one would stall every
/// stream.
class DeviceMemory {
 public:
  void rewind() { used_ = 0; }

  template <class Value>
  Span<const Value, DeviceMemory> copy_of(const Value* first, std::size_t count) {
    const auto* bytes = reinterpret_cast<const Byte*>(first);
    Bytes& array = next(count * sizeof(Value));
    thrust::copy(bytes, bytes + count * sizeof(Value), array.begin());
    return Span<const Value, DeviceMemory>(start_of<Value>(array));
  }

  Span<float, DeviceMemory> zeros(std::size_t count) {
    Bytes& array = next(count * sizeof(float));
    thrust::fill_n(thrust::device_pointer_cast(start_of<float>(array)), count, 0.0F);
    return Span<float, DeviceMemory>(start_of<float>(array));
  }

  static void read(Span<float, DeviceMemory> source, std::size_t count, float* target) {
    const auto first = thrust::device_pointer_cast(source.data());
    thrust::copy(first, first + static_cast<std::ptrdiff_t>(count), target);
  }

  /// For view_of().
  auto copier() {
    return [this](const auto* first, std::size_t count) { return copy_of(first, count); };
  }

 private:
  using Byte = unsigned char;
  using Bytes = thrust::device_vector<Byte>;

  template <class Value>
  static Value* start_of(Bytes& array) {
    return reinterpret_cast<Value*>(thrust::raw_pointer_cast(array.data()));
  }

  Bytes& next(std::size_t bytes) {
    if (used_ == arrays_.size()) arrays_.emplace_back();
    Bytes& array = arrays_[used_++];
    if (array.size() < bytes) array = Bytes(bytes);
    return array;
  }

  std::deque<Bytes> arrays_;
  std::size_t used_ = 0;
};

using Floats = Span<float, DeviceMemory>;

/// x is the cell, y the month.
template <template <class, class> class Skies, bool shaded>
struct Accumulate {
  CellsView<DeviceMemory> cells;
  TableView<DeviceMemory> table;
  Floats sums;

  SUNMESH_INLINE void operator()(int x, int y) const {
    accumulate<float, Skies, shaded>(cells, table, sums, x, y);
  }
};

/// x is the cell.
struct Finish {
  CellsView<DeviceMemory> cells;
  Floats sums, results;

  SUNMESH_INLINE void operator()(int x, int /*y*/) const {
    Finisher<float>(cells, sums, results, x).run();
  }
};

/// x is the pixel, y the azimuth.
struct Trace {
  ReliefView<DeviceMemory> relief;

  SUNMESH_INLINE void operator()(int x, int y) const {
    trace<float>(relief, x / group_size, y, x % group_size);
  }
};

struct DeviceTable {
  std::weak_ptr<const SkyTable> original;
  DeviceMemory memory;
  TableView<DeviceMemory> view;
};

/// What stays on one GPU between tallies. Safe from any thread that has chosen it.
class Gpu {
 public:
  explicit Gpu(int number) : number_(number) {}

  void use() const { device::use(number_); }

  /// Copied once, and kept for as long as the original is.
  std::shared_ptr<const DeviceTable> table(const std::shared_ptr<const SkyTable>& original) {
    const std::lock_guard<std::mutex> lock(mutex_);
    std::erase_if(tables_, [](const auto& table) { return table->original.expired(); });
    for (const auto& table : tables_) {
      if (table->original.lock() == original) return table;
    }
    auto table = std::make_shared<DeviceTable>();
    table->original = original;
    table->view = view_of<DeviceMemory>(*original, original->sun_float, table->memory.copier());
    device::wait();
    return tables_.emplace_back(std::move(table));
  }

  std::unique_ptr<DeviceMemory> borrow_memory() {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (idle_.empty()) return std::make_unique<DeviceMemory>();
    std::unique_ptr<DeviceMemory> memory = std::move(idle_.back());
    idle_.pop_back();
    memory->rewind();
    return memory;
  }

  void return_memory(std::unique_ptr<DeviceMemory> memory) {
    const std::lock_guard<std::mutex> lock(mutex_);
    idle_.push_back(std::move(memory));
  }

 private:
  int number_;
  std::mutex mutex_;
  std::vector<std::shared_ptr<const DeviceTable>> tables_;
  std::vector<std::unique_ptr<DeviceMemory>> idle_;
};

class CudaTally final : public Tally {
 public:
  CudaTally(Gpu& gpu, const Cells& cells) : gpu_(gpu), memory_(gpu.borrow_memory()) {
    gpu_.use();
    cells_ = view_of<DeviceMemory>(cells, memory_->copier());
    sums_ = memory_->zeros(static_cast<std::size_t>(cells.count) * cells.layout.sums_per_cell());
    // The next call may come from another thread, and so on another stream.
    device::wait();
  }

  void add(const std::shared_ptr<const SkyTable>& table) override {
    gpu_.use();
    const std::shared_ptr<const DeviceTable> copy = gpu_.table(table);
    if (table->steps) {
      add_skies<BlendedSteps>(copy->view);
    } else {
      add_skies<SpreadMonth>(copy->view);
    }
  }

  std::vector<float> results() override {
    gpu_.use();
    std::vector<float> rows(static_cast<std::size_t>(cells_.layout.result_rows()) * cells_.count);
    const Floats on_device = memory_->zeros(rows.size());
    device::launch(Finish{cells_, sums_, on_device}, cells_.count, 1);
    DeviceMemory::read(on_device, rows.size(), rows.data());
    gpu_.return_memory(std::move(memory_));
    return rows;
  }

 private:
  template <template <class, class> class Skies>
  void add_skies(const TableView<DeviceMemory>& table) const {
    const int months = table.stretch_count;
    if (cells_.layout.shaded) {
      device::launch(Accumulate<Skies, true>{cells_, table, sums_}, cells_.count, months);
    } else {
      device::launch(Accumulate<Skies, false>{cells_, table, sums_}, cells_.count, months);
    }
  }

  Gpu& gpu_;
  std::unique_ptr<DeviceMemory> memory_;
  CellsView<DeviceMemory> cells_{};
  Floats sums_;
};

class CudaBackend final : public Backend {
 public:
  explicit CudaBackend(const std::vector<int>& devices) {
    const std::vector<std::string> names = device::survey().names;
    for (const int number : devices) {
      gpus_.emplace_back(number).use();
      // The rest is for the tables of skies.
      room_ = std::min(room_, device::free_bytes() / 2);
      names_ += (names_.empty() ? "" : ", ") + names.at(number);
    }
  }

  std::string name() const override { return "cuda"; }
  std::string target() const override { return names_; }

  /// Twelve months of 8,192 cells are more threads than an H100 holds at once.
  int tally_cells(const Layout& layout) const override {
    return static_cast<int>(cells_within(layout, std::min<std::size_t>(room_ / 8, 64 << 20), 8192));
  }
  std::size_t batch_cells(const Layout& layout) const override {
    return cells_within(layout, room_ * gpus_.size(), (1 << 18) * gpus_.size());
  }
  std::unique_ptr<Tally> open(Cells cells) const override {
    return std::make_unique<CudaTally>(next_gpu(), cells);
  }

  std::size_t trace_runs() const override { return 4096; }
  void trace(const Relief& relief, std::span<const PixelRun> runs, float* sines) const override {
    next_gpu().use();
    DeviceMemory memory;
    const std::size_t count = runs.size() * horizon_azimuths * group_size;
    const Floats on_device = memory.zeros(count);
    device::launch(Trace{view_of(relief, runs, on_device, memory.copier())},
                   static_cast<int>(runs.size()) * group_size, horizon_azimuths);
    DeviceMemory::read(on_device, count, sines);
  }

 private:
  Gpu& next_gpu() const { return gpus_[turn_++ % gpus_.size()]; }

  mutable std::deque<Gpu> gpus_;
  mutable std::atomic<std::size_t> turn_ = 0;
  std::size_t room_ = SIZE_MAX;  ///< Bytes for tallies, on each GPU.
  std::string names_;
};

}  // namespace

GpuSurvey survey_gpus() {
  return device::survey();
}

std::unique_ptr<Backend> make_cuda_backend(const std::vector<int>& devices) {
  return std::make_unique<CudaBackend>(devices);
}

}  // namespace sunmesh::kernel
