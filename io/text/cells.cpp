#include "io/text/cells.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <utility>

#include "io/text/words.hpp"

namespace sunmesh {
namespace {

constexpr auto nowhere = std::string_view::npos;

constexpr std::array<std::string_view, 9> blanks = {" ",      "\t",     "\r",     "\n",    "\u3000",
                                                    "\u00A0", "\u202F", "\u200B", "\uFEFF"};

constexpr std::array<std::pair<std::string_view, std::string_view>, 20> spelled_out = {
    {{"\u3000", " "}, {"\u00A0", " "}, {"\u202F", " "}, {"\u2009", " "}, {"\u200B", ""},
     {"\uFEFF", ""},  {"−", "-"},      {"–", "-"},      {"—", "-"},      {"―", "-"},
     {"‐", "-"},      {"㎡", "m2"},    {"²", "2"},      {"℃", "°C"},     {"㎝", "cm"},
     {"㎜", "mm"},    {"・", " "},     {"·", " "},      {"’", "'"},      {"º", "°"}}};

/// Digits with at most one point: nearly every cell, and exact up to 15 digits.
std::optional<double> parse_plain(std::string_view cell) {
  static constexpr std::array<double, 16> powers = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const bool negative = cell.starts_with('-');
  if (negative) cell.remove_prefix(1);
  if (cell.empty() || cell.size() >= powers.size() || cell == ".") return std::nullopt;
  std::int64_t digits = 0;
  std::size_t point = nowhere;
  for (std::size_t at = 0; at < cell.size(); ++at) {
    if (is_digit(cell[at])) {
      digits = digits * 10 + (cell[at] - '0');
    } else if (cell[at] == '.' && point == nowhere) {
      point = at;
    } else {
      return std::nullopt;
    }
  }
  const auto whole = static_cast<double>(negative ? -digits : digits);
  return point == nowhere ? whole : whole / powers[cell.size() - 1 - point];
}

/// "1,234" or "12,345,678", for the separator given.
bool is_grouped(std::string_view text, char separator) {
  if (text.starts_with('-')) text.remove_prefix(1);
  const std::size_t first = text.find(separator);
  if (first == 0 || first > 3 || text[0] == '0' || (text.size() - first) % 4 != 0) return false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool between = at >= first && (at - first) % 4 == 0;
    if (between ? text[at] != separator : !is_digit(text[at])) return false;
  }
  return true;
}

std::optional<double> parse_with_mark(std::string text, char mark) {
  const std::size_t whole = std::min(text.find(mark), text.size());
  for (const char separator : {mark == '.' ? ',' : '.', ' ', '\''}) {
    if (is_grouped(std::string_view(text).substr(0, whole), separator)) std::erase(text, separator);
  }
  if (mark == ',' && text.find('.') != nowhere) return std::nullopt;
  std::ranges::replace(text, mark, '.');
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) {
    return std::nullopt;
  }
  return value;
}

/// The cell read with a decimal point, and with a decimal comma.
std::pair<std::optional<double>, std::optional<double>> both_readings(std::string_view cell) {
  std::string text(trimmed(narrowed(cell)));
  if (text.starts_with('+') && !text.starts_with("+-")) text.erase(0, 1);
  return {parse_with_mark(text, '.'), parse_with_mark(text, ',')};
}

}  // namespace

