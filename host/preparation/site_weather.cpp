#include "host/preparation/site_weather.hpp"

#include <algorithm>
#include <map>

#include "host/preparation/derived_weather.hpp"
#include "host/preparation/resample.hpp"
#include "host/preparation/series_tools.hpp"
#include "host/preparation/typical_year.hpp"
#include "host/stations/blend.hpp"
#include "host/stations/interpolation.hpp"
#include "host/stations/totals.hpp"
#include "kernels/physics/air.hpp"

namespace sunmesh {
namespace {

/// Humidity is carried as relative humidity, which stays possible whatever the temperature.
constexpr std::array carried = {
    Element::temperature,   Element::relative_humidity, Element::pressure,      Element::infrared,
    Element::cloud,         Element::opaque_cloud,      Element::wind_speed,    Element::albedo,
    Element::precipitation, Element::snow_depth,        Element::wind_direction};
/// Of those, the first few mean something as a month's mean.
constexpr std::size_t carried_by_month = 7;

/// How much further than the nearest station an element is fetched from.
constexpr double furthest_borrowed_km = 100;

template <class Has>
bool has_element(Element element, const Has& has) {
  return has(element) || (element == Element::relative_humidity &&
                          (has(Element::dew_point) || has(Element::humidity_ratio)));
}

bool has_hours(const Station& station, Element element, const Climate& climate) {
  const std::optional<Series>& series = station.series;
  // A typical year's dates are nominal: real hours of that year are not its weather.
  return series && (series->typical || !climate.typical) && series->start < climate.end &&
         series->end() > climate.start &&
         has_element(element, [&](Element one) { return known_steps(series->columns[one]) > 0; });
}

bool has_months(const Station& station, Element element) {
  return has_element(element, [&](Element one) {
    return (station.daily && !station.daily->columns[one].empty()) ||
           (station.series && !station.series->columns[one].empty()) ||
           std::ranges::any_of(station.monthly, [&](const MonthlyRecord& record) {
             return !is_missing(record.readings[one].value);
           });
  });
}

std::size_t month_of(const Series& hours, std::size_t hour) {
  const UnixTime middle = hours.step_start(hour) + seconds_per_hour / 2 - 1;
  return static_cast<std::size_t>(to_date_time(middle, hours.utc_offset_s).month - 1);
}

/// The station's mean January, February, ... as the twelve steps of a series: of the period,
/// or else of any years.
Series mean_months(const Station& station, const Period& period) {
  std::vector<MonthlyRecord> records = station.monthly;
  const auto add = [&](const Series& days) {
    std::ranges::copy(monthly_totals(days), std::back_inserter(records));
  };
  if (station.daily) add(*station.daily);
  if (station.series)
    add(daily_totals(*station.series, location_of(station), station.series->utc_offset_s));
  Series months{.size = months_per_year};
  for (const Element element : all_elements) {
    std::array<Mean, months_per_year> of_all;
    std::array<Mean, months_per_year> of_period;
    for (const MonthlyRecord& record : records) {
      of_all.at(record.month - 1).add(record.readings[element].value);
      if (period.first_year && record.year && period.includes(*record.year))
        of_period.at(record.month - 1).add(record.readings[element].value);
    }
    for (int month = 0; month < months_per_year; ++month) {
      months.columns[element].values.push_back(
          static_cast<float>(known_or(of_period.at(month).value(), of_all.at(month).value())));
    }
  }
  return months;
}

/// The stations' hours and mean months at a site's height, each worked out when first asked for.
class MovedRecords {
 public:
  MovedRecords(const Series& hours, const Period& period, std::optional<double> elevation_m)
      : frame_(empty_series(hours, hours.start, seconds_per_hour, hours.size)),
        period_(period),
        elevation_m_(elevation_m) {
    frame_.label_s = hours.label_s;
  }

  const Series& of(const Station& station, bool by_month) {
    const auto [entry, added] = made_.try_emplace({&station, by_month});
    Series& series = entry->second;
    if (!added) return series;
    series = by_month ? mean_months(station, period_) : weather_hours(station);
    add_humidity(series, station.elevation_m);
    if (station.elevation_m && elevation_m_)
      move_to_height(series, *station.elevation_m, *elevation_m_);
    return series;
  }

 private:
  Series weather_hours(const Station& station) const {
    Series weather = *station.series;
    std::fill_n(weather.columns.all.begin(), static_cast<int>(Element::sunshine) + 1, Column{});
    weather.extras.clear();
    return resampled(weather, frame_, location_of(station));
  }

