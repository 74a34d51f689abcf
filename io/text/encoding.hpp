#pragma once

// From bytes to UTF-8 text. Text that is valid UTF-8, or UTF-16, is read as that. Other text is
// in the `encoding` given; with none given it is taken as CP932 or Windows-1252, with a note.

#include <cstddef>
#include <filesystem>
#include <functional>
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
bool is_ascii(std::string_view bytes);

struct Decoded {
  std::string text;  ///< As far as the bytes are valid.
  std::string encoding;
  bool valid = true;
  std::string unfinished;  ///< The bytes of a last character that is not whole.

  /// What the user is to be told of a file read so, if anything.
  std::string note(const std::string& file, const std::string& given_encoding) const;
};
Decoded to_utf8(std::string_view bytes, const std::string& encoding = "");

/// Whole lines of UTF-8 text.
struct TextBlock {
  std::string text;
  std::size_t first_line = 1;
  std::string note;  ///< In the block that settles an encoding by assumption.
};

/// Cuts a stream into blocks between rows, so that a file of any length takes bounded memory.
/// Lines end in LF, CRLF or CR.
class TextBlocks {
 public:
  static constexpr std::size_t block_bytes = std::size_t{8} << 20;

  TextBlocks(std::string name, ByteSource source, std::string encoding = "");

  std::optional<TextBlock> next();

 private:
  TextBlock decode(std::string bytes);

  std::string name_;
  ByteSource source_;
  std::string given_encoding_;
  std::string encoding_;  ///< Settled by the first block that is not ASCII.
  std::string unfinished_;
  std::string rest_;
  std::size_t line_ = 1;
  bool begun_ = false;
  bool ended_ = false;
  bool bare_returns_ = false;
};

/// A whole file as UTF-8.
std::string read_text_file(const std::filesystem::path& file);

}  // namespace sunmesh
