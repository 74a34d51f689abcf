#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <vector>

#include "grid/grid.hpp"

namespace sunmesh {

/// A reduced copy of a map, built as the cells stream by. A pixel is the mean of the valid cells
/// whose centre it holds, so it neither overshoots nor takes in nodata.
class Overview {
 public:
  /// `full` and `reduced` are sizes in pixels.
  Overview(Cell full, Cell reduced, std::size_t bands);

  /// Cells that follow one another along a row, bands together.
  void add(Cell first, std::span<const float> values);

  /// Encodes and forgets, row by row, the tiles that no cell from `row` on can touch.
  void flush_above(int row, const std::function<void(std::size_t, std::vector<std::byte>)>& take);

 private:
  struct Sums {
    std::vector<double> total;
    std::vector<std::uint32_t> count;
  };

  std::vector<std::byte> encode(const Sums& sums) const;

  Cell full_;
  Cell reduced_;
  std::size_t bands_;
  std::size_t tiles_across_;
  std::vector<int> reduced_columns_;
  std::map<std::size_t, Sums> open_tiles_;
};

}  // namespace sunmesh
