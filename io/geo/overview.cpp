#include "io/geo/overview.hpp"

#include <cmath>

#include "io/geo/cog.hpp"
#include "io/geo/tile_encoder.hpp"

namespace sunmesh {
namespace {

int reduce(std::int64_t index, std::int64_t full, std::int64_t reduced) {
  return static_cast<int>((2 * index + 1) * reduced / (2 * full));
}

}  // namespace

Overview::Overview(Cell full, Cell reduced, std::size_t bands)
    : full_(full),
      reduced_(reduced),
      bands_(bands),
      tiles_across_(tiles_along(reduced.column)),
      reduced_columns_(full.column) {
  for (int column = 0; column < full.column; ++column) {
    reduced_columns_[column] = reduce(column, full.column, reduced.column);
  }
}

void Overview::add(Cell first, std::span<const float> values) {
  const std::size_t row = reduce(first.row, full_.row, reduced_.row);
  Sums* sums = nullptr;
  std::size_t tile_column = 0;
  const int* columns = &reduced_columns_[first.column];
  for (std::size_t at = 0; at < values.size(); at += bands_) {
    const std::size_t column = *columns++;
    if (sums == nullptr || column / tile_side != tile_column) {
      tile_column = column / tile_side;
      sums = &open_tiles_[row / tile_side * tiles_across_ + tile_column];
      sums->total.resize(bands_ * tile_side * tile_side);
      sums->count.resize(sums->total.size());
    }
    const std::size_t pixel = (row % tile_side * tile_side + column % tile_side) * bands_;
    for (std::size_t band = 0; band < bands_; ++band) {
      if (!std::isfinite(values[at + band])) continue;
      sums->total[pixel + band] += values[at + band];
      ++sums->count[pixel + band];
    }
  }
}

std::vector<std::byte> Overview::encode(const Sums& sums) const {
  TileEncoder encoder(tile_side, bands_, map_nodata);
  std::vector<float> means(tile_side * bands_);
  for (std::size_t start = 0; start < sums.total.size(); start += means.size()) {
    for (std::size_t i = 0; i < means.size(); ++i) {
      const std::uint32_t count = sums.count[start + i];
      means[i] = count == 0 ? map_nodata : static_cast<float>(sums.total[start + i] / count);
    }
    encoder.put(0, means);
    encoder.end_row();
  }
  return encoder.finish();
}

void Overview::flush_above(int row,
                           const std::function<void(std::size_t, std::vector<std::byte>)>& take) {
  const std::size_t tile_rows = row >= full_.row ? tiles_along(reduced_.row)
                                                 : reduce(row, full_.row, reduced_.row) / tile_side;
  while (!open_tiles_.empty() && open_tiles_.begin()->first < tile_rows * tiles_across_) {
    const auto tile = open_tiles_.extract(open_tiles_.begin());
    take(tile.key(), encode(tile.mapped()));
  }
}

}  // namespace sunmesh
