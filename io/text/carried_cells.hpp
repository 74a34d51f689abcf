#pragma once

// The user's own columns, carried into a table of ours.

#include <string>
#include <string_view>
#include <vector>

#include "base/csv.hpp"

namespace sunmesh {

/// As text, but for a negative number, which is no formula and needs no guard.
void add_carried(CsvWriter& table, std::string_view cell);

/// `name`, with `prefix` before it as often as it takes to differ from the columns in `taken`.
std::string unused_name(std::string name, const std::vector<std::string>& taken,
                        std::string_view prefix);

}  // namespace sunmesh
