#include "host/stations/skies/gaps.hpp"

#include <algorithm>

namespace sunmesh {
namespace {

constexpr std::size_t most_donors = 6;
/// Further off, the station's own other days say more about an hour's weather.
constexpr double same_weather_km = 300;
/// Extraterrestrial irradiance below which a station's shares are mostly rounding and twilight.
constexpr float well_lit_w_m2 = 100;

std::vector<int> gaps_in(const MonthSteps& month, const StationYear& own) {
  std::vector<int> gaps;
  for (int step = month.first_step; step < month.end_step; ++step) {
    if (own.sources[step] == StepSource::gap) gaps.push_back(step);
  }
  return gaps;
}

/// A station's mean sky in the nearest weeks in which it has any.
SkyMean sky_of_season(const YearSteps& year, const MonthSteps& month, const StationYear& station) {
  const int fortnight = 14 * (seconds_per_day / year.step_s);
  const auto steps = static_cast<int>(station.sources.size());
  SkyMean mean;
  for (int reach = fortnight; mean.weight() == 0 && reach < steps; reach += fortnight) {
    const int end = std::min(month.end_step + reach, steps);
    for (int step = std::max(month.first_step - reach, 0); step < end; ++step) {
      if (is_own(station.sources[step])) mean.add(station.at(step), station.extraterrestrial[step]);
    }
  }
  return mean;
}

/// `stand_ins` are for a month of which no station has seen the day, as beside the polar night.
void fill_from_other_days(const YearSteps& year, const MonthSteps& month,
                          const std::vector<int>& gaps,
                          const std::vector<const StationYear*>& stand_ins, StationYear& own) {
  const int steps_per_day = seconds_per_day / year.step_s;
  std::vector<SkyMean> by_time_of_day(steps_per_day);
  SkyMean all_day;
  for (int step = month.first_step; step < month.end_step; ++step) {
    if (std::ranges::binary_search(gaps, step)) continue;
    by_time_of_day[step % steps_per_day].add(own.at(step), own.extraterrestrial[step]);
    all_day.add(own.at(step), own.extraterrestrial[step]);
  }
  for (const StationYear* station : stand_ins) {
    if (all_day.weight() == 0) all_day = sky_of_season(year, month, *station);
  }
  for (const int step : gaps) {
    const SkyMean& same_time = by_time_of_day[step % steps_per_day];
    own.set(step, (same_time.weight() > 0 ? same_time : all_day).mean());
    if (own.extraterrestrial[step] > well_lit_w_m2) ++own.from_other_days;
  }
}

void fill_dark_steps(StationYear& own) {
  const std::vector<float>& light = own.extraterrestrial;
  std::vector<std::size_t> well_lit;
  for (std::size_t step = 0; step < light.size(); ++step) {
    const bool polar_noon = step > 0 && step + 1 < light.size() && light[step] > light[step - 1] &&
                            light[step] >= light[step + 1];
    if (light[step] > well_lit_w_m2 || polar_noon) well_lit.push_back(step);
  }
  if (well_lit.empty()) return;
  std::size_t nearest = 0;
  for (std::size_t step = 0; step < light.size(); ++step) {
    while (nearest + 1 < well_lit.size() && well_lit[nearest] + well_lit[nearest + 1] < 2 * step) {
      ++nearest;
    }
    if (own.sources[step] == StepSource::dark) own.set(step, own.at(well_lit[nearest]));
  }
}

}  // namespace

Donors choose_donors(const SeriesSurvey& survey, const StationIndex& index, std::size_t year,
                     std::size_t station, const StationYear& own) {
  const Station& record = *survey.stations[station].record;
  std::vector<Neighbour> by_distance;
  Donors donors;
  for (const MonthSteps& month : survey.timeline.years[year].months) {
    std::vector<Neighbour>& chosen = donors.emplace_back();
    const std::size_t gaps = gaps_in(month, own).size();
    if (gaps == 0) continue;
    if (by_distance.empty()) {
      by_distance = index.nearest(location_of(record), index.size());
    }
    const auto recorded = static_cast<std::size_t>(std::count_if(
        own.sources.begin() + month.first_step, own.sources.begin() + month.end_step, is_own));
    for (const Neighbour& other : by_distance) {
      const bool needless = other.distance_km > same_weather_km && 2 * recorded >= gaps;
      if (chosen.size() == most_donors || needless) break;
      if (other.station == station || !survey.stations[other.station].months[year][month.month]) {
        continue;
      }
      chosen.push_back({other.station, other.distance_km,
                        1 / std::max(other.distance_km * other.distance_km, 1e-6)});
    }
  }
  return donors;
}

void fill_gaps(const YearSteps& year, const Donors& donors, std::span<const StationYear> stations,
               StationYear& own) {
  for (std::size_t month = 0; month < year.months.size(); ++month) {
    std::vector<int> left;
    for (const int step : gaps_in(year.months[month], own)) {
      SkyMean theirs;
      for (const Neighbour& donor : donors[month]) {
        const StationYear& other = stations[donor.station];
        if (is_own(other.sources[step])) theirs.add(other.at(step), donor.weight);
      }
      own.set(step, theirs.mean());
      if (theirs.weight() == 0) {
        left.push_back(step);
      } else if (own.extraterrestrial[step] > well_lit_w_m2) {
        ++own.from_neighbours;
      }
    }
    if (left.empty()) continue;
    std::vector<const StationYear*> stand_ins = {&own};
    for (const Neighbour& donor : donors[month]) stand_ins.push_back(&stations[donor.station]);
    fill_from_other_days(year, year.months[month], left, stand_ins, own);
  }
  fill_dark_steps(own);
}

}  // namespace sunmesh
