#pragma once

// The text of one table cell as a number, an angle or a name.

#include <optional>
#include <string>
#include <string_view>

#include "host/config/record_choices.hpp"

namespace sunmesh {

inline bool is_digit(char character) {
  return character >= '0' && character <= '9';
}

inline bool is_visible_ascii(char character) {
  return character > ' ' && character < '\x7F';
}

std::string_view without_outer_blanks(std::string_view text);

/// Without outer blanks, wide, unbreakable and invisible ones among them.
inline std::string_view trimmed(std::string_view text) {
  const bool plain =
      text.empty() || (is_visible_ascii(text.front()) && is_visible_ascii(text.back()));
  return plain ? text : without_outer_blanks(text);
}

/// Full-width letters, digits and signs as ASCII, and unit signs spelled out: "㎡" is "m2".
std::string narrowed(std::string_view text);

/// Lower-case words joined by underscores: "Global (MJ/m²)" is "global_mj_m2".
std::string folded(std::string_view text);

/// In quotes, shortened and without control characters, for a message.
std::string excerpt(std::string_view text);

/// Empty, or a word for "no value": NA, NaN, null, ///, -- and the like.
bool is_missing_word(std::string_view cell);

/// The mark that this cell must have been written with, if its digits tell.
std::optional<DecimalMark> decimal_mark_of(std::string_view cell);

/// A finite number, also with full-width digits, a decimal comma or grouped thousands.
std::optional<double> parse_number(std::string_view cell, DecimalMark mark = DecimalMark::point);
/// Also "7.0", as spreadsheets and data frames write whole numbers.
std::optional<int> parse_integer(std::string_view cell);

/// Decimal degrees, or degrees, minutes and seconds, with a sign or N, S, E or W.
std::optional<double> parse_degrees(std::string_view cell);

}  // namespace sunmesh
