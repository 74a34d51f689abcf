#include "io/text/encoding.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <system_error>

#include "base/error.hpp"
#include "io/inputs_read.hpp"

namespace sunmesh {
namespace {

bool is_high(char byte) {
  return static_cast<unsigned char>(byte) >= 0x80;
}

bool is_ascii(std::string_view bytes) {
  std::uint64_t all = 0;
  std::size_t at = 0;
  for (; at + sizeof all <= bytes.size(); at += sizeof all) {
    std::uint64_t word = 0;
    std::memcpy(&word, bytes.data() + at, sizeof word);
    all |= word;
  }
  return (all & 0x8080808080808080U) == 0 && std::ranges::none_of(bytes.substr(at), is_high);
}

/// Without a byte order mark, UTF-16 shows by the zero half of each ASCII character.
const char* utf16_name(std::string_view head) {
  if (head.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (head.starts_with("\xFE\xFF")) return "UTF-16BE";
  head = head.substr(0, 1024);
  std::size_t little = 0;
  std::size_t big = 0;
  for (std::size_t at = 0; at + 1 < head.size(); at += 2) {
    if (head[at] == 0 && head[at + 1] == 0) return nullptr;
    little += head[at + 1] == 0 ? 1 : 0;
    big += head[at] == 0 ? 1 : 0;
  }
  if (std::max(little, big) * 8 <= head.size()) return nullptr;
  return little > big ? "UTF-16LE" : "UTF-16BE";
}

/// Japanese comes in runs of high bytes; a Western accent or degree sign stands alone.
bool has_high_pair(std::string_view bytes) {
  return std::ranges::adjacent_find(bytes, [](char a, char b) {
           return is_high(a) && (is_high(b) || static_cast<unsigned char>(a) < 0xA0);
         }) != bytes.end();
}

struct Converted {
  std::string text;
  std::size_t used = 0;  ///< Less than all where the input ends inside a character.
  bool valid = true;
};

Converted convert(std::string_view bytes, const char* encoding) {
  iconv_t handle = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(handle) == -1) {
    throw std::runtime_error(fmt::format("this system's iconv cannot read {}", encoding));
  }
  Converted result;
  char* in = const_cast<char*>(bytes.data());
  std::size_t in_left = bytes.size();
  result.text.reserve(bytes.size());
  for (bool more = true; more;) {
    std::array<char, 16384> piece;
    char* out = piece.data();
    std::size_t out_left = piece.size();
    const bool stopped = iconv(handle, &in, &in_left, &out, &out_left) == std::size_t(-1);
    more = stopped && errno == E2BIG;
    result.valid = !stopped || errno != EILSEQ;
    result.text.append(piece.data(), out);
  }
  iconv_close(handle);
  result.used = bytes.size() - in_left;
  return result;
}

std::size_t count_of(std::string_view text, char wanted) {
  std::size_t count = 0;
  for (auto at = text.find(wanted); at != std::string_view::npos; at = text.find(wanted, at + 1)) {
    ++count;
  }
  return count;
}

/// Just past the last line end that is not inside a quoted cell.
std::size_t end_of_rows(std::string_view text) {
  const std::size_t last = text.rfind('\n') + 1;
  std::size_t quotes = count_of(text.substr(0, last), '"');
  std::size_t end = last;
  for (int lines = 0; quotes % 2 == 1 && end > 1 && lines < 100; ++lines) {
    const std::size_t earlier = text.rfind('\n', end - 2) + 1;
    quotes -= count_of(text.substr(earlier, end - earlier), '"');
    end = earlier;
  }
  return quotes % 2 == 0 && end > 0 ? end : last;
}

}  // namespace

/// The first bytes that are not ASCII settle the encoding.
class TextBlocks::Decoder {
 public:
  explicit Decoder(const char* encoding) : encoding_(encoding) {}

  Converted decode(std::string bytes) {
    if (!held_.empty()) bytes.insert(0, held_);
    held_.clear();
    const bool wide = encoding_ != nullptr && std::string_view(encoding_).starts_with("UTF-16");
    if (!wide && is_ascii(bytes)) return {std::move(bytes)};
    Converted result = encoding_ != nullptr ? convert(bytes, encoding_) : settle(bytes);
    held_ = bytes.substr(result.used);
    return result;
  }
  bool inside_character() const { return !held_.empty(); }
  const char* encoding() const { return encoding_; }

