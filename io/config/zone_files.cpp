#include "io/config/zone_files.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "io/stations/columns.hpp"
#include "io/text/cells.hpp"
#include "io/text/delimited.hpp"
#include "io/text/encoding.hpp"

namespace sunmesh {
namespace {

constexpr std::array<std::string_view, 6> coefficient_columns = {
    "zone", "month", "constant", "sunshine", "noon_altitude", "snow"};

using ColumnPlaces = std::array<std::size_t, coefficient_columns.size()>;

ColumnPlaces find_columns(const RowReader& header) {
  ColumnPlaces places{};
  for (std::size_t i = 0; i < places.size(); ++i) {
    const auto found = std::ranges::find(header.cells(), coefficient_columns[i], folded);
    if (found == header.cells().end()) {
      throw InputError(header.origin(),
                       fmt::format("has no column {}. The columns are {}", coefficient_columns[i],
                                   fmt::join(coefficient_columns, ", ")));
    }
    places[i] = static_cast<std::size_t>(found - header.cells().begin());
  }
  return places;
}

NedoLine line_of(const RowReader& row, const ColumnPlaces& places) {
  const auto number = [&](std::size_t column) {
    const std::string_view cell = row.cell(places[column]);
    const std::optional<double> value = parse_number(cell);
    if (!value || std::abs(*value) > 10) {
      throw InputError(row.origin(), fmt::format("{} is {}, but must be a number from -10 to 10",
                                                 coefficient_columns[column], excerpt(cell)));
    }
    return *value;
  };
  // NEDO's tables have no snow term in summer.
  return {number(2), number(3), number(4), row.cell(places[5]).empty() ? 0 : number(5)};
}

}  // namespace

int read_zone(std::string_view text, const Origin& origin) {
  if (const std::optional<int> zone = parse_zone(text)) return *zone;
  throw InputError(origin,
                   fmt::format("the zone is {}, but must be 1 to 5 or I to V", excerpt(text)));
}

ZoneCoefficients read_zone_coefficients(const std::filesystem::path& file) {
  const std::string text = read_text_file(file);
  RowReader rows(text, guess_delimiter(text), file);
  if (!rows.next()) throw InputError({file}, "is empty");
  const ColumnPlaces places = find_columns(rows);
  std::map<int, ZoneLines> lines;
  std::map<int, std::array<bool, months_per_year>> seen;
  while (rows.next()) {
    const int zone = read_zone(rows.cell(places[0]), rows.origin());
    const int month = parse_integer(rows.cell(places[1])).value_or(0);
    if (month < 1 || month > months_per_year) {
      throw InputError(rows.origin(), fmt::format("month is {}, but must be 1 to 12",
                                                  excerpt(rows.cell(places[1]))));
    }
    if (std::exchange(seen[zone][month - 1], true)) {
      throw InputError(rows.origin(),
                       fmt::format("zone {} has {} twice", zone, month_names[month - 1]));
    }
    lines[zone][month - 1] = line_of(rows, places);
  }
  if (lines.empty()) throw InputError({file}, "has no coefficients below its header");
  for (const auto& [zone, months] : seen) {
    if (const auto* lacking = std::ranges::find(months, false); lacking != months.end()) {
      throw InputError({file}, fmt::format("zone {} has no row for {}", zone,
                                           month_names[lacking - months.begin()]));
    }
  }
  return {lines};
}

}  // namespace sunmesh
