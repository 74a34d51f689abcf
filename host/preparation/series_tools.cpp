#include "host/preparation/series_tools.hpp"

#include <algorithm>

#include "host/stations/tally.hpp"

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
  part.utc_offset_s = series.utc_offset_s;
  for (std::size_t e = 0; e < element_count; ++e) {
    part.columns.all[e] = column_during(series.columns.all[e], series, start, size);
  }
  for (const auto& [name, column] : series.extras) {
    part.extras[name] = column_during(column, series, start, size);
  }
  return part;
}

double median_of(std::vector<double> values) {
  if (values.empty()) return missing_value;
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

}  // namespace sunmesh
