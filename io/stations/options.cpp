#include "io/stations/options.hpp"

#include <algorithm>
#include <cmath>

#include "io/stations/clocks.hpp"
#include "io/stations/columns.hpp"

namespace sunmesh {
namespace {

const Key paths_key{"stations.paths"};
const Key exclude_key{"stations.exclude"};
const Key on_error_key{"stations.on_error"};
const Key on_duplicate_key{"stations.on_duplicate"};
const Key check_clock_key{"stations.check_clock"};
const Key utc_offset_key{"stations.utc_offset"};
const Key clock_shift_key{"stations.clock_shift"};
const Key time_label_key{"stations.time_label"};
const Key step_key{"stations.step_seconds"};
const Key date_order_key{"stations.date_order"};
const Key decimal_key{"stations.decimal"};
const Key encoding_key{"stations.encoding"};
const Key unit_key{"stations.unit"};
const Key columns_key{"stations.columns"};
const Key metpv_year_key{"stations.metpv_year"};
const Key prefer_key{"stations.prefer"};
const Key id_key{"stations.id"};
const Key latitude_key{"stations.latitude"};
const Key longitude_key{"stations.longitude"};
const Key elevation_key{"stations.elevation_m"};

template <class Enum>
std::optional<Enum> choice_if_given(const Settings& settings, const Key& key,
                                    const std::vector<std::string_view>& choices) {
  return settings.has(key) ? std::optional(settings.choice_as<Enum>(key, choices)) : std::nullopt;
}

void read_zone(const Settings& settings, ReadOptions& options) {
  const std::optional<std::string> zone = settings.text(utc_offset_key);
  if (!zone) return;
  if (parse_number(*zone)) {
    options.utc_offset_s = utc_offset_seconds(*settings.number(utc_offset_key, {-12, 14}));
    return;
  }
  options.zone = find_zone(*zone);
  if (options.zone == nullptr) {
    settings.refuse(utc_offset_key, "is " + excerpt(*zone) +
                                        ", but must be hours ahead of UTC, such as 5.5, or a "
                                        "zone's name, such as \"Europe/Berlin\"");
  }
}

void read_clock_shifts(const Settings& settings, ReadOptions& options) {
  constexpr int most_minutes = 24 * 60;
  for (const std::string& entry : settings.texts(clock_shift_key)) {
    const std::size_t equals = entry.rfind('=');
    const std::string station(equals == entry.npos ? "" : trimmed(entry.substr(0, equals)));
    const std::string shift(trimmed(entry.substr(equals + 1)));
    const std::optional<int> minutes = parse_integer(shift);
    if (minutes ? *minutes < -most_minutes || *minutes > most_minutes : shift != "auto") {
      settings.refuse(clock_shift_key,
                      "has " + excerpt(entry) +
                          ", but takes whole minutes up to a day, or \"auto\", alone or after a "
                          "station's id: [\"47662=-30\", \"site2=auto\"]");
    }
    options.clock_shifts[station] = {minutes};
  }
}

void read_clock(const Settings& settings, ReadOptions& options) {
  read_zone(settings, options);
  read_clock_shifts(settings, options);
  options.time_label =
      choice_if_given<TimeLabel>(settings, time_label_key, {"end", "start", "mid"});
  options.step_s = settings.integer(step_key, {1, seconds_per_day / 2.0});
  if (options.step_s && !is_usable_step(*options.step_s)) {
    settings.refuse(step_key, "must divide an hour, or be whole hours that divide a day");
  }
  options.date_order = settings.choice_as<DateOrder>(date_order_key, {"auto", "dmy", "mdy", "ymd"});
  options.check_clock = settings.flag_or(check_clock_key, true);
}

void read_columns(const Settings& settings, ReadOptions& options) {
  options.decimal = choice_if_given<DecimalMark>(settings, decimal_key, {"point", "comma"});
  options.encoding = settings.text(encoding_key).value_or("");
  options.unit = folded(settings.text(unit_key).value_or(""));
  if (!options.unit.empty() && !find_unit(Element::global, options.unit)) {
    settings.refuse(unit_key,
                    "must be a unit such as W/m2, Wh/m2, MJ/m2, 0.01MJ/m2, kcal/m2, "
                    "MJ/m2/day, kWh/m2/day or MJ/m2/month");
  }
  for (const std::string& entry : settings.texts(columns_key)) {
    const std::size_t equals = entry.rfind('=');
    if (equals == std::string::npos) {
      settings.refuse(columns_key, "must be a list such as [\"Rad=global_mj_m2\", \"T2=ignore\"]");
    }
    options.columns.emplace_back(folded(entry.substr(0, equals)), entry.substr(equals + 1));
  }
}

}  // namespace

bool is_usable_step(std::int64_t step_s) {
  return seconds_per_hour % step_s == 0 ||
         (step_s % seconds_per_hour == 0 && seconds_per_day % step_s == 0);
}

bool ReadOptions::excludes(std::string_view station) const {
  return std::binary_search(exclude.begin(), exclude.end(), station);
}

const ClockShift* ReadOptions::clock_shift_of(const std::string& station) const {
  const auto found = clock_shifts.find(clock_shifts.contains(station) ? station : "");
  return found == clock_shifts.end() ? nullptr : &found->second;
}

bool ReadOptions::wants(Element element) const {
  return scope != ReadScope::for_maps ||
         (element != Element::wind_speed && element != Element::wind_direction &&
          element < Element::relative_humidity);
}

ReadOptions read_options(const Settings& settings, ReadScope scope) {
  ReadOptions options;
  options.scope = scope;
  options.exclude = settings.texts(exclude_key);
  std::ranges::sort(options.exclude);
  options.skip_bad_values = settings.choice(on_error_key, {"stop", "skip"}) == "skip";
  options.on_duplicate =
      settings.choice_as<OnDuplicate>(on_duplicate_key, {"error", "first", "last", "mean"});
  read_clock(settings, options);
  read_columns(settings, options);
  options.metpv_year =
      choice_if_given<MetpvYear>(settings, metpv_year_key, {"average", "sunny", "dull"});
  options.prefer = settings.texts(prefer_key);
  options.id = settings.text(id_key);
  options.latitude = settings.number(latitude_key, {-90, 90});
  options.longitude = settings.number(longitude_key, {-180, 180});
  options.elevation_m = settings.number(elevation_key, {-500, 9000});
  if (options.latitude.has_value() != options.longitude.has_value()) {
    settings.refuse(options.latitude ? latitude_key : longitude_key,
                    "needs both stations.latitude and stations.longitude");
  }
  return options;
}

std::vector<std::filesystem::path> station_paths(const Settings& settings) {
  std::vector<std::filesystem::path> paths = settings.paths(paths_key);
  if (paths.empty()) throw InputError("no station files: give --stations PATH or stations.paths");
  return paths;
}

}  // namespace sunmesh