std::string_view without_outer_blanks(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  if (text.empty() || (is_visible_ascii(text.front()) && is_visible_ascii(text.back())))
    return text;
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view blank : blanks) {
      while (text.starts_with(blank)) text.remove_prefix(blank.size());
      while (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

std::string narrowed(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const auto byte = [&](std::size_t at) { return static_cast<unsigned char>(text[at]); };
    std::size_t used = 1;
    // U+FF01 to U+FF5E are ASCII's 0x21 to 0x7E.
    const int wide = text.size() >= 3 && byte(0) == 0xEF && (byte(1) & 0xFE) == 0xBC
                         ? (byte(1) & 1) * 64 + (byte(2) & 0x3F)
                         : 0;
    const auto* sign =
        byte(0) < 0xC0
            ? spelled_out.end()
            : std::ranges::find_if(
                  spelled_out, [&](const auto& pair) { return text.starts_with(pair.first); });
    if (wide >= 1 && wide <= 0x5E) {
      result += static_cast<char>(wide + 0x20);
      used = 3;
    } else if (sign != spelled_out.end()) {
      result += sign->second;
      used = sign->first.size();
    } else {
      result += text[0];
    }
    text.remove_prefix(used);
  }
  return result;
}

std::string folded(std::string_view text) {
  const std::string narrow = narrowed(text);
  std::string result;
  for (std::size_t at = 0; at < narrow.size(); ++at) {
    char character = narrow[at];
    if (std::string_view(narrow).substr(at).starts_with("°")) {
      character = ' ';
      ++at;
    }
    if (character >= 'A' && character <= 'Z') character = static_cast<char>(character - 'A' + 'a');
    if (is_digit(character) || (character >= 'a' && character <= 'z') || character == '%' ||
        static_cast<unsigned char>(character) >= 0x80) {
      result += character;
    } else if (character != '^' && !result.empty() && result.back() != '_') {
      result += '_';
    }
  }
  if (result.ends_with('_')) result.pop_back();
  return result;
}

std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(
      shown, [](char character) { return static_cast<unsigned char>(character) < ' '; }, ' ');
  return '"' + shown + (length < text.size() ? "...\"" : "\"");
}

bool is_missing_word(std::string_view cell) {
  if (cell.empty()) return true;
  if (narrowed(cell).find_first_not_of("-/*.?# ") == nowhere) return true;
  return is_one_of(folded(cell), "na n_a nan null none nil missing nodata no_data x × 欠測");
}

std::optional<DecimalMark> decimal_mark_of(std::string_view cell) {
  const auto [point, comma] = both_readings(cell);
  if (point.has_value() == comma.has_value()) return std::nullopt;
  return point ? DecimalMark::point : DecimalMark::comma;
}

std::optional<double> parse_number(std::string_view cell, DecimalMark mark) {
  if (mark == DecimalMark::point || cell.find('.') == nowhere) {
    if (const std::optional<double> value = parse_plain(cell)) return value;
  }
  const auto [point, comma] = both_readings(cell);
  if (!point || !comma || *point == *comma) return point ? point : comma;
  if (mark == DecimalMark::unknown) return std::nullopt;
  return mark == DecimalMark::point ? point : comma;
}

std::optional<int> parse_integer(std::string_view cell) {
  const std::optional<double> value = parse_number(cell);
  if (!value || std::abs(*value) > 2e9 || *value != std::floor(*value)) return std::nullopt;
  return static_cast<int>(*value);
}

std::optional<double> parse_degrees(std::string_view cell) {
  if (const std::optional<double> value = parse_plain(cell)) return value;
  std::string text(trimmed(narrowed(cell)));
  std::ranges::replace(text, ',', '.');
  if (const std::optional<double> value = parse_number(text)) return value;
  const auto take = [&](std::initializer_list<std::string_view> words) {
    int found = 0;
    for (const std::string_view word : words) {
      for (auto at = text.find(word); at != nowhere; at = text.find(word), ++found) {
        std::fill_n(text.begin() + static_cast<std::ptrdiff_t>(at), word.size(), ' ');
      }
    }
    return found;
  };
  const int negative = (text.starts_with('-') ? take({"-"}) : 0) + take({"S", "W", "南緯", "西経"});
  const int positive = take({"N", "E", "北緯", "東経"});
  if (negative + positive > 1) return std::nullopt;
  take({"°", "度", "分", "秒", "′", "″", "'", "\"", ":"});
  double degrees = 0;
  double unit = 1;
  for (std::string_view rest = trimmed(text); !rest.empty(); unit /= 60) {
    const std::string_view word = rest.substr(0, rest.find(' '));
    const std::optional<double> part = parse_plain(word);
    if (!part || *part < 0 || (unit < 1 && *part > 60) || unit < 1e-4) return std::nullopt;
    degrees += *part * unit;
    rest = trimmed(rest.substr(word.size()));
  }
  if (unit == 1) return std::nullopt;
  return negative > 0 ? -degrees : degrees;
}

}  // namespace sunmesh
