#include "io/stations/options.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "io/stations/clocks.hpp"
#include "io/stations/columns.hpp"

namespace sunmesh {
namespace {

void read_zone(const Config& config, ReadOptions& options) {
  const std::optional<std::string>& zone = config.stations.utc_offset;
  if (!zone) return;
  if (const auto hours = to_number(*zone)) {
    options.utc_offset_s = utc_offset_seconds(*hours);
    return;
  }
  options.zone = find_zone(*zone);
  if (options.zone == nullptr) {
    config.refuse(config.stations.utc_offset,
                  "is " + excerpt(*zone) +
                      ", but must be hours ahead of UTC, such as 5.5, or a "
                      "zone's name, such as \"Europe/Berlin\"");
  }
}

void read_clock_shifts(const Config& config, ReadOptions& options) {
  constexpr int most_minutes = 24 * 60;
  for (const std::string& entry : config.stations.clock_shift) {
    const std::size_t equals = entry.rfind('=');
    const std::string station(equals == entry.npos ? "" : trimmed(entry.substr(0, equals)));
    const std::string shift(trimmed(entry.substr(equals + 1)));
    const std::optional<int> minutes = parse_integer(shift);
    if (minutes ? *minutes < -most_minutes || *minutes > most_minutes : shift != "auto") {
      config.refuse(config.stations.clock_shift,
                    "has " + excerpt(entry) +
                        ", but takes whole minutes up to a day, or \"auto\", alone or after a "
                        "station's id: [\"47662=-30\", \"site2=auto\"]");
    }
    options.clock_shifts[station] = {minutes};
  }
}

void read_columns(const Config& config, ReadOptions& options) {
  options.bare_unit = folded(config.stations.unit.value_or(""));
  if (!options.bare_unit.empty() && !find_unit(Element::global, options.bare_unit)) {
    config.refuse(config.stations.unit,
                  "must be a unit such as W/m2, Wh/m2, MJ/m2, 0.01MJ/m2, kcal/m2, "
                  "MJ/m2/day, kWh/m2/day or MJ/m2/month");
  }
  for (const std::string& entry : config.stations.columns) {
    const std::size_t equals = entry.rfind('=');
    if (equals == std::string::npos) {
      config.refuse(config.stations.columns,
                    "must be a list such as [\"Rad=global_mj_m2\", \"T2=ignore\"]");
    }
    options.meanings.emplace_back(folded(entry.substr(0, equals)), entry.substr(equals + 1));
  }
}

}  // namespace

bool is_usable_step(std::int64_t step_s) {
  return seconds_per_hour % step_s == 0 ||
         (step_s % seconds_per_hour == 0 && seconds_per_day % step_s == 0);
}

bool ReadOptions::excludes(std::string_view station) const {
  assert(std::ranges::is_sorted(exclude));
  return std::binary_search(exclude.begin(), exclude.end(), station);
}

const ClockShift* ReadOptions::clock_shift_of(const std::string& station) const {
  const auto found = clock_shifts.find(clock_shifts.contains(station) ? station : "");
  return found == clock_shifts.end() ? nullptr : &found->second;
}

bool ReadOptions::wants(Element element) const {
  return scope != ReadScope::for_maps || (wind_speed && element == Element::wind_speed) ||
         (element != Element::wind_speed && element != Element::wind_direction &&
          element < Element::relative_humidity);
}

ReadOptions read_options(const Config& config, ReadScope scope) {
  ReadOptions options{config.stations, scope};
  options.wind_speed = config.output.asks_for(ExtraMap::pv) ||
                       config.site.table == SiteTable::summary || config.series.regions;

  std::ranges::sort(options.exclude);
  read_zone(config, options);
  read_clock_shifts(config, options);
  if (options.step_seconds && !is_usable_step(*options.step_seconds)) {
    config.refuse(config.stations.step_seconds,
                  "must divide an hour, or be whole hours that divide a day");
  }
  read_columns(config, options);
  if (options.latitude.has_value() != options.longitude.has_value()) {
    config.refuse(options.latitude ? config.stations.latitude : config.stations.longitude,
                  "needs both stations.latitude and stations.longitude");
  }
  return options;
}

std::vector<std::filesystem::path> station_paths(const Config& config) {
  std::vector<std::filesystem::path> paths = config.stations.paths;
  if (paths.empty())
    throw InputError(
        "no station files: give --stations PATH or stations.paths, or for maps a --background");
  return paths;
}

}  // namespace sunmesh
