#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace sunmesh {

/// Compresses a square tile of floats row by row: TIFF's floating-point predictor, then deflate.
class TileEncoder {
 public:
  TileEncoder(int side, std::size_t bands, float nodata);
  ~TileEncoder();

  /// Sets pixels of the current row from `column` on, bands together. NaN becomes nodata.
  void put(int column, std::span<const float> values);
  void end_row();
  /// After the last row: the tile as it lies in the file, frame included.
  std::vector<std::byte> finish();

 private:
  void clear_row();
  void deflate_pending(bool last);

  struct Deflater;
  std::unique_ptr<Deflater> deflater_;
  std::size_t bands_;
  float nodata_;
  std::size_t row_values_;
  /// The current row as four planes of bytes, the most significant first.
  std::vector<std::uint8_t> planes_;
  std::vector<std::uint8_t> pending_;
  std::size_t pending_size_ = 0;
  std::vector<std::byte> encoded_;
};

}  // namespace sunmesh
