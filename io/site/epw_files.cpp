#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <sstream>

#include "base/log.hpp"
#include "host/stations/blend.hpp"
#include "host/stations/station_sun.hpp"
#include "host/stations/tally.hpp"
#include "host/stations/totals.hpp"
#include "io/site/tables.hpp"
#include "io/stations/write_epw.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t sites_per_batch = 16;

/// The whole days that cover the period, still without values. Hours that are centred on the hour
/// stick out by half of one, which makes no further day.
Series empty_hours(const Climate& climate) {
  const int offset = climate.utc_offset_s;
  Series hours{.start = start_of_day(climate.start + seconds_per_hour / 2, offset),
               .utc_offset_s = offset,
               .typical = climate.typical};
  const UnixTime last_moment = std::max(climate.end - seconds_per_hour / 2 - 1, hours.start);
  const UnixTime end = start_of_day(last_moment, offset) + seconds_per_day;
  hours.size = (end - hours.start) / seconds_per_hour;
  const DateTime first = to_date_time(hours.start, offset);
  const DateTime last = to_date_time(end - 1, offset);
  if (std::tuple(last.year - 1, last.month, last.day) >=
      std::tuple(first.year, first.month, first.day)) {
    throw InputError(fmt::format(
        "EPW holds a year at most, but the records run from {} to {}. Choose one, as with --set "
        "period.years=[{},{}]",
        to_iso8601(climate.start, offset), to_iso8601(climate.end, offset), last.year, last.year));
  }
  return hours;
}

/// Brings steps of `step_s` onto the hours of `hours`, each by how much of it falls in the hour.
/// `at(step)` is a step's value, and steps count from `start`.
template <class At>
std::vector<float> onto_hours(const Series& hours, Reduction reduction, UnixTime start, int step_s,
                              const At& at) {
  std::vector<float> values(hours.size);
  for (std::size_t hour = 0; hour < hours.size; ++hour) {
    const UnixTime from = hours.step_start(hour) - start;
    const UnixTime to = from + seconds_per_hour;
    Tally tally;
    for (UnixTime step = std::max<UnixTime>(from, 0) / step_s; step * step_s < to; ++step) {
      const Reading reading{at(static_cast<std::size_t>(step)), Flag::observed};
      const UnixTime overlap = std::min(to, (step + 1) * step_s) - std::max(from, step * step_s);
      if (reduction == Reduction::vector_mean) {
        tally.add_direction(reading, missing_value);
      } else {
        tally.add(reading, static_cast<double>(overlap) / step_s);
      }
    }
    values[hour] = tally.result(reduction, static_cast<double>(seconds_per_hour) / step_s).value;
  }
  return values;
}

void add_irradiance(Series& hours, const Climate& climate, const Irradiance& irradiance,
                    std::size_t place) {
  const std::vector<UnixTime>& starts = irradiance.step_starts;
  for (const auto& pair : {std::pair{Element::global, Quantity::ghi},
                           {Element::diffuse, Quantity::dhi},
                           {Element::dni, Quantity::dni}}) {
    hours.columns[pair.first].values =
        onto_hours(hours, Reduction::mean, climate.start, climate.step_s, [&](std::size_t step) {
          const UnixTime time = climate.start + static_cast<UnixTime>(step) * climate.step_s;
          const auto slot = std::ranges::lower_bound(starts, time);
          if (slot == starts.end() || *slot != time) return missing_value;
          return irradiance.of(pair.second, slot - starts.begin())[place];
        });
  }
}

/// A night that the records do not cover is dark all the same.
void darken_nights(Series& hours, Location place) {
  const std::vector<StepSun> suns = sun_through(hours.start, seconds_per_hour, hours.size, place);
  for (const Element element : {Element::global, Element::diffuse, Element::dni}) {
    for (std::size_t hour = 0; hour < hours.size; ++hour) {
      float& value = hours.columns[element].values[hour];
      if (is_missing(value) && suns[hour].lit_fraction == 0) value = 0;
    }
  }
}

