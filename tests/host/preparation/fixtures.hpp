#pragma once

#include <functional>
#include <sstream>

#include "host/preparation/series_tools.hpp"
#include "host/stations/tally.hpp"
#include "io/stations/read_stations.hpp"
#include "io/stations/write_table.hpp"
#include "tests/support/support.hpp"

namespace sunmesh::test {

inline constexpr Location tokyo{35.6917, 139.75};

inline Series steps_from(const DateTime& start, int step_s, std::size_t size) {
  return {.start = to_unix_time(start, jst), .step_s = step_s, .size = size, .utc_offset_s = jst};
}

inline Column column_of(const Series& series, const std::function<double(std::size_t)>& value) {
  Column column;
  for (std::size_t step = 0; step < series.size; ++step)
    column.values.push_back(static_cast<float>(value(step)));
  return column;
}

inline void fill(Series& series, Element element, const std::function<double(std::size_t)>& value) {
  series.columns[element] = column_of(series, value);
}

inline Station station_with(Series series, std::string id = "a", Location at = tokyo) {
  return {.id = std::move(id),
          .latitude = at.latitude,
          .longitude = at.longitude,
          .series = std::move(series)};
}

inline std::string table_of(const std::vector<Station>& stations,
                            Resolution resolution = Resolution::series) {
  std::ostringstream text;
  write_table(text, stations, resolution);
  return text.str();
}

inline Station read_one(const std::string& path, ReadScope scope = ReadScope::everything) {
  return read_stations(config_of({"stations.paths=" + path}), scope).stations.at(0);
}

inline double sum_of(const Column& column) {
  double sum = 0;
  for (const float value : column.values) sum += is_missing(value) ? 0 : value;
  return sum;
}

/// A number from 0 to 1 that depends on `index` alone and has no pattern that matters here.
inline double scattered(std::size_t index) {
  const double turns = 43758.5453 * std::sin(12.9898 * static_cast<double>(index + 1));
  return turns - std::floor(turns);
}

}  // namespace sunmesh::test
