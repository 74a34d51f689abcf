#include "host/stations/skies/series_survey.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "host/stations/skies/sky_source.hpp"
#include "host/stations/station_sun.hpp"
#include "host/stations/totals.hpp"

namespace sunmesh {
namespace {

constexpr int shortest_step_s = 600;
constexpr int shortest_record_step_s = 60;

/// What the step's global comes from, in any unit; missing if nothing determines it.
float light_at(const Series& series, std::size_t step) {
  const auto& columns = series.columns;
  float light = columns[Element::global].at(step);
  if (is_missing(light))
    light = columns[Element::diffuse].at(step) + columns[Element::dni].at(step);
  return is_missing(light) ? columns[Element::sunshine].at(step) : light;
}

/// From the first step with a value to the last.
std::optional<TimeRange> extent_of(const Series& series) {
  std::size_t first = 0;
  std::size_t end = series.size;
  while (first < end && is_missing(light_at(series, first))) ++first;
  while (end > first && is_missing(light_at(series, end - 1))) --end;
  if (first == end) return std::nullopt;
  return TimeRange{series.step_start(first), series.step_start(end)};
}

/// The steps of the maps begin `phase_s` past a multiple of `step_s`.
struct Beat {
  int step_s;
  UnixTime phase_s;

  UnixTime floor(UnixTime time) const { return time - modulo(time - phase_s, step_s); }
  UnixTime nearest(UnixTime time) const { return floor(time + (step_s - 1) / 2); }
};

/// The longest of the stations' steps, on the phase that most of those have.
Beat common_beat(const std::vector<const Station*>& stations, int utc_offset_s) {
  int step_s = shortest_step_s;
  for (const Station* station : stations) step_s = std::max(step_s, station->series->step_s);
  if (seconds_per_day % step_s != 0) step_s = seconds_per_hour;
  std::map<UnixTime, int> phases;
  for (const Station* station : stations) {
    if (station->series->step_s == step_s) ++phases[modulo(station->series->start, step_s)];
  }
  if (phases.empty()) return {step_s, modulo(-utc_offset_s, step_s)};
  return {step_s,
          std::ranges::max_element(phases, {}, [](auto phase) { return phase.second; })->first};
}

bool dark_everywhere(const std::vector<const Station*>& stations, TimeRange time_range,
                     int step_s) {
  const auto steps = sun_steps(static_cast<double>(time_range.start), step_s,
                               (time_range.end - time_range.start) / step_s);
  return std::ranges::all_of(stations, [&](const Station* station) {
    constexpr double faint_w_m2 = 100;
    return std::ranges::all_of(station_sun(steps, step_s, {station->latitude, station->longitude}),
                               [](const StepSun& sun) { return sun.horizontal() < faint_w_m2; });
  });
}

/// Extends a time range to whole days, for files that leave out the night hours.
TimeRange with_whole_nights(TimeRange time_range, const std::vector<const Station*>& stations,
                            Beat beat, int utc_offset_s) {
  if ((time_range.end - time_range.start) % seconds_per_day == 0) return time_range;
  const int half = beat.step_s / 2;
  const UnixTime start = beat.nearest(start_of_day(time_range.start + half, utc_offset_s));
  const UnixTime end =
      beat.nearest(start_of_day(time_range.end - half, utc_offset_s) + seconds_per_day);
  if (start < time_range.start &&
      dark_everywhere(stations, {start, time_range.start}, beat.step_s)) {
    time_range.start = start;
  }
  if (end > time_range.end && dark_everywhere(stations, {time_range.end, end}, beat.step_s)) {
    time_range.end = end;
  }
  return time_range;
}

TimeRange time_range_of(const std::vector<const Station*>& stations, const Period& period,
                        Beat beat) {
  const auto new_year = [&](int year) {
    return beat.nearest(to_unix_time({year, 1, 1}, period.utc_offset_s));
  };
  if (stations[0]->series->typical) return {new_year(typical_year), new_year(typical_year + 1)};
  TimeRange time_range = *extent_of(*stations[0]->series);
  for (const Station* station : stations) {
    const TimeRange own = *extent_of(*station->series);
    time_range = {std::min(time_range.start, own.start), std::max(time_range.end, own.end)};
  }
  time_range = {beat.floor(time_range.start), beat.floor(time_range.end + beat.step_s - 1)};
  if (period.first_year)
    time_range.start = std::max(time_range.start, new_year(*period.first_year));
  if (period.last_year) time_range.end = std::min(time_range.end, new_year(*period.last_year + 1));
  if (time_range.start >= time_range.end) return time_range;
  return with_whole_nights(time_range, stations, beat, period.utc_offset_s);
}

/// Whether a value lies where the sun is well up. In the polar night any value will do.
bool has_value_by_day(const Station& station, TimeRange month) {
  const Series& series = *station.series;
  constexpr double well_up_w_m2 = 100;
  double highest = 0;
  for (const StepSun& sun :
       sun_through(month.start, seconds_per_hour, (month.end - month.start) / seconds_per_hour,
                   location_of(station))) {
    highest = std::max(highest, sun.horizontal());
  }
  for (const SeriesPiece& piece : pieces_within(series, month)) {
    const auto suns = sun_through(piece.start, series.step_s, piece.count, location_of(station));
    for (std::size_t i = 0; i < piece.count; ++i) {
      if (!is_missing(light_at(series, piece.first + i)) &&
          suns[i].horizontal() >= std::min(highest / 4, well_up_w_m2))
        return true;
    }
  }
  return false;
}

/// Whether a station has values for a month. Nights alone tell nothing of its days: a file on
/// another clock puts a few such hours there, and some files give zeros for all.
bool speaks_for(const Station& station, TimeRange month) {
  const Series& series = *station.series;
  constexpr float surely_day_w_m2 = 50;
  bool any_light = false;
  UnixTime known_s = 0;
  for (const SeriesPiece& piece : pieces_within(series, month)) {
    for (std::size_t step = piece.first; step < piece.first + piece.count; ++step) {
      const float light = light_at(series, step);
      if (light > surely_day_w_m2 || series.columns[Element::sunshine].at(step) > 0) return true;
      if (!is_missing(light)) known_s += series.step_s;
      any_light = any_light || light > 0;
    }
  }
  return (any_light || known_s >= seconds_per_day) && has_value_by_day(station, month);
}

SurveyedStation survey_station(const Station& station, const Timeline& timeline, int min_years) {
  SurveyedStation surveyed{&station};
  std::array<int, months_per_year> years{};
  for (const YearSteps& year : timeline.years) {
    auto& months = surveyed.months.emplace_back();
    for (const MonthSteps& month : year.months) {
      months[month.month] = speaks_for(station, year.range_of(month));
      years.at(month.month) += months[month.month] ? 1 : 0;
    }
  }
  for (int month = 0; month < months_per_year; ++month) {
    if (station.series->typical || years.at(month) >= min_years) continue;
    for (auto& months : surveyed.months) months.reset(month);
  }
  return surveyed;
}

}  // namespace

bool has_usable_series(const Station& station) {
  return station.series && station.series->step_s <= seconds_per_hour && extent_of(*station.series);
}

std::vector<SeriesPiece> pieces_within(const Series& series, TimeRange time_range) {
  std::vector<SeriesPiece> pieces;
  for (const UnixTime shift : {-typical_year_s, UnixTime{0}, typical_year_s}) {
    if (shift != 0 && !series.typical) continue;
    const UnixTime start = series.start + shift;
    const UnixTime first = std::max<UnixTime>((time_range.start - start) / series.step_s, 0);
    const UnixTime end = std::min((time_range.end - start + series.step_s - 1) / series.step_s,
                                  static_cast<UnixTime>(series.size));
    if (first >= end) continue;
    pieces.push_back({static_cast<std::size_t>(first), static_cast<std::size_t>(end - first),
                      start + first * series.step_s});
  }
  return pieces;
}

std::optional<SeriesSurvey> survey_series(const std::vector<Station>& stations,
                                          const Period& period, std::vector<LeftOut>& left_out) {
  std::vector<const Station*> usable;
  for (const Station& station : stations) {
    if (!has_usable_series(station)) {
      left_out.push_back({station.id, "no hourly global, diffuse with DNI, or sunshine"});
    } else if (station.series->step_s < shortest_record_step_s) {
      throw InputError(station.origin,
                       fmt::format("station {} has steps of {} s; maps take a minute or more, so "
                                   "run `sunmesh stations aggregate` first",
                                   station.id, station.series->step_s));
    } else {
      usable.push_back(&station);
    }
  }
  if (usable.empty()) return std::nullopt;

  const Beat beat = common_beat(usable, period.utc_offset_s);
  SeriesSurvey survey{
      Timeline(time_range_of(usable, period, beat), beat.step_s, period.utc_offset_s)};
  std::vector<MonthSet> covered(survey.timeline.years.size());
  for (const Station* station : usable) {
    SurveyedStation surveyed = survey_station(*station, survey.timeline, period.min_years);
    if (std::ranges::none_of(surveyed.months, [](auto months) { return months.any(); })) {
      left_out.push_back(
          {station->id, period.min_years > 1
                            ? "no month with period.min_years of values in the period"
                            : "no values in the period"});
      continue;
    }
    for (std::size_t year = 0; year < covered.size(); ++year)
      covered[year] |= surveyed.months[year];
    survey.stations.push_back(std::move(surveyed));
  }
  if (survey.stations.empty()) return std::nullopt;
  for (std::size_t year = 0; year < covered.size(); ++year) {
    std::erase_if(survey.timeline.years[year].months,
                  [&](const MonthSteps& month) { return !covered[year][month.month]; });
  }
  return survey;
}

}  // namespace sunmesh
