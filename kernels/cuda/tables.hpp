#pragma once

// Keeps tables of skies on a GPU, so that each is copied there once.

#include <algorithm>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "kernels/cuda/memory.hpp"

namespace sunmesh::kernel {

/// Safe from any thread that has chosen the GPU.
class DeviceTables {
 public:
  /// The view holds for as long as `original` lives.
  TableView<DeviceMemory> view(const std::shared_ptr<const SkyTable>& original) {
    const std::lock_guard<std::mutex> lock(mutex_);
    std::erase_if(tables_, [](const Table& table) { return table.original.expired(); });
    std::erase_if(years_, [](const Year& year) { return year.by_step && year.steps.expired(); });
    for (const Table& table : tables_) {
      if (table.original.lock() == original) return table.view;
    }
    const Year& year = year_of(*original);
    Table table{original, table_pool_.borrow(), {}};
    const auto copy_the_rest = [&](const auto* first, std::size_t count) {
      return table.memory->copy_of(first, belongs_to_year(first, *original) ? 0 : count);
    };
    table.view = view_of<DeviceMemory>(*original, original->sun_float, copy_the_rest);
    table.view.sun = year.sun;
    table.view.skies = year.skies;
    table.view.reflected = year.reflected;
    device::wait();
    return tables_.emplace_back(std::move(table)).view;
  }

 private:
  /// The sun and the stations' skies in every step: nearly all of a table. Hourly maps make a table
  /// for each day and tile, and those of one year have this in common.
  struct Year {
    bool by_step;
    std::weak_ptr<const StepSkies> steps;
    std::vector<SunStep<float>> host_sun;
    MemoryPool::Loan memory;
    Span<const SunStep<float>, DeviceMemory> sun;
    Span<const StepSky, DeviceMemory> skies;
    Span<const float, DeviceMemory> reflected;
  };

  struct Table {
    std::weak_ptr<const SkyTable> original;
    MemoryPool::Loan memory;
    TableView<DeviceMemory> view;
  };

  static bool belongs_to_year(const void* array, const SkyTable& table) {
    return array == table.sun_float.data() ||
           (table.steps &&
            (array == table.steps->skies.data() || array == table.steps->reflected.data()));
  }

  static bool is_year_of(const Year& year, const SkyTable& table) {
    const auto own = std::as_bytes(std::span(year.host_sun));
    const auto other = std::as_bytes(std::span(table.sun_float));
    return year.by_step == (table.steps != nullptr) && year.steps.lock() == table.steps &&
           std::equal(own.begin(), own.end(), other.begin(), other.end());
  }

  const Year& year_of(const SkyTable& table) {
    for (const Year& year : years_) {
      if (is_year_of(year, table)) return year;
    }
    Year year{
        table.steps != nullptr, table.steps, table.sun_float, year_pool_.borrow(), {}, {}, {}};
    year.sun = year.memory->copy_of(table.sun_float.data(), table.sun_float.size());
    if (const StepSkies* steps = table.steps.get()) {
      year.skies = year.memory->copy_of(steps->skies.data(), steps->skies.size());
      year.reflected = year.memory->copy_of(steps->reflected.data(), steps->reflected.size());
    }
    return years_.emplace_back(std::move(year));
  }

  std::mutex mutex_;
  MemoryPool year_pool_;
  MemoryPool table_pool_;
  std::vector<Year> years_;
  std::vector<Table> tables_;
};

}  // namespace sunmesh::kernel
