#include "io/geo/tile_encoder.hpp"

#include <isa-l/igzip_lib.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>
#include <stdexcept>

#include "io/geo/tiff_directory.hpp"

namespace sunmesh {
namespace {

/// Deflated at a time, so that the predicted bytes never leave the cache.
constexpr std::size_t chunk_bytes = 1 << 17;

std::uint8_t byte_of(float value, std::size_t plane) {
  return static_cast<std::uint8_t>(std::bit_cast<std::uint32_t>(value) >> (24 - 8 * plane));
}

}  // namespace

struct TileEncoder::Deflater {
  Deflater() {
    isal_deflate_init(&stream);
    stream.level = 1;
    stream.level_buf = workspace.data();
    stream.level_buf_size = workspace.size();
    stream.gzip_flag = IGZIP_ZLIB;
  }

  isal_zstream stream{};
  std::array<std::uint8_t, ISAL_DEF_LVL1_DEFAULT> workspace{};
  std::array<std::byte, chunk_bytes> output{};
};

TileEncoder::TileEncoder(int side, std::size_t bands, float nodata)
    : deflater_(std::make_unique<Deflater>()),
      bands_(bands),
      nodata_(nodata),
      row_values_(side * bands),
      planes_(row_values_ * sizeof(float)),
      pending_(chunk_bytes + planes_.size()),
      encoded_(tile_frame_bytes) {
  clear_row();
}

TileEncoder::~TileEncoder() = default;

void TileEncoder::clear_row() {
  for (std::size_t plane = 0; plane < sizeof(float); ++plane) {
    std::memset(&planes_[plane * row_values_], byte_of(nodata_, plane), row_values_);
  }
}

void TileEncoder::put(int column, std::span<const float> values) {
  std::uint8_t* const bytes = &planes_[column * bands_];
  const float* const from = values.data();
  const std::size_t stride = row_values_;
  const float nodata = nodata_;
#pragma omp simd
  for (std::size_t i = 0; i < values.size(); ++i) {
    const float value = std::abs(from[i]) <= std::numeric_limits<float>::max() ? from[i] : nodata;
    bytes[i] = byte_of(value, 0);
    bytes[stride + i] = byte_of(value, 1);
    bytes[2 * stride + i] = byte_of(value, 2);
    bytes[3 * stride + i] = byte_of(value, 3);
  }
}

void TileEncoder::end_row() {
  // Adobe's TIFF Technical Note 3: each byte becomes its difference from the one a pixel earlier.
  const std::uint8_t* const bytes = planes_.data();
  std::uint8_t* const predicted = &pending_[pending_size_];
  const std::size_t pixel = bands_;
  const std::size_t size = planes_.size();
  std::memcpy(predicted, bytes, pixel);
#pragma omp simd
  for (std::size_t i = pixel; i < size; ++i) predicted[i] = bytes[i] - bytes[i - pixel];
  pending_size_ += size;
  clear_row();
  if (pending_size_ >= chunk_bytes) deflate_pending(false);
}

void TileEncoder::deflate_pending(bool last) {
  isal_zstream& stream = deflater_->stream;
  auto& output = deflater_->output;
  stream.next_in = pending_.data();
  stream.avail_in = pending_size_;
  stream.end_of_stream = last ? 1 : 0;
  do {
    stream.next_out = reinterpret_cast<std::uint8_t*>(output.data());
    stream.avail_out = output.size();
    if (isal_deflate(&stream) != COMP_OK) throw std::runtime_error("cannot compress a tile");
    encoded_.insert(encoded_.end(), output.begin(), output.end() - stream.avail_out);
  } while (last ? stream.internal_state.state != ZSTATE_END : stream.avail_in > 0);
  pending_size_ = 0;
}

std::vector<std::byte> TileEncoder::finish() {
  deflate_pending(true);
  const std::size_t end = encoded_.size();
  const auto size = static_cast<std::uint32_t>(end - tile_frame_bytes);
  encoded_.resize(end + tile_frame_bytes);
  std::memcpy(encoded_.data(), &size, tile_frame_bytes);
  std::memcpy(&encoded_[end], &encoded_[end - tile_frame_bytes], tile_frame_bytes);
  return std::move(encoded_);
}

}  // namespace sunmesh
