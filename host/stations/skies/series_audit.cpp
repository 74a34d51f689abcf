#include "host/stations/skies/series_audit.hpp"

#include <algorithm>
#include <numeric>

namespace sunmesh {
namespace {

Sourced measured(double value) {
  return {value, is_missing(value) ? "" : "measured"};
}

}  // namespace

void SeriesAudit::add(const YearSteps& year, std::span<const SunStep<double>> sun,
                      const StationYear& skies) {
  const double step_h = static_cast<double>(year.step_s) / seconds_per_hour;
  hours_from_neighbours += skies.from_neighbours * step_h;
  hours_from_other_days += skies.from_other_days * step_h;
  for (const MonthSteps& steps : year.months) {
    Month& month = months_.at(steps.month);
    double beam = 0;
    double diffuse = 0;
    for (int step = steps.first_step; step < steps.end_step; ++step) {
      const double extraterrestrial = skies.extraterrestrial[step] * step_h;
      beam += extraterrestrial * skies.skies[step].beam;
      diffuse += extraterrestrial * skies.skies[step].diffuse;
      month.extraterrestrial[static_cast<std::size_t>(skies.sources[step])] += extraterrestrial;
    }
    for (const StepTwilight& twilight : skies.twilight) {
      if (twilight.step >= steps.first_step && twilight.step < steps.end_step) {
        diffuse += twilight.light.diffuse;
      }
    }
    const double hours = (steps.end_step - steps.first_step) * step_h;
    month.hours += hours;
    month.global += beam + diffuse;
    month.diffuse += diffuse;
    month.diffuse_given = month.diffuse_given || skies.diffuse_given;
    add_weather(year, steps, sun, skies);

    if (station_->series->typical || hours < 24 * (days_in_month(year.year, steps.month + 1) - 1)) {
      continue;
    }
    const auto [entry, is_new] = global_by_year_.try_emplace(year.year);
    if (is_new) entry->second.fill(missing_value);
    entry->second.at(steps.month) = (beam + diffuse) / hours;
  }
}

void SeriesAudit::add_weather(const YearSteps& year, const MonthSteps& steps,
                              std::span<const SunStep<double>> sun, const StationYear& skies) {
  const Series& series = *station_->series;
  Month& month = months_.at(steps.month);
  const TimeRange time_range = year.range_of(steps);
  double sunshine_h = 0;
  double daylight_s = 0;
  double recorded_daylight_s = 0;
  for (const SeriesPiece& piece : pieces_within(series, time_range)) {
    for (std::size_t i = 0; i < piece.count; ++i) {
      const std::size_t step = piece.first + i;
      month.temperature.add(series.columns[Element::temperature].at(step));
      const float depth = series.columns[Element::snow_depth].at(step);
      if (!is_missing(depth)) month.snow.add(depth >= snow_albedo_depth_cm ? 1 : 0);
      const float sunshine = series.columns[Element::sunshine].at(step);
      if (is_missing(sunshine)) continue;
      sunshine_h += sunshine;
      const UnixTime start = piece.start + static_cast<UnixTime>(i) * series.step_s;
      const UnixTime at = (std::max(start, time_range.start) - year.start) / year.step_s;
      if (skies.sources[at] != StepSource::dark) recorded_daylight_s += series.step_s;
    }
  }
  if (recorded_daylight_s == 0) return;
  const int steps_per_day = seconds_per_day / year.step_s;
  double possible_h = 0;
  for (int step = steps.first_step; step < steps.end_step; ++step) {
    if (skies.sources[step] != StepSource::dark) daylight_s += year.step_s;
    if ((step - steps.first_step) % steps_per_day != steps_per_day / 2) continue;
    possible_h +=
        possible_sunshine_hours(station_->latitude, degrees(std::asin(sun[step].start.z)));
  }
  month.sunshine_h += sunshine_h;
  month.possible_sunshine_h += possible_h * std::min(recorded_daylight_s / daylight_s, 1.0);
}

StationClimate SeriesAudit::climate() const {
  static const std::array<std::string, step_source_count> source_names{
      "measured", "neighbours", "measured", "estimated", "sunshine"};
  StationClimate climate{station_->id, station_->name, location_of(*station_),
                         station_->elevation_m};
  climate.add_years(global_by_year_);
  for (int index = 0; index < months_per_year; ++index) {
    const Month& sums = months_.at(index);
    if (sums.hours == 0) continue;
    StationMonth& month = climate.months.at(index);
    const auto& light = sums.extraterrestrial;
    const std::string& source = source_names.at(std::ranges::max_element(light) - light.begin());
    month.global = {sums.global / sums.hours, source};
    month.diffuse = {sums.diffuse / sums.hours,
                     source == "neighbours" ? source : (sums.diffuse_given ? "given" : "split")};
    month.extraterrestrial_w_m2 = std::accumulate(light.begin(), light.end(), 0.0) / sums.hours;
    month.clearness =
        month.extraterrestrial_w_m2 > 0 ? month.global.value / month.extraterrestrial_w_m2 : 0;
    month.diffuse_share = sums.global > 0 ? sums.diffuse / sums.global : 1;
    if (sums.possible_sunshine_h > 0) {
      month.sunshine_fraction = measured(std::min(sums.sunshine_h / sums.possible_sunshine_h, 1.0));
    }
    month.snow_index = measured(sums.snow.value());
    month.temperature = measured(sums.temperature.value());
  }
  return climate;
}

}  // namespace sunmesh
