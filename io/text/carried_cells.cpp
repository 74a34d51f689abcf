#include "io/text/carried_cells.hpp"

#include <algorithm>
#include <charconv>
#include <memory>

#include "io/text/cells.hpp"

namespace sunmesh {

void add_carried(CsvWriter& table, std::string_view cell) {
  double value = 0;
  const char* const start = std::to_address(cell.begin());
  const char* const end = start + cell.size();
  const auto [stop, error] = std::from_chars(start, end, value);
  const bool negative =
      cell.starts_with('-') && stop == end && error == std::errc() && std::isfinite(value);
  negative ? table.number(value) : table.text(cell);
}

std::string unused_name(std::string name, const std::vector<std::string>& taken,
                        std::string_view prefix) {
  while (std::ranges::count(taken, folded(name), folded) > 0) name.insert(0, prefix);
  return name;
}

}  // namespace sunmesh
