#pragma once

// A grid cut into squares of 64 x 64 cells, which are computed, stored and shared out whole.

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "grid/grid.hpp"

namespace sunmesh {

inline constexpr int block_side = 64;

/// Bit c of word r is the cell in row r and column c of a block.
using BlockBits = std::array<std::uint64_t, block_side>;

/// The unit of work: the cells to compute in one square of a grid.
class Block {
 public:
  /// `corner` is a multiple of block_side.
  Block(Cell corner, const BlockBits& bits);

  Cell corner() const { return corner_; }
  std::size_t size() const { return size_; }
  std::uint64_t row(int index) const { return rows_.empty() ? ~std::uint64_t{0} : rows_[index]; }
  BlockBits bits() const;

  /// Along a Z-order curve, so that cells close in the list are close on the ground.
  std::vector<Cell> cells() const;
  /// For each of cells(), its place when the same cells are read row by row.
  std::vector<std::uint16_t> reading_order() const;

 private:
  Cell corner_;
  std::size_t size_ = 0;
  std::vector<std::uint64_t> rows_;  ///< Empty for a full block, as most of a large grid's are.
};

/// Every cell of the grid in the block at `corner`.
BlockBits whole_block(const Grid& grid, Cell corner);

/// The blocks of a grid without a mask. Like every list of blocks, row by row.
std::vector<Block> all_blocks(const Grid& grid);

std::uint64_t count_cells(std::span<const Block> blocks);
/// Where each block begins when their cells are listed one after another, and where the last ends.
std::vector<std::size_t> first_cells(std::span<const Block> blocks);

/// Runs of blocks, each as short as has at least `cells` cells; the last has the rest.
std::vector<std::span<const Block>> batches_of(std::span<const Block> blocks, std::size_t cells);

/// Share `index` of `count`, as places in `sizes`: the largest item left goes to the lightest
/// share.
std::vector<std::size_t> fair_share(std::span<const std::size_t> sizes, int index, int count);
/// The same for blocks, by their cells.
std::vector<std::size_t> share_of(std::span<const Block> blocks, int index, int count);

}  // namespace sunmesh
