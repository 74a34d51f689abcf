#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>

#include "base/parallel.hpp"
#include "base/transformed.hpp"
#include "host/background/node_records.hpp"
#include "host/stations/station_sun.hpp"

namespace sunmesh {
namespace {

using ByNode = std::vector<std::vector<float>>;

/// Satellites miss single scans, and see little of a low sun.
constexpr int longest_hole_s = 3 * seconds_per_hour;
constexpr double low_sun_w_m2 = 240;
constexpr double telling_sun_w_m2 = 50;

std::vector<Node> chosen(const Background& background, std::span<const std::uint32_t> nodes) {
  return transformed(nodes, [&](auto node) { return background.nodes()[node]; });
}

/// A variable at the middle of each step, linear between its own layers.
ByNode at_steps(const Track& track, std::span<const Location> places, const Series& steps) {
  const std::vector<Layer>& layers = track.layers();
  const std::size_t first = std::max(track.layer_at(steps.start), track.first_layer() + 1) - 1;
  const std::size_t end = std::min(track.layer_at(steps.end()) + 2, layers.size());
  struct Between {
    std::size_t before, after;
    float share;  ///< NaN outside the layers.
  };
  std::vector<Between> between(steps.size, {0, 0, missing_value});
  for (std::size_t step = 0, before = first; step < steps.size && first < end; ++step) {
    const UnixTime time = steps.step_start(step) + steps.step_s / 2;
    while (before + 1 < end && layers[before + 1].middle() <= time) ++before;
    const Layer& own = layers[before];
    if (before + 1 < end && own.middle() < time && own.end == layers[before + 1].start) {
      between[step] = {before - first, before + 1 - first,
                       static_cast<float>(time - own.middle()) /
                           static_cast<float>(layers[before + 1].middle() - own.middle())};
    } else if (std::abs(time - own.middle()) <= own.end - own.start) {
      between[step] = {before - first, before - first, 0};
    }
  }
  ByNode values = track.read(places, std::min(first, end - 1), end);
  parallel_for(values.size(), [&](std::size_t node) {
    std::vector<float> moved(steps.size, missing_value);
    const std::vector<float>& own = values[node];
    for (std::size_t step = 0; step < steps.size; ++step) {
      const auto [before, after, share] = between[step];
      if (!is_missing(share)) moved[step] = own[before] + share * (own[after] - own[before]);
    }
    values[node] = std::move(moved);
  });
  return values;
}

void read_wind(const BackgroundRecord& record, bool with_direction, std::span<Station> stations) {
  const Track* east = record.find(VariableRole::wind_east);
  const Track* north = record.find(VariableRole::wind_north);
  if (east == nullptr || north == nullptr) return;
  const ByNode eastward = at_steps(*east, locations_of(stations), *stations[0].series);
  const ByNode northward = at_steps(*north, locations_of(stations), *stations[0].series);
  parallel_for(stations.size(), [&](std::size_t node) {
    const auto combine = [&](Element element, const auto& of) {
      std::vector<float>& values = stations[node].series->columns[element].values;
      values.resize(eastward[node].size());
      std::ranges::transform(eastward[node], northward[node], values.begin(), of);
    };
    combine(Element::wind_speed, [](float u, float v) { return std::sqrt(u * u + v * v); });
    if (!with_direction) return;
    combine(Element::wind_direction,
            [](float u, float v) { return static_cast<float>(180 + degrees(std::atan2(u, v))); });
  });
}

/// The clearness of the nearest usable step within a day to either side, weighted by nearness. NaN
/// without one.
double clearness_around(std::span<const float> global, std::span<const StepSun> sun,
                        std::ptrdiff_t step, int steps_per_day) {
  Mean clearness;
  for (const std::ptrdiff_t direction : {-1, 1}) {
    for (int apart = 1; apart <= steps_per_day; ++apart) {
      const std::ptrdiff_t other = step + direction * apart;
      if (other < 0 || other >= std::ssize(global)) break;
      const double top = sun[other].horizontal();
      if (is_missing(global[other]) || top <= telling_sun_w_m2) continue;
      clearness.add(global[other] / top, 1.0 / apart);
      break;
    }
  }
  return clearness.value();
}

bool is_no_light(float w_m2) {
  return !(w_m2 > -50);
}

bool has_dark_day(const Series& series) {
  return !std::ranges::search_n(series.columns[Element::global].values,
                                seconds_per_day / series.step_s, 0.0F, std::less_equal())
              .empty();
}

/// Some files hold -999, or days of 0, where they have no value.
void blank_marks(Series& series, std::span<const StepSun> sun) {
  const bool zeros_are_marks = has_dark_day(series);
  for (std::size_t step = 0; step < series.size; ++step) {
    const float global = series.columns[Element::global].values[step];
    const bool false_night =
        zeros_are_marks && global <= 0 && sun[step].horizontal() > low_sun_w_m2;
    if (!is_no_light(global) && !false_night) continue;
    for (const Element element : {Element::global, Element::diffuse, Element::dni}) {
      if (!series.columns[element].empty()) series.columns[element].values[step] = missing_value;
    }
  }
}

/// `layers` are those of the steps. Returns the daylight steps filled.
std::size_t fill_holes(Station& node, std::span<const Layer> layers,
                       const std::vector<SunStep<double>>& suns) {
  Series& series = *node.series;
  std::vector<float>& global = series.columns[Element::global].values;

  if (!has_dark_day(series) && std::ranges::none_of(global, is_no_light)) return 0;
  const std::vector<StepSun> sun = station_sun(suns, series.step_s, location_of(node));
  blank_marks(series, sun);
  const std::vector<float> given = global;

  std::size_t filled = 0;
  std::size_t hole = 0;
  int hole_s = 0;
  for (std::size_t step = 0; step < series.size; ++step) {
    if (!is_missing(given[step])) {
      hole = step + 1;
      hole_s = 0;
      continue;
    }
    const double top = sun[step].horizontal();
    const double clearness = clearness_around(given, sun, static_cast<std::ptrdiff_t>(step),
                                              seconds_per_day / series.step_s);
    if (top > low_sun_w_m2) hole_s += series.step_s;
    if (hole_s > longest_hole_s || (is_missing(clearness) && top > telling_sun_w_m2)) {
      while (step < series.size && is_missing(given[step])) ++step;
      refuse_missing(layers[hole], node, series.step_start(step));
    }
    // Where the sun barely rises all day, there is next to no light to miss.
    constexpr double dull = 0.3;

    global[step] = static_cast<float>(top * known_or(clearness, dull));
    filled += top > 0 ? 1 : 0;
  }
  return filled;
}

void set_part(VariableRole role, std::vector<float> values, Series& series) {
  if (role == VariableRole::direct) {
    std::ranges::transform(series.columns[Element::global].values, values, values.begin(),
                           std::minus());
  }
  series.columns[role == VariableRole::dni ? Element::dni : Element::diffuse].values =
      std::move(values);
}

}  // namespace

const Track* track_of(const BackgroundRecord& record, Element element) {
  static const std::map<Element, VariableRole> roles = {
      {Element::snow_depth, VariableRole::snow_depth},
      {Element::temperature, VariableRole::temperature},
      {Element::dew_point, VariableRole::dew_point},
      {Element::wind_speed, VariableRole::wind_speed},
      {Element::albedo, VariableRole::albedo},
      {Element::relative_humidity, VariableRole::relative_humidity},
      {Element::humidity_ratio, VariableRole::humidity_ratio},
      {Element::pressure, VariableRole::pressure},
      {Element::infrared, VariableRole::infrared}};
  return roles.contains(element) ? record.find(roles.at(element)) : nullptr;
}

void refuse_missing(const Layer& layer, const Station& node, UnixTime until) {
  refuse_variable(layer.cube->facts,
                  "has a gap: no values from {} to {} at latitude {:g}, longitude {:g}. Fill it, "
                  "or choose whole years with period.years",
                  to_iso8601(layer.start, 0), to_iso8601(until, 0), node.latitude, node.longitude);
}

std::vector<Station> nodes_as_stations(const Background& background,
                                       std::span<const std::uint32_t> nodes) {
  const Track& global = background.record().global();
  const std::vector<Location> places = global.grid().locations(chosen(background, nodes));
  const Track* height = background.record().find(VariableRole::height);
  const ByNode heights = height != nullptr ? height->read(places, 0, 1) : ByNode();
  std::vector<Station> stations(nodes.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const auto [north, east] = places[i];
    stations[i] = {fmt::format("{:06.3f}{}{:07.3f}{}", std::abs(north), north < 0 ? 'S' : 'N',
                               std::abs(east), east < 0 ? 'W' : 'E'),
                   "background node", north, east};
    if (height != nullptr && !is_missing(heights[i][0]))
      stations[i].elevation_m = std::round(heights[i][0]);
  }
  return stations;
}

void read_node_weather(const Background& background, TimeRange time_range,
                       std::span<const Element> weather, std::span<Station> stations) {
  const BackgroundRecord& record = background.record();
  const Track& global = record.global();
  const std::size_t first = global.layer_at(time_range.start);
  const std::size_t end = std::min(global.layer_at(time_range.end - 1) + 1, global.layers().size());
  const Layer& layer = global.layers().at(first);
  for (Station& station : stations) {
    station.series = Series{layer.start, static_cast<int>(layer.end - layer.start), end - first};
  }
  if (stations.empty()) return;
  for (const Element element : weather) {
    if (const Track* track = track_of(record, element)) {
      ByNode values = at_steps(*track, locations_of(stations), *stations[0].series);
      for (std::size_t i = 0; i < stations.size(); ++i)
        stations[i].series->columns[element].values = std::move(values[i]);
    } else if (element == Element::wind_speed) {
      read_wind(record, std::ranges::count(weather, Element::wind_direction) > 0, stations);
    }
  }
}

std::size_t read_node_hours(const Background& background, std::span<const std::uint32_t> nodes,
                            TimeRange time_range, std::span<const Element> weather,
                            std::span<Station> stations) {
  if (stations.empty()) return 0;
  read_node_weather(background, time_range, weather, stations);
  const BackgroundRecord& record = background.record();
  const Series steps{stations[0].series->start, stations[0].series->step_s,
                     stations[0].series->size};
  const std::size_t first = record.global().layer_at(steps.start);
  ByNode global = record.global().read(chosen(background, nodes), first, first + steps.size);
  ByNode part;
  if (const std::optional<VariableRole> role = record.part()) {
    const std::size_t own_first = record.find(*role)->layer_at(steps.start);
    part = record.find(*role)->read(locations_of(stations), own_first, own_first + steps.size);
  }
  const auto suns = sun_steps(static_cast<double>(steps.start), steps.step_s, steps.size);
  std::atomic<std::size_t> filled = 0;
  parallel_for(stations.size(), [&](std::size_t i) {
    Series& series = *stations[i].series;
    series.columns[Element::global].values = std::move(global[i]);
    if (!part.empty()) set_part(*record.part(), std::move(part[i]), series);
    filled += fill_holes(stations[i], std::span(record.global().layers()).subspan(first), suns);
  });
  return filled;
}

}  // namespace sunmesh