/// One element from the neighbours' own series. Directions do not average: the nearest holds.
std::vector<float> weather_of(const Series& hours, Element element, const Climate& climate,
                              const std::vector<Neighbour>& near) {
  std::map<std::size_t, Column> columns;
  for (const Neighbour& neighbour : near) {
    const auto station = std::ranges::find(
        climate.records, climate.network.stations[neighbour.station].id, &Station::id);
    Column& column = columns[neighbour.station];
    if (station == climate.records.end() || !station->series) continue;
    const Series& series = *station->series;
    if (series.columns[element].empty()) continue;
    column.values = onto_hours(hours, reduction_of(element), series.start, series.step_s,
                               [&](std::size_t step) { return series.columns[element].at(step); });
  }
  std::vector<float> values(hours.size);
  for (std::size_t hour = 0; hour < hours.size; ++hour) {
    const auto at = [&](std::size_t station) { return columns[station].at(hour); };
    std::span<const Neighbour> used = near;
    if (element == Element::wind_direction) {
      while (!used.empty() && is_missing(at(used.front().station))) used = used.subspan(1);
      used = used.first(std::min<std::size_t>(used.size(), 1));
    }
    values[hour] = static_cast<float>(blend(used, at));
  }
  return values;
}

/// Returns what a reader of the file should know about it.
std::string add_weather(Series& hours, const Climate& climate, const std::vector<Neighbour>& near) {
  for (const Element element :
       {Element::temperature, Element::dew_point, Element::wind_speed, Element::wind_direction,
        Element::precipitation, Element::snow_depth, Element::cloud, Element::albedo}) {
    hours.columns[element].values = weather_of(hours, element, climate, near);
  }
  std::vector<float>& temperature = hours.columns[Element::temperature].values;
  if (!std::ranges::all_of(temperature, is_missing)) return "weather is the nearest stations'";
  for (std::size_t hour = 0; hour < hours.size; ++hour) {
    const int month = to_date_time(hours.step_start(hour), hours.utc_offset_s).month - 1;
    temperature[hour] = static_cast<float>(blend(near, [&](std::size_t station) {
      return climate.network.stations[station].months[month].temperature.value;
    }));
  }
  const std::string caveat = std::ranges::all_of(temperature, is_missing)
                                 ? "temperature is missing"
                                 : "temperature is each month's mean";
  warn("the stations have no hourly temperature: in the EPW file, " + caveat);
  return caveat;
}

}  // namespace

void epw_files(const SiteJob& job,
               const std::function<void(const Site&, std::string_view text)>& write) {
  const Climate& climate = job.climate;
  const Series empty = empty_hours(climate);
  const Request request{.best_tilt = false, .steps = TimeWindow{climate.start, climate.end}};
  job.in_batches(sites_per_batch, [&](std::span<const Site> batch) {
    const Irradiance irradiance = job.compute(batch, request);
    for (std::size_t i = 0; i < batch.size(); ++i) {
      const auto& [id, name, place] = batch[i];
      Series hours = empty;
      add_irradiance(hours, climate, irradiance, i);
      darken_nights(hours, place.location);
      const std::vector<Neighbour> near = job.neighbours(batch[i]);
      const std::string weather = add_weather(hours, climate, near);
      Station station{id, name, place.location.latitude, place.location.longitude};
      // The weather belongs to the stations' height, which stands in where the site's is unknown.
      const double elevation =
          !is_missing(place.elevation_m) ? place.elevation_m : blend(near, [&](std::size_t other) {
            return climate.network.stations[other].elevation_m.value_or(missing_value);
          });
      if (!is_missing(elevation)) station.elevation_m = elevation;
      std::ostringstream text;
      write_epw(text, station, hours,
                fmt::format("Irradiance is interpolated from {}; {}",
                            climate.hourly ? "hourly records" : "monthly means", weather));
      write(batch[i], text.view());
    }
  });
}

}  // namespace sunmesh
