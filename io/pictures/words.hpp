#pragma once

// The phrases of pictures and reports in each language. The English phrase is its own key.

#include <fmt/format.h>

#include <string>
#include <string_view>

#include "host/products/product.hpp"

namespace sunmesh {

/// A phrase that has no translation, such as a name, stays as it is.
std::string translated(std::string_view english, Language language);

/// `english` is one of our own phrases, with {} for each value.
template <class... Values>
std::string say(Language language, std::string_view english, const Values&... values) {
  return fmt::format(fmt::runtime(translated(english, language)), values...);
}

std::string title_of(const MapSpec& map, Language language);

/// "en" or "ja".
inline std::string_view code_of(Language language) {
  return language == Language::ja ? "ja" : "en";
}

}  // namespace sunmesh
