#include "io/text/encoding.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <memory>
#include <system_error>
#include <utility>

#include "base/error.hpp"
#include "io/inputs_read.hpp"

namespace sunmesh {
namespace {

bool is_high(char byte) {
  return static_cast<unsigned char>(byte) >= 0x80;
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

/// Kana and the common kanji begin with a byte from 0x81 to 0x9F, and half-width kana come in runs.
/// Western letters lie above 0x9F, one or two at a time, and an apostrophe follows a letter.
bool looks_japanese(std::string_view bytes) {
  const auto at = [&](std::size_t index) { return index < bytes.size() ? bytes[index] & 0xFF : 0; };
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    if (at(i) <= 0x80) continue;
    const bool after_letter = at(i - 1) >= 'A' && at(i - 1) <= 'z';
    if (at(i) < 0xA0 && (!after_letter || at(i + 2) > 0x80 || at(i) < 0x91 || at(i) > 0x92))
      return true;
    if (at(i + 1) > 0x80 && at(i + 2) > 0x80) return true;
  }
  return false;
}

Decoded convert(std::string_view bytes, const std::string& encoding) {
  iconv_t handle = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(handle) == -1) {
    throw InputError(
        fmt::format("the encoding \"{}\" is unknown. `iconv -l` lists those that "
                    "stations.encoding can name",
                    encoding));
  }
  Decoded result{std::string(3 * bytes.size(), '\0'), encoding};
  char* in = const_cast<char*>(bytes.data());
  char* out = result.text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = result.text.size();
  result.valid =
      iconv(handle, &in, &in_left, &out, &out_left) != std::size_t(-1) || errno == EINVAL;
  iconv_close(handle);
  result.text.resize(result.text.size() - out_left);
  if (result.valid) result.unfinished.assign(in, in_left);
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

std::string Decoded::note(const std::string& file, const std::string& given_encoding) const {
  if (encoding == "UTF-8" || encoding == given_encoding) return "";
  return fmt::format(
      "{} is not UTF-8, and is taken as {}; stations.encoding can name another encoding", file,
      encoding);
}

Decoded to_utf8(std::string_view bytes, const std::string& encoding) {
  if (const char* wide = utf16_name(bytes)) return convert(bytes, wide);
  // Some encodings use only ASCII's bytes.
  if (is_ascii(bytes)) return convert(bytes, encoding.empty() ? "UTF-8" : encoding);
  Decoded result = convert(bytes, "UTF-8");
  if (result.valid && !is_ascii(result.text)) return result;
  if (!encoding.empty()) return convert(bytes, encoding);
  for (const char* assumed : {looks_japanese(bytes) ? "CP932" : "CP1252", "CP1252", "ISO-8859-1"}) {
    result = convert(bytes, assumed);
    if (result.valid) break;
  }
  return result;
}

TextBlocks::TextBlocks(std::string name, ByteSource source, std::string encoding)
    : name_(std::move(name)), source_(std::move(source)), given_encoding_(std::move(encoding)) {}

TextBlock TextBlocks::decode(std::string bytes) {
  const bool open = encoding_.empty();
  if (open && given_encoding_.empty() && is_ascii(bytes) && utf16_name(bytes) == nullptr) {
    return {std::move(bytes), line_};
  }
  bytes.insert(0, unfinished_);
  Decoded decoded = open ? to_utf8(bytes, given_encoding_) : convert(bytes, encoding_);
  encoding_ = decoded.encoding;
  unfinished_ = decoded.unfinished;
  if (!decoded.valid || (ended_ && !unfinished_.empty())) {
    throw InputError({name_, line_ + count_of(decoded.text, '\n')},
                     decoded.valid
                         ? "ends inside a character: the file is cut short"
                         : fmt::format("has bytes that are not text in {}. Save it as UTF-8, or "
                                       "set stations.encoding",
                                       encoding_));
  }
  return {std::move(decoded.text), line_, open ? decoded.note(name_, given_encoding_) : ""};
}

std::optional<TextBlock> TextBlocks::next() {
  if (ended_) return std::nullopt;
  std::string bytes = read_bytes(source_, block_bytes);
  ended_ = bytes.size() < block_bytes;
  TextBlock block = decode(std::move(bytes));
  std::string& text = block.text;
  if (!std::exchange(begun_, true)) {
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
