#include "io/stations/formats/fields.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace sunmesh {
namespace {

/// For a cell such as 1,013: the decimal mark of the other numbers in its row, if they show one.
std::optional<DecimalMark> mark_beside(std::string_view text, const RowReader& row) {
  const char sign = text.size() > 4 && text[0] != '0' ? text[text.size() - 4] : ' ';
  if (sign != ',' && (sign != '.' || row.delimiter() == ',')) return std::nullopt;
  for (const std::string_view other : row.cells()) {
    if (const std::optional<DecimalMark> mark = decimal_mark_of(other)) return mark;
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::size_t> typical_day(int month, int day) {
  static constexpr std::array days_before = {0,   31,  59,  90,  120, 151, 181,
                                             212, 243, 273, 304, 334, 365};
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

std::optional<double> parse_ungrouped(std::string_view cell) {
  return parse_number(cell, has_part(cell, ',') ? DecimalMark::comma : DecimalMark::point);
}

std::optional<double> number_in(const RowReader& row, std::size_t cell, Remarks& remarks) {
  const std::string_view text = without_jma_mark(row.cell(cell));
  const std::optional<DecimalMark> mark = mark_beside(text, row);
  const std::optional<double> value = mark ? parse_number(text, *mark) : parse_ungrouped(text);
  // Not -99, which some formats write for -9.9 degrees.
  if (value && std::abs(*value) > 100 && is_missing_number(*value)) return std::nullopt;
  if (value && std::abs(*value) < 1e9) return value;
  if (!is_missing_word(text)) {
    remarks.bad_value(row.origin(), "cell {} is {}, which is not a number that it can hold",
                      cell + 1, excerpt(text));
  }
  return std::nullopt;
}

bool is_negative_angle(std::string_view degrees) {
  const std::string text = narrowed(degrees);
  return text.starts_with('-') || text.find_first_of("SW") != text.npos ||
         parse_degrees(text).value_or(0) < 0;
}

std::optional<Location> degrees_and_minutes(const RowReader& row, std::size_t first) {
  const auto angle = [&](std::size_t cell) -> std::optional<double> {
    const std::optional<int> degrees = row.integer(cell);
    const std::optional<double> minutes = row.number(cell + 1);
    if (!degrees || !minutes || std::abs(*minutes) > 60) return std::nullopt;
    const double size = std::abs(*degrees) + std::abs(*minutes) / 60;
    return is_negative_angle(row.cell(cell)) || *minutes < 0 ? -size : size;
  };
  const std::optional<double> latitude = angle(first);
  const std::optional<double> longitude = angle(first + 2);
  if (!latitude || !longitude) return std::nullopt;
  return Location{*latitude, *longitude};
}

bool is_nedo_heading(const RowReader& row, std::size_t id_cell) {
  const std::size_t count = row.filled();
  return count >= id_cell + 7 && row.integer(id_cell) && !row.number(id_cell + 1) &&
         degrees_and_minutes(row, count - 5) && row.number(count - 1);
}

Mention& add_nedo_station(const RowReader& heading, std::size_t id_cell, Source source,
                          Findings& findings) {
  Mention& station = findings.add(std::make_shared<Source>(std::move(source)),
                                  station_id_of(heading.cell(id_cell)), heading.line());
  const std::size_t position = heading.filled() - 5;
  station.name = joined_cells(heading, id_cell + 1, position);
  station.elevation_m = heading.number(position + 4);
  findings.place(station, *degrees_and_minutes(heading, position));
  return station;
}

std::optional<std::size_t> find_cell(std::span<const std::string_view> header,
                                     std::string_view names) {
  const auto found = std::ranges::find_if(
      header, [&](std::string_view cell) { return is_one_of(folded(cell), names); });
  if (found == header.end()) return std::nullopt;
  return found - header.begin();
}

std::string joined_cells(const RowReader& row, std::size_t first, std::size_t end) {
  std::string name;
  for (std::size_t cell = first; cell < end; ++cell) {
    if (!row.cell(cell).empty()) name.append(name.empty() ? "" : " ").append(row.cell(cell));
  }
  return name;
}

void require_whole_year(std::size_t hours, const RowReader& rows, std::string_view format) {
  if (hours == typical_days * hours_per_day) return;
  rows.refuse("a {} file has 8760 hours, and this has {}{}", format, hours,
              hours < typical_days * hours_per_day ? ": is it cut short?" : "");
}

bool names_columns(const RowReader& row) {
  return std::ranges::count_if(row.cells(), [](std::string_view cell) {
           return !cell.empty() && !is_digit(cell[0]) &&
                  (find_role(folded(cell)) || find_element(folded(cell)));
         }) >= 3;
}

}  // namespace sunmesh
