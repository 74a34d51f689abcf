#pragma once

// "Did you mean ...?" for a mistyped name.

#include <string_view>
#include <vector>

namespace sunmesh {

/// The candidate that `word` is most likely a slip for. Of dotted names, one with the same last
/// part wins: the key is right and the section wrong.
std::string_view nearest_word(std::string_view word,
                              const std::vector<std::string_view>& candidates);

}  // namespace sunmesh
