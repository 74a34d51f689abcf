#pragma once

// Looking for words in text, and in lists such as "lat latitude 緯度", where a blank parts them.

#include <algorithm>
#include <optional>
#include <string_view>

namespace sunmesh {

/// `part` is a character or text.
bool has_part(std::string_view text, const auto& part) {
  return text.find(part) != std::string_view::npos;
}

/// From 0.
inline std::optional<int> place_in(std::string_view list, std::string_view word) {
  for (int place = 0; !list.empty(); ++place) {
    const std::string_view next = list.substr(0, list.find(' '));
    if (next == word) return place;
    list.remove_prefix(std::min(next.size() + 1, list.size()));
  }
  return std::nullopt;
}

inline bool is_one_of(std::string_view word, std::string_view list) {
  return place_in(list, word).has_value();
}

}  // namespace sunmesh
