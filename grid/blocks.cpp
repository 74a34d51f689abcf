#include "grid/blocks.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <queue>

#include "base/transformed.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t block_cells = block_side * block_side;

const std::array<Cell, block_cells>& z_curve() {
  static const auto curve = [] {
    std::array<Cell, block_cells> cells{};
    for (int step = 0; step < static_cast<int>(block_cells); ++step) {
      for (int bit = 0; (1 << bit) < block_side; ++bit) {
        cells[step].column |= (step >> (2 * bit) & 1) << bit;
        cells[step].row |= (step >> (2 * bit + 1) & 1) << bit;
      }
    }
    return cells;
  }();
  return curve;
}

}  // namespace

Block::Block(Cell corner, const BlockBits& bits) : corner_(corner) {
  for (const std::uint64_t word : bits) size_ += std::popcount(word);
  if (size_ < block_cells) rows_.assign(bits.begin(), bits.end());
}

BlockBits Block::bits() const {
  BlockBits bits;
  for (int index = 0; index < block_side; ++index) bits[index] = row(index);
  return bits;
}

std::vector<Cell> Block::cells() const {
  std::vector<Cell> cells;
  cells.reserve(size_);
  for (const Cell step : z_curve()) {
    if ((row(step.row) >> step.column & 1) == 0) continue;
    cells.push_back({corner_.column + step.column, corner_.row + step.row});
  }
  return cells;
}

std::vector<std::uint16_t> Block::reading_order() const {
  std::array<int, block_side> above{};
  for (int index = 1; index < block_side; ++index) {
    above[index] = above[index - 1] + std::popcount(row(index - 1));
  }
  std::vector<std::uint16_t> order;
  order.reserve(size_);
  for (const Cell cell : cells()) {
    const int index = cell.row - corner_.row;
    const std::uint64_t to_the_west = (std::uint64_t{1} << (cell.column - corner_.column)) - 1;
    order.push_back(above[index] + std::popcount(row(index) & to_the_west));
  }
  return order;
}

BlockBits whole_block(const Grid& grid, Cell corner) {
  const int columns = std::min(block_side, grid.columns() - corner.column);
  BlockBits bits{};
  std::fill_n(bits.begin(), std::min(block_side, grid.rows() - corner.row),
              ~std::uint64_t{0} >> (block_side - columns));
  return bits;
}

std::vector<Block> all_blocks(const Grid& grid) {
  std::vector<Block> blocks;
  for (int row = 0; row < grid.rows(); row += block_side) {
    for (int column = 0; column < grid.columns(); column += block_side) {
      blocks.emplace_back(Cell{column, row}, whole_block(grid, {column, row}));
    }
  }
  return blocks;
}

std::uint64_t count_cells(std::span<const Block> blocks) {
  std::uint64_t cells = 0;
  for (const Block& block : blocks) cells += block.size();
  return cells;
}

std::vector<std::size_t> first_cells(std::span<const Block> blocks) {
  std::vector<std::size_t> starts = {0};
  for (const Block& block : blocks) starts.push_back(starts.back() + block.size());
  return starts;
}

std::vector<std::span<const Block>> batches_of(std::span<const Block> blocks, std::size_t cells) {
  std::vector<std::span<const Block>> batches;
  std::size_t first = 0;
  std::size_t held = 0;
  for (std::size_t end = 1; end <= blocks.size(); ++end) {
    held += blocks[end - 1].size();
    if (held < cells && end < blocks.size()) continue;
    batches.push_back(blocks.subspan(first, end - first));
    first = end;
    held = 0;
  }
  return batches;
}

std::vector<std::size_t> fair_share(std::span<const std::size_t> sizes, int index, int count) {
  std::vector<std::size_t> order(sizes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t item) { return sizes[item]; });
  using Load = std::pair<std::uint64_t, int>;
  std::priority_queue<Load, std::vector<Load>, std::greater<>> loads;
  for (int share = 0; share < count; ++share) loads.emplace(0, share);
  std::vector<std::size_t> mine;
  for (const std::size_t item : order) {
    const auto [load, share] = loads.top();
    loads.pop();
    loads.emplace(load + sizes[item], share);
    if (share == index) mine.push_back(item);
  }
  std::ranges::sort(mine);
  return mine;
}

std::vector<std::size_t> share_of(std::span<const Block> blocks, int index, int count) {
  // Blocks are dealt out one by one, so every share gets some of each latitude and takes about as
  // long.
  const std::vector<std::size_t> sizes = transformed(blocks, &Block::size);
  return fair_share(sizes, index, count);
}

}  // namespace sunmesh