  Series frame_;
  const Period& period_;
  std::optional<double> elevation_m_;
  std::map<std::pair<const Station*, bool>, Series> made_;
};

/// `columns` are those of the neighbours in `near`.
Column blended(Element element, std::vector<Neighbour> near,
               const std::vector<const Column*>& columns, std::size_t size) {
  for (std::uint32_t i = 0; i < near.size(); ++i) near[i].station = i;
  Column column;
  for (std::size_t step = 0; step < size; ++step) {
    const auto at = [&](std::size_t i) { return columns[i]->at(step); };
    std::span<const Neighbour> used = near;
    if (element == Element::wind_direction) {
      while (!used.empty() && is_missing(at(used.front().station))) used = used.subspan(1);
      used = used.first(std::min<std::size_t>(used.size(), 1));
    }
    column.values.push_back(static_cast<float>(blend(used, at)));
  }
  return column;
}

bool needs_months(const Series& hours, Element element, bool hourly_irradiance) {
  const auto is_whole = [&](Element one) { return known_steps(hours.columns[one]) == hours.size; };
  // Hourly irradiance tells more of an hour's cloud than the month's mean does.
  const bool of_sky = element == Element::cloud || element >= Element::infrared;
  if (is_whole(element) || (of_sky && hourly_irradiance)) return false;
  return element != Element::relative_humidity || !is_whole(humidity_element(hours));
}

/// Gives the gaps of an hourly column their months' means, and counts them.
std::size_t fill_from_months(Series& hours, Element element, const Column& months) {
  if (known_steps(months) == 0) return 0;
  Column& column = hours.columns[element];
  const std::size_t known = known_steps(column);
  column.values.resize(hours.size, missing_value);
  for (std::size_t hour = 0; hour < hours.size; ++hour) {
    if (is_missing(column.values[hour])) column.values[hour] = months.at(month_of(hours, hour));
  }
  return known_steps(column) - known;
}

/// The stations that carry weight at a place; none if the nearest is out of reach.
std::vector<Neighbour> neighbours(const Weigher& sources, Location place, double reach_km) {
  std::vector<Neighbour> near = sources.at(place);
  std::erase_if(near, [](const Neighbour& one) { return one.weight == 0; });
  if (!near.empty() && near.front().distance_km > reach_km) near.clear();
  return near;
}

}  // namespace

SiteWeather::SiteWeather(const Climate& climate, const Period& period, const Interpolation& rule)
    : climate_(climate),
      period_(period),
      // A summit's air is moved to the site's height anyway.
      rule_(without_summits(rule)),
      network_(locations_of(climate.network.stations), rule_),
      monthly_temperature_(climate.network, &StationMonth::temperature, rule,
                           -lapse_kelvin_per_metre) {
  const std::vector<Location> locations = locations_of(climate.records);
  for (const Element element : carried) {
    hourly_.emplace_back(locations, rule_, [&](std::size_t i) {
      return has_hours(climate.records[i], element, climate);
    });
    monthly_.emplace_back(locations, rule_,
                          [&](std::size_t i) { return has_months(climate.records[i], element); });
  }
}

SiteWeather::Caveats SiteWeather::add_to(Station& site) const {
  Series& hours = *site.series;
  const Location place = location_of(site);
  const std::vector<Neighbour> around = neighbours(network_, place, rule_.max_distance_km);
  if (around.empty()) return {};
  const double reach_km =
      std::min(around.front().distance_km + furthest_borrowed_km, rule_.max_distance_km);
  const Place on_map{place, static_cast<float>(site.elevation_m.value_or(missing_value))};
  const double stations_m = blend(around, [&](std::size_t station) {
    return climate_.network.stations[station].elevation_m.value_or(missing_value);
  });
  if (!site.elevation_m && !is_missing(stations_m)) site.elevation_m = stations_m;

  MovedRecords records(hours, period_, site.elevation_m);
  const auto column_of = [&](Element element, const Weigher& sources, bool by_month) {
    const std::vector<Neighbour> near = neighbours(sources, place, reach_km);
    const auto columns = transformed(near, [&](const Neighbour& one) {
      return &records.of(climate_.records[one.station], by_month).columns[element];
    });
    return near.empty() ? Column{}
                        : blended(element, near, columns, by_month ? months_per_year : hours.size);
  };
  for (std::size_t i = 0; i < carried.size(); ++i)
    hours.columns[carried[i]] = column_of(carried[i], hourly_[i], false);
  // At a station, its own measures of humidity are truer than ones worked out again.
  const Weigher& humid = hourly_[1];
  if (const auto near = neighbours(humid, place, reach_km);
      near.size() == 1 && near.front().distance_km < 0.001) {
    const Series& own = *climate_.records[near.front().station].series;
    for (const Element element :
         {Element::dew_point, Element::relative_humidity, Element::humidity_ratio}) {
      hours.columns[element] =
          own.columns[element].empty() ? Column{} : column_of(element, humid, false);
    }
  }

  Caveats caveats{.filled_hours = fill_gaps(hours, place),
                  .unmoved = site.elevation_m && is_missing(stations_m)};

  for (std::size_t i = 0; i < carried_by_month; ++i) {
    const Element element = carried[i];
    if (!needs_months(hours, element, climate_.hourly)) continue;
    Column months;
    if (element == Element::temperature) {
      const StationField::Months as_mapped = monthly_temperature_.at({&on_map, 1}).front();
      months.values.assign(as_mapped.begin(), as_mapped.end());
    }
    if (known_steps(months) == 0) months = column_of(element, monthly_[i], true);
    const bool empty = known_steps(hours.columns[element]) == 0;
    const std::size_t filled = fill_from_months(hours, element, months);
    if (filled > 0 && empty) caveats.monthly.push_back(element);
    if (filled > 0 && !empty) caveats.long_gaps.emplace_back(element, filled);
  }
  return caveats;
}

}  // namespace sunmesh
