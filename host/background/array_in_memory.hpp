#pragma once

// A Cube whose values a program holds.

#include <algorithm>

#include "host/background/cube.hpp"

namespace sunmesh {

class ArrayInMemory final : public Cube {
 public:
  /// `values` are by layer, row and column.
  ArrayInMemory(CubeFacts known, PixelFrame pixels, std::vector<float> values)
      : Cube(std::move(known), std::move(pixels)), values_(std::move(values)) {}

  void read_into(const Window& window, int first_layer, int layers,
                 std::span<float> part) const override {
    float* next = part.data();
    for (std::int64_t layer = first_layer; layer < first_layer + layers; ++layer) {
      for (std::int64_t row = window.row; row < window.row + window.rows; ++row) {
        next = std::copy_n(&values_[(layer * frame.rows() + row) * frame.columns() + window.column],
                           window.columns, next);
      }
    }
  }

 private:
  std::vector<float> values_;
};

}  // namespace sunmesh