 private:
  Converted settle(std::string_view bytes) {
    Converted result;
    for (const char* candidate : {"UTF-8", "CP932", "CP1252", "ISO-8859-1"}) {
      encoding_ = candidate;
      if (candidate == std::string_view("CP932") && !has_high_pair(bytes)) continue;
      result = convert(bytes, candidate);
      if (result.valid) break;
    }
    return result;
  }

  const char* encoding_;
  std::string held_;
};

ByteSource file_source(const std::filesystem::path& file) {
  const auto refuse = [name = file.string()] {
    throw InputError({name}, "cannot be read: " + std::generic_category().message(errno));
  };
  std::FILE* opened = std::fopen(file.c_str(), "rb");
  if (opened == nullptr) refuse();
  note_input(file);
  const std::shared_ptr<std::FILE> stream(opened, [](std::FILE* done) { std::fclose(done); });
  return [stream, refuse](char* buffer, std::size_t size) {
    const std::size_t count = std::fread(buffer, 1, size, stream.get());
    if (std::ferror(stream.get()) != 0) refuse();
    return count;
  };
}

std::string read_bytes(const ByteSource& source, std::size_t size) {
  constexpr std::size_t piece = std::size_t{64} << 10;
  std::string bytes;
  while (bytes.size() < size) {
    const std::size_t have = bytes.size();
    const std::size_t want = std::min(piece, size - have);
    if (have == piece) bytes.reserve(std::min(size, 16 * piece));
    bytes.resize(have + want);
    const std::size_t count = source(bytes.data() + have, want);
    bytes.resize(have + count);
    if (count < want) break;
  }
  return bytes;
}

bool is_binary(std::string_view head) {
  return std::ranges::count(head.substr(0, 512), '\0') > 1 && utf16_name(head) == nullptr;
}

std::string to_utf8(std::string_view bytes) {
  std::string text = TextBlocks::Decoder(nullptr).decode(std::string(bytes) + " ").text;
  if (text.ends_with(' ')) text.pop_back();
  return text;
}

TextBlocks::TextBlocks(std::string name, ByteSource source)
    : name_(std::move(name)), source_(std::move(source)) {}

TextBlocks::~TextBlocks() = default;

std::optional<TextBlock> TextBlocks::next() {
  if (ended_) return std::nullopt;
  std::string bytes = read_bytes(source_, block_bytes);
  ended_ = bytes.size() < block_bytes;
  const bool first = !decoder_;
  if (first) decoder_ = std::make_unique<Decoder>(utf16_name(bytes));
  Converted decoded = decoder_->decode(std::move(bytes));
  if (!decoded.valid || (ended_ && decoder_->inside_character())) {
    throw InputError({name_, line_ + count_of(decoded.text, '\n')},
                     decoded.valid ? "ends inside a character: the file is cut short"
                                   : "has bytes that are not text. Save it as UTF-8");
  }
  TextBlock block{std::move(decoded.text), line_, ended_};
  std::string& text = block.text;
  if (first) {
    if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
    bare_returns_ = text.find('\n') >= text.size() - 1;
  }
  if (bare_returns_) std::ranges::replace(text, '\r', '\n');
  text.insert(0, rest_);
  if (ended_) {
    const std::size_t last = text.find_last_not_of("\r\n");
    if (last != std::string::npos && text[last] == '\x1A')
      text.resize(last);  // DOS's end-of-file mark
    return block;
  }
  const std::size_t end = end_of_rows(text);
  // A line longer than a block is handed on in pieces: what reads rows refuses it.
  rest_ = end == 0 ? "" : text.substr(end);
  text.resize(text.size() - rest_.size());
  line_ += count_of(text, '\n');
  return block;
}

std::string read_text_file(const std::filesystem::path& file) {
  TextBlocks blocks(file.string(), file_source(file));
  std::string text;
  while (const std::optional<TextBlock> block = blocks.next()) text += block->text;
  return text;
}

}  // namespace sunmesh
