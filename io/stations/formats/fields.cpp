#include "io/stations/formats/fields.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace sunmesh {

std::optional<std::size_t> typical_day(int month, int day) {
  static const auto days_before = [] {
    std::array<int, months_per_year + 1> sums{};
    for (int past = 1; past <= months_per_year; ++past) {
      sums[past] = sums[past - 1] + days_in_month(typical_year, past);
    }
    return sums;
  }();
  if (month < 1 || month > months_per_year || day < 1 ||
      day > days_before[month] - days_before[month - 1]) {
    return std::nullopt;
  }
  return days_before[month - 1] + day - 1;
}

std::string typical_day_name(std::size_t day) {
  const DateTime date =
      to_date_time(to_unix_time({typical_year, 1, static_cast<int>(day) + 1}, 0), 0);
  return fmt::format("{} {}", date.day, month_names[date.month - 1]);
}

std::optional<double> number_in(const RowReader& row, std::size_t cell, Remarks& remarks) {
  const std::string_view text = without_jma_mark(row.cell(cell));
  // No agency groups thousands, so a comma is a decimal mark.
  const bool comma = text.find(',') != std::string_view::npos;
  const auto value = parse_number(text, comma ? DecimalMark::comma : DecimalMark::point);
  // Not -99, which some formats write for -9.9 degrees.
  if (value && std::abs(*value) > 100 && is_missing_number(*value)) return std::nullopt;
  if (value && std::abs(*value) < 1e9) return value;
  if (!is_missing_word(text)) {
    remarks.bad_value(row.origin(),
                      fmt::format("cell {} is {}, which is not a number that it can hold", cell + 1,
                                  excerpt(text)));
  }
  return std::nullopt;
}

std::optional<std::pair<double, double>> degrees_and_minutes(const RowReader& row,
                                                             std::size_t first) {
  const auto angle = [&](std::size_t cell) -> std::optional<double> {
    const std::optional<int> degrees = parse_integer(row.cell(cell));
    const std::optional<double> minutes = parse_number(row.cell(cell + 1));
    if (!degrees || !minutes || std::abs(*minutes) > 60) return std::nullopt;
    const double size = std::abs(*degrees) + std::abs(*minutes) / 60;
    return row.cell(cell).starts_with('-') || *minutes < 0 ? -size : size;
  };
  const std::optional<double> latitude = angle(first);
  const std::optional<double> longitude = angle(first + 2);
  if (!latitude || !longitude) return std::nullopt;
  return std::pair(*latitude, *longitude);
}

std::string joined_cells(const RowReader& row, std::size_t first, std::size_t end) {
  std::string name;
  for (std::size_t cell = first; cell < end; ++cell) {
    if (!row.cell(cell).empty()) name.append(name.empty() ? "" : " ").append(row.cell(cell));
  }
  return name;
}

void require_whole_year(std::size_t hours, const Origin& origin, std::string_view format) {
  if (hours == typical_days * hours_per_day) return;
  throw InputError(origin,
                   fmt::format("a {} file has 8760 hours, and this has {}{}", format, hours,
                               hours < typical_days * hours_per_day ? ": is it cut short?" : ""));
}

bool names_columns(const RowReader& row) {
  return std::ranges::count_if(row.cells(), [](std::string_view cell) {
           return !cell.empty() && !is_digit(cell[0]) &&
                  (find_role(folded(cell)) || find_element(folded(cell)));
         }) >= 3;
}

}  // namespace sunmesh
