#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace sunmesh {

/// Fills a buffer and returns the count, which is short only at the end.
using ByteSource = std::function<std::size_t(char* buffer, std::size_t size)>;

/// Throws an InputError if the file cannot be opened or read.
ByteSource file_source(const std::filesystem::path& file);
/// The next `size` bytes, or all that are left.
std::string read_bytes(const ByteSource& source, std::size_t size);

/// Whether a file that starts so is anything but text in an encoding that TextBlocks reads.
bool is_binary(std::string_view head);
/// A name or a short text as UTF-8, from UTF-8, CP932 or Windows-1252.
std::string to_utf8(std::string_view bytes);

/// Whole lines of UTF-8 text.
struct TextBlock {
  std::string text;
  std::size_t first_line = 1;
  bool last = false;
};

/// Cuts a stream into blocks between rows, so that a file of any length takes bounded memory.
/// Reads UTF-8, UTF-16, CP932 and Windows-1252, with lines that end in LF, CRLF or CR.
class TextBlocks {
 public:
  static constexpr std::size_t block_bytes = std::size_t{8} << 20;

  TextBlocks(std::string name, ByteSource source);
  ~TextBlocks();
  TextBlocks(const TextBlocks&) = delete;
  TextBlocks& operator=(const TextBlocks&) = delete;

  std::optional<TextBlock> next();

 private:
  class Decoder;
  friend std::string to_utf8(std::string_view bytes);

  std::string name_;
  ByteSource source_;
  std::unique_ptr<Decoder> decoder_;
  std::string rest_;
  std::size_t line_ = 1;
  bool ended_ = false;
  bool bare_returns_ = false;
};

/// A whole file as UTF-8.
std::string read_text_file(const std::filesystem::path& file);

}  // namespace sunmesh
