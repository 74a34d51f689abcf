#include "host/stations/year_ratios.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "base/parallel.hpp"
#include "base/statistics.hpp"
#include "host/background/background_climate.hpp"
#include "host/stations/blend.hpp"
#include "host/stations/interpolation.hpp"
#include "host/stations/totals.hpp"

namespace sunmesh {
namespace {

using ByYear = std::map<int, ByMonth>;
/// One calendar month's W/m2, by station and year.
using Table = std::vector<std::vector<double>>;

/// A month that is darker, in W/m2, has no weather to speak of.
constexpr double dark_w_m2 = 1;

/// A station's global_by_year, less the months that hourly skies took from its neighbours.
ByYear own_years(const StationClimate& station, const Climate& climate) {
  if (!climate.hourly || station.global_by_year.empty()) return station.global_by_year;
  const auto record = std::ranges::find(climate.records, station.id, &Station::id);
  if (record == climate.records.end() || !record->series) return station.global_by_year;
  ByYear own;
  for (const MonthlyRecord& month :
       monthly_totals(daily_totals(*record->series, station.location, climate.utc_offset_s))) {
    const auto known = station.global_by_year.find(month.year.value_or(0));
    const auto lacks = [&](Element element) { return is_missing(month.readings[element].value); };
    if (known == station.global_by_year.end() ||
        (lacks(Element::global) && lacks(Element::sunshine) && lacks(Element::dni)))
      continue;
    const auto [entry, added] = own.try_emplace(known->first);
    if (added) entry->second.fill(missing_value);
    entry->second.at(month.month - 1) = known->second.at(month.month - 1);
  }
  return own;
}

/// For each station that has a gap, and each year, the nearest others that have that year.
std::vector<std::vector<std::vector<Neighbour>>> witnesses_of(
    const Table& own, const std::vector<Location>& locations, const Interpolation& rule) {
  std::vector<std::vector<std::vector<Neighbour>>> witnesses(own.size());
  for (std::size_t year = 0; year < own[0].size(); ++year) {
    const Weigher present(locations, without_summits(rule),
                          [&](std::size_t station) { return !is_missing(own[station][year]); });
    for (std::size_t station = 0; station < own.size(); ++station) {
      if (std::ranges::none_of(own[station], is_missing)) continue;
      witnesses[station].push_back(present.around(station, locations[station]));
    }
  }
  return witnesses;
}

/// `own` with each gap at the neighbours' `weather`, times the station's level over theirs in the
/// years that both have. With no such year, the level is `usual`.
std::vector<double> filled_with(std::vector<double> own, const std::vector<double>& weather,
                                double usual) {
  double own_sum = 0;
  double weather_sum = 0;
  for (std::size_t year = 0; year < own.size(); ++year) {
    if (is_missing(own[year] + weather[year])) continue;
    own_sum += own[year];
    weather_sum += weather[year];
  }
  const double level = weather_sum > 0 ? own_sum / weather_sum : usual;
  for (std::size_t year = 0; year < own.size(); ++year) {
    if (is_missing(own[year]))
      own[year] = is_missing(weather[year]) ? level : level * weather[year];
  }
  return own;
}

/// Fills a station's missing year with its normal times its neighbours' mean ratio of that year to
/// their normals: the normal-ratio method of Paulhus and Kohler (1952), Monthly Weather Review
/// 80(8). The neighbours' normals have gaps too, so all are refined together.
Table without_gaps(const Table& own, const std::vector<double>& usual,
                   const std::vector<Location>& locations, const Interpolation& rule) {
  constexpr int rounds = 30;
  const auto witnesses = witnesses_of(own, locations, rule);
  Table filled = own;
  std::vector<double> normals = usual;
  std::vector<double> weather(own[0].size());
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t station = 0; station < own.size(); ++station) {
      for (std::size_t year = 0; year < witnesses[station].size(); ++year) {
        weather[year] = blend(witnesses[station][year], [&](std::size_t other) {
          return normals[other] > dark_w_m2 ? own[other][year] / normals[other] : missing_value;
        });
      }
      filled[station] = filled_with(own[station], weather, usual[station]);
      normals[station] = mean(filled[station]);
    }
  }
  return filled;
}

double value_in(const ByYear& years, int year, int month) {
  const auto found = years.find(year);
  return found == years.end() ? missing_value : found->second[month];
}

/// The fewest stations that a month of the year is on record at, the polar night aside.
std::size_t fewest_stations(int year, const std::vector<ByYear>& records,
                            const std::vector<ByMonth>& means) {
  std::size_t fewest = records.size();
  for (int month = 0; month < months_per_year; ++month) {
    if (std::ranges::all_of(means, [&](const ByMonth& own) { return own[month] <= dark_w_m2; }))
      continue;
    fewest = std::min<std::size_t>(fewest, std::ranges::count_if(records, [&](const ByYear& own) {
                                     return !is_missing(value_in(own, year, month));
                                   }));
  }
  return fewest;
}

}  // namespace

YearRatios::YearRatios(const Climate& climate, const Config& config) {
  const std::vector<StationClimate>& all = witnesses_of_years(climate);
  std::vector<ByYear> records(all.size());
  parallel_for(all.size(), [&](std::size_t i) { records[i] = own_years(all[i], climate); });
  Interpolation rule = interpolation_for(config, climate.network);
  if (&all != &climate.network.stations) rule.summits.clear();
  weigher_.emplace(locations_of(all), rule, [&](std::size_t i) { return !records[i].empty(); });
  std::vector<Location> locations;
  std::set<int> dated;
  for (const std::size_t i : weigher_->stations()) {
    locations.push_back(all[i].location);
    means_.push_back(globals_of(all[i]));
    for (const auto& [year, months] : records[i]) dated.insert(year);
  }
  std::erase_if(records, [](const ByYear& own) { return own.empty(); });
  for (const int year : dated) {
    const std::size_t count = fewest_stations(year, records, means_);
    (count > 0 ? years_ : broken_years_).push_back(year);
    if (count > 0) stations_by_year_.push_back(count);
  }
  if (years_.empty()) return;

  globals_.assign(records.size(), std::vector<ByMonth>(years_.size()));
  parallel_for(months_per_year, [&](std::size_t month) {
    Table own(records.size());
    std::vector<double> usual(records.size());
    for (std::size_t station = 0; station < records.size(); ++station) {
      usual[station] = means_[station][month];
      for (const int year : years_)
        own[station].push_back(value_in(records[station], year, static_cast<int>(month)));
    }
    const Table filled = without_gaps(own, usual, locations, rule);
    for (std::size_t station = 0; station < records.size(); ++station) {
      for (std::size_t year = 0; year < years_.size(); ++year)
        globals_[station][year][month] = filled[station][year];
    }
  });
}

std::vector<ByMonth> YearRatios::at(Location place) const {
  std::vector<ByMonth> ratios(years_.size());
  ByMonth means{};
  for (const Neighbour& near : weigher_->at(place)) {
    if (near.weight == 0) continue;
    const std::vector<std::uint32_t>& stations = weigher_->stations();
    const auto row = std::ranges::lower_bound(stations, near.station) - stations.begin();
    for (int month = 0; month < months_per_year; ++month) {
      means[month] += near.weight * means_[row][month];
      for (std::size_t year = 0; year < ratios.size(); ++year) {
        ratios[year][month] += near.weight * globals_[row][year][month];
      }
    }
  }
  for (ByMonth& year : ratios) {
    for (int month = 0; month < months_per_year; ++month) {
      year[month] = means[month] > dark_w_m2 ? year[month] / means[month] : 1;
    }
  }
  return ratios;
}

}  // namespace sunmesh
