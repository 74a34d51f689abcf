#include "host/preparation/series_tools.hpp"

#include <algorithm>

#include "host/stations/tally.hpp"
#include "host/stations/totals.hpp"

namespace sunmesh {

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
  Series part;
  part.start = start;
  part.step_s = series.step_s;
  part.size = size;
  part.typical = series.typical;
  part.source_years = series.source_years;
  part.utc_offset_s = series.utc_offset_s;
  for (std::size_t e = 0; e < element_count; ++e) {
    part.columns.all[e] = column_during(series.columns.all[e], series, start, size);
  }
  for (const auto& [name, column] : series.extras) {
    part.extras[name] = column_during(column, series, start, size);
  }
  return part;
}

Series overlay(const Series& first, const Series& second) {
  const UnixTime start =
      first.start +
      std::min<std::int64_t>(step_at(first, second.start + second.step_s / 2), 0) * first.step_s;
  const auto size =
      static_cast<std::size_t>((std::max(first.end(), second.end()) - start) / first.step_s);
  Series both = series_during(first, start, size);
  const Series under = series_during(second, start, size);
  const auto fill = [&](Column& column, const Column& from) {
    for (std::size_t step = 0; step < from.values.size(); ++step) {
      if (is_missing(column.at(step))) set_reading(column, size, step, reading_at(from, step));
    }
  };
  for (std::size_t e = 0; e < element_count; ++e) fill(both.columns.all[e], under.columns.all[e]);
  for (const auto& [name, column] : under.extras) fill(both.extras[name], column);
  return both;
}

Series on_the_hour(const Series& hours) {
  const UnixTime late_s =
      (hours.start - start_of_day(hours.start, hours.utc_offset_s)) % seconds_per_hour;
  if (late_s == 0) return hours;
  Series moved = series_during(hours, hours.start, hours.size + 1);
  moved.start -= late_s;
  const double earlier_share = static_cast<double>(late_s) / seconds_per_hour;
  const auto move = [&](Column& column, const Column& from, bool blend) {
    for (std::size_t step = 0; step < column.values.size(); ++step) {
      const double later = from.at(std::min(step, hours.size - 1));
      const double earlier = from.at(std::max<std::size_t>(step, 1) - 1);
      set_reading(column, moved.size, step,
                  {static_cast<float>(blend ? std::lerp(later, earlier, earlier_share) : earlier),
                   Flag::estimated});
    }
  };
  for (std::size_t e = 0; e < element_count; ++e) {
    move(moved.columns.all[e], hours.columns.all[e],
         static_cast<Element>(e) != Element::wind_direction);
  }
  for (const auto& [name, column] : hours.extras) move(moved.extras[name], column, true);
  return moved;
}

double median_of(std::vector<double> values) {
  if (values.empty()) return missing_value;
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

}  // namespace sunmesh
