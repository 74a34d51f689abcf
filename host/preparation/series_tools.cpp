#include "host/preparation/series_tools.hpp"

#include <algorithm>
#include <cassert>
#include <chrono>

#include "host/stations/tally.hpp"

namespace sunmesh {

std::vector<Column*> columns_of(Series& series) {
  std::vector<Column*> columns;
  columns.reserve(element_count + series.extras.size());
  for (Column& column : series.columns.all) columns.push_back(&column);
  for (auto& [name, column] : series.extras) columns.push_back(&column);
  return columns;
}

Series empty_series(const Series& like, UnixTime start, int step_s, std::size_t size) {
  return {start, step_s, size, like.utc_offset_s, like.typical, like.source_years};
}

std::size_t weekday_of(const DateTime& date) {
  const std::chrono::sys_days day = std::chrono::year(date.year) / date.month / date.day;
  return std::chrono::weekday(day).c_encoding();
}

std::int64_t step_at(const Series& series, UnixTime time) {
  return static_cast<std::int64_t>(
      std::floor(static_cast<double>(time - series.start) / series.step_s));
}

Column column_during(const Column& column, const Series& series, UnixTime start, std::size_t size) {
  Column part;
  if (column.empty()) return part;
  const std::int64_t first = step_at(series, start + series.step_s / 2);
  for (std::size_t step = 0; step < size; ++step) {
    const std::int64_t from = first + static_cast<std::int64_t>(step);
    set_reading(part, size, step,
                from < 0 ? Reading{} : reading_at(column, static_cast<std::size_t>(from)));
  }
  return part;
}

Series series_during(const Series& series, UnixTime start, std::size_t size) {
  Series part = empty_series(series, start, series.step_s, size);
  for_each_column(part, series, [&](Column& column, const Column& whole) {
    column = column_during(whole, series, start, size);
  });
  return part;
}

Series overlay(const Series& first, const Series& second) {
  assert(first.step_s == second.step_s);
  const UnixTime start =
      first.start +
      std::min<std::int64_t>(step_at(first, second.start + second.step_s / 2), 0) * first.step_s;
  const auto size =
      static_cast<std::size_t>((std::max(first.end(), second.end()) - start) / first.step_s);
  Series both = series_during(first, start, size);
  for_each_column(both, series_during(second, start, size),
                  [&](Column& column, const Column& from) {
                    for (std::size_t step = 0; step < from.values.size(); ++step) {
                      if (is_missing(column.at(step)))
                        set_reading(column, size, step, reading_at(from, step));
                    }
                  });
  return both;
}

std::size_t known_steps(const Column& column) {
  return column.values.size() - std::ranges::count_if(column.values, is_missing);
}

double interpolated(const Column& column, std::size_t step, std::size_t longest_gap) {
  // Before the first step, an index wraps round to beyond the last, where all is missing.
  const auto distance = [&](int sign) {
    std::size_t steps = 1;
    while (steps <= longest_gap && is_missing(column.at(step + sign * steps))) ++steps;
    return steps;
  };
  const std::size_t back = distance(-1);
  const std::size_t ahead = distance(1);
  if (back + ahead - 1 > longest_gap) return missing_value;
  return std::lerp(column.at(step - back), column.at(step + ahead),
                   static_cast<double>(back) / static_cast<double>(back + ahead));
}

}  // namespace sunmesh
