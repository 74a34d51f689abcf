#include "io/stations/decompress.hpp"

#include <lzma.h>
#include <zlib.h>

#include <memory>
#include <new>
#include <vector>

#include "base/error.hpp"

namespace sunmesh {
namespace {

/// The input side of a zlib or liblzma stream, whose fields have the same names.
template <class Stream>
struct Feed {
  Feed(ByteSource from, std::string file) : packed(std::move(from)), name(std::move(file)) {}

  /// False once the input is used up.
  bool refill() {
    if (stream.avail_in == 0) {
      stream.avail_in = packed(reinterpret_cast<char*>(buffer.data()), buffer.size());
      stream.next_in = buffer.data();
    }
    return stream.avail_in > 0;
  }
  void aim(char* out, std::size_t size) {
    stream.next_out = reinterpret_cast<unsigned char*>(out);
    stream.avail_out = size;
  }
  [[noreturn]] void refuse(bool cut) const {
    throw InputError({name}, cut ? "the compressed data stop too soon: the file is cut short"
                                 : "the compressed data are damaged");
  }

  ByteSource packed;
  std::string name;
  std::vector<unsigned char> buffer = std::vector<unsigned char>(std::size_t{128} << 10);
  Stream stream{};
  bool ended = false;
};

}  // namespace

ByteSource gunzip(ByteSource packed, const std::string& name) {
  const std::shared_ptr<Feed<z_stream>> feed(new Feed<z_stream>(std::move(packed), name),
                                             [](auto* done) {
                                               inflateEnd(&done->stream);
                                               delete done;
                                             });
  constexpr int gzip_wrapper = 16;
  if (inflateInit2(&feed->stream, MAX_WBITS + gzip_wrapper) != Z_OK) throw std::bad_alloc();
  return [feed](char* out, std::size_t size) {
    feed->aim(out, size);
    while (feed->stream.avail_out > 0 && !feed->ended) {
      feed->refill();
      const int status = inflate(&feed->stream, Z_NO_FLUSH);
      if (status == Z_STREAM_END) {
        // Files joined end to end make one stream; zeros after it are padding.
        feed->ended = !feed->refill() || *feed->stream.next_in == 0;
        inflateReset(&feed->stream);
      } else if (status != Z_OK) {
        feed->refuse(status == Z_BUF_ERROR);
      }
    }
    return size - feed->stream.avail_out;
  };
}

ByteSource unxz(ByteSource packed, const std::string& name, [[maybe_unused]] int threads) {
  const std::shared_ptr<Feed<lzma_stream>> feed(new Feed<lzma_stream>(std::move(packed), name),
                                                [](auto* done) {
                                                  lzma_end(&done->stream);
                                                  delete done;
                                                });
  constexpr std::uint64_t memory_limit = std::uint64_t{2} << 30;
#if LZMA_VERSION >= 50040002
  lzma_mt settings{};
  settings.flags = LZMA_CONCATENATED;
  settings.threads = threads;
  settings.memlimit_threading = std::uint64_t{448} << 20;
  settings.memlimit_stop = memory_limit;
  const lzma_ret begun = lzma_stream_decoder_mt(&feed->stream, &settings);
#else
  const lzma_ret begun = lzma_stream_decoder(&feed->stream, memory_limit, LZMA_CONCATENATED);
#endif
  if (begun != LZMA_OK) throw std::bad_alloc();
  return [feed](char* out, std::size_t size) {
    feed->aim(out, size);
    while (feed->stream.avail_out > 0 && !feed->ended) {
      const lzma_action action = feed->refill() ? LZMA_RUN : LZMA_FINISH;
      const lzma_ret status = lzma_code(&feed->stream, action);
      feed->ended = status == LZMA_STREAM_END;
      if (status != LZMA_OK && !feed->ended) feed->refuse(status == LZMA_BUF_ERROR);
    }
    return size - feed->stream.avail_out;
  };
}

}  // namespace sunmesh
