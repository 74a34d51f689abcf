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

/// Plane 0 holds the most significant bytes.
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
      row_(side * bands, nodata),
      first_(row_.size()),
      encoded_(tile_frame_bytes) {}

TileEncoder::~TileEncoder() = default;

void TileEncoder::put(int column, std::span<const float> values) {
  const std::size_t first = column * bands_;
  float* const target = &row_[first];
  const float nodata = nodata_;
#pragma omp simd
  for (std::size_t i = 0; i < values.size(); ++i) {
    target[i] = std::abs(values[i]) <= std::numeric_limits<float>::max() ? values[i] : nodata;
  }
  first_ = std::min(first_, first);
  end_ = std::max(end_, first + values.size());
}

// Adobe's TIFF Technical Note 3: a row becomes four planes of bytes, and each byte the difference
// from the one a pixel earlier. Between two nodata pixels that is the 0 already in `planes`.
void TileEncoder::predict(std::span<std::uint8_t> planes) const {
  const std::size_t size = row_.size();
  for (std::size_t plane = 0; plane < sizeof(float); ++plane) {
    for (std::size_t band = 0; band < bands_; ++band) {
      const int before = plane == 0 ? 0 : byte_of(row_[size - bands_ + band], plane - 1);
      planes[plane * size + band] = byte_of(row_[band], plane) - before;
    }
  }
  const float* const row = row_.data();
  std::uint8_t* const bytes = planes.data();
  const std::size_t pixel = bands_;
  const std::size_t first = std::max(first_, pixel);
  const std::size_t end = std::max(first, std::min(end_ + pixel, size));
#pragma omp simd
  for (std::size_t i = first; i < end; ++i) {
    const float value = row[i];
    const float before = row[i - pixel];
    bytes[i] = byte_of(value, 0) - byte_of(before, 0);
    bytes[size + i] = byte_of(value, 1) - byte_of(before, 1);
    bytes[2 * size + i] = byte_of(value, 2) - byte_of(before, 2);
    bytes[3 * size + i] = byte_of(value, 3) - byte_of(before, 3);
  }
}

void TileEncoder::end_row() {
  const std::size_t bytes = row_.size() * sizeof(float);
  pending_.resize(pending_.size() + bytes);
  predict(std::span(pending_).last(bytes));
  if (first_ < end_) std::fill_n(&row_[first_], end_ - first_, nodata_);
  first_ = row_.size();
  end_ = 0;
  if (pending_.size() >= chunk_bytes) deflate_pending(false);
}

void TileEncoder::deflate_pending(bool last) {
  isal_zstream& stream = deflater_->stream;
  auto& output = deflater_->output;
  stream.next_in = pending_.data();
  stream.avail_in = pending_.size();
  stream.end_of_stream = last ? 1 : 0;
  do {
    stream.next_out = reinterpret_cast<std::uint8_t*>(output.data());
    stream.avail_out = output.size();
    if (isal_deflate(&stream) != COMP_OK) throw std::runtime_error("cannot compress a tile");
    encoded_.insert(encoded_.end(), output.begin(), output.end() - stream.avail_out);
  } while (last ? stream.internal_state.state != ZSTATE_END : stream.avail_in > 0);
  pending_.clear();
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
