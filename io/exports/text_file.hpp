#pragma once

#include <fmt/format.h>

#include <filesystem>
#include <iterator>
#include <span>

#include "io/files.hpp"

namespace sunmesh {

/// A file too large to put together in memory. Write errors are thrown, at close() at the latest.
class TextFile {
 public:
  explicit TextFile(const std::filesystem::path& path) : file_(path, File::Mode::create) {}

  template <class... Values>
  void print(fmt::format_string<Values...> format, Values&&... values) {
    fmt::format_to(std::back_inserter(buffer_), format, std::forward<Values>(values)...);
    if (buffer_.size() > (1 << 20)) flush();
  }

  void close() {
    flush();
    file_.close();
  }

 private:
  void flush() {
    file_.write_at(written_, std::as_bytes(std::span(buffer_.data(), buffer_.size())));
    written_ += buffer_.size();
    buffer_.clear();
  }

  File file_;
  fmt::memory_buffer buffer_;
  std::uint64_t written_ = 0;
};

}  // namespace sunmesh
