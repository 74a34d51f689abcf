#include "io/stations/findings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <functional>
#include <iterator>

namespace sunmesh {

std::int64_t Progression::at(std::size_t index) const {
  for (const Run& run : runs_) {
    if (index < run.count) return run.at(index);
    index -= run.count;
  }
  return 0;
}

std::optional<std::size_t> Progression::find(std::int64_t value) const {
  std::size_t before = 0;
  for (const Run& run : runs_) {
    const auto index = static_cast<std::size_t>(run.step == 0 ? 0 : (value - run.first) / run.step);
    if (index < run.count && run.at(index) == value) return before + index;
    before += run.count;
  }
  return std::nullopt;
}

Origin Fragment::origin(const FragmentColumn& column, std::size_t row) const {
  const std::int64_t line =
      column.day_lines.size() > 0 ? column.day_lines.at(row / hours_per_day) : lines.at(row);
  return {source->file, static_cast<std::size_t>(line)};
}

Mention& Findings::add(std::shared_ptr<const Source> source, std::string_view id,
                       std::size_t line) {
  check_station_count(mentions.size() + 1, {source->file, line});
  Mention& station = mentions.emplace_back();
  station.id = id;
  station.line = line;
  station.rows.source = source;
  station.source = std::move(source);
  return station;
}

void Findings::place(Mention& station, Location position) {
  const auto [latitude, longitude] = position;
  if (std::abs(latitude) <= 90 && longitude >= -180 && longitude <= 360) {
    station.latitude = latitude;
    station.longitude = longitude > 180 ? longitude - 360 : longitude;
  } else if (!options.excludes(station.id)) {
    const bool swapped = std::abs(longitude) <= 90 && std::abs(latitude) <= 180;
    remarks.bad_value(station.origin(),
                      "latitude {:g} and longitude {:g} of station {} are not on the Earth. {}",
                      latitude, longitude, station.id,
                      swapped ? "Are latitude and longitude swapped?" : "Both must be in degrees");
  }
}

void Findings::append(Findings other) {
  std::ranges::move(other.mentions, std::back_inserter(mentions));
  for (const auto list : {&Remarks::skipped, &Remarks::notes, &Remarks::warnings}) {
    std::ranges::move(other.remarks.*list, std::back_inserter(remarks.*list));
  }
}

void check_station_count(std::size_t count, const Origin& origin) {
  if (count > max_stations) {
    throw InputError(origin, fmt::format("more stations than the limit of {}", max_stations));
  }
}

std::string station_id_of(std::string_view cell) {
  std::string id = narrowed(without_formula_guard(cell));
  const std::optional<int> number = parse_integer(id);
  if (number < 0 || id.find_first_not_of("0123456789,. ") != std::string::npos) return id;
  if (id.ends_with(".0")) id.resize(id.size() - 2);
  if (!has_part(id, '.') && *number >= 1000) std::erase_if(id, std::not_fn(is_digit));
  return id;
}

std::string default_station_id(const std::string& file, const ReadOptions& options) {
  std::filesystem::path name = file_name(file);
  // "site.2020.csv.gz" is "site.2020".
  while (name.has_extension() && !is_digit(name.extension().string()[1])) name = name.stem();
  return options.id.value_or(name.string());
}

void set_typical_hours(Fragment& rows, std::optional<int> utc_offset_s) {
  rows.utc_offset_s = utc_offset_s;
  rows.local_clock = !utc_offset_s;
  rows.times = Progression({to_unix_time({typical_year, 1, 1, 1}, utc_offset_s.value_or(0)),
                            seconds_per_hour, typical_days * hours_per_day});
}

void refuse_without_zone(const Origin& origin) {
  throw InputError(
      origin,
      "the time has no zone. Set stations.utc_offset to the hours that its clock is ahead of UTC "
      "(9 in Japan) or to its zone's name (\"Europe/Berlin\"), or give each station's in a column "
      "utc_offset beside its position");
}

}  // namespace sunmesh
