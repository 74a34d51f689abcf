#include "host/preparation/weather_year.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/log.hpp"
#include "host/preparation/aggregate.hpp"
#include "host/preparation/series_tools.hpp"
#include "host/preparation/sunshine_fit.hpp"
#include "host/stations/split.hpp"
#include "host/stations/tally.hpp"
#include "host/stations/totals.hpp"
#include "io/text/delimited.hpp"

namespace sunmesh {
namespace {

const Key kind_key{"typical_year.kind"};
const Key format_key{"typical_year.format"};
const Key fill_key{"typical_year.fill_gaps"};

const std::vector<std::string_view>& kind_names() {
  static const std::vector<std::string_view> names = {"average", "sunny", "dull", "fewest-gaps"};
  return names;
}

std::string choice_rows(const Station& station, const YearChoice& choice) {
  const auto total = [](double mean) {
    return is_missing(mean) ? "" : fmt::format("{:.2f}", mean * mj_per_day_per_watt);
  };
  std::string rows;
  for (std::size_t m = 0; m < choice.size(); ++m) {
    const MonthChoice& month = choice[m];
    rows += fmt::format("{},{},{},{},{},{},{},{}\n", csv_text(station.id), m + 1, month.year,
                        month.candidates, total(month.mean), total(month.long_mean),
                        total(month.distance), month.gaps);
  }
  return rows;
}

/// Of a station with both hours and days, the days are used if they run longer by a year or more.
bool uses_hours(const Station& station) {
  if (!station.series || !station.daily) return station.series.has_value();
  return station.daily->end() - station.daily->start <
         station.series->end() - station.series->start + 365 * seconds_per_day;
}

/// Replaces the station's records by its typical year.
YearChoice make_year(Station& station, YearKind kind, const Period& period,
                     const SunshineModel& model) {
  if (!station.series && !station.daily)
    throw InputError("a typical year takes hourly or daily records");
  const bool hourly = uses_hours(station);
  Series record = hourly ? *station.series : *station.daily;
  if (hourly) {
    record.utc_offset_s = local_utc_offset(station, period);
    record = on_the_hour(record);
  }
  Series filled = record;
  if (hourly) estimate_global(filled, location_of(station), model);
  const Series daily =
      hourly ? daily_totals(filled, location_of(station), filled.utc_offset_s) : filled;
  YearChoice choice = choose_years(daily, record, kind, record.typical ? Period() : period);
  Series year = piece_together(filled, choice);
  if (hourly && kind == YearKind::average) join_months(year, filled, location_of(station));
  if (record.typical) year.source_years = record.source_years;
  station.monthly.clear();
  station.daily.reset();
  station.series.reset();
  (hourly ? station.series : station.daily) = std::move(year);
  return choice;
}

}  // namespace

TypicalYears make_typical_years(std::vector<Station> stations, const Settings& settings) {
  const auto kind = settings.choice_as<YearKind>(kind_key, kind_names());
  const Period period = read_period(settings, stations);
  const SunshineModel model(settings);
  const bool fill = settings.flag_or(fill_key, true);
  TypicalYears years{
      .choices =
          "station_id,month,year,candidates,global_mj_m2_day,all_years_mj_m2_day,distance_mj_m2_"
          "day,gaps\n",
      .title = fmt::format("Typical year: {}", kind_names()[static_cast<std::size_t>(kind)])};
  std::vector<std::string> refusals;
  for (Station& station : stations) {
    try {
      years.choices += choice_rows(station, make_year(station, kind, period, model));
      if (fill && station.series) fill_gaps(*station.series, location_of(station));
      years.stations.push_back(std::move(station));
    } catch (const InputError& error) {
      refusals.push_back(fmt::format("{}: {}", station.id, error.what()));
    }
  }
  if (years.stations.empty()) throw InputError(refusals.front());
  for (const std::string& refusal : refusals) warn("left out " + refusal);
  return years;
}

YearFormat read_year_format(const Settings& settings, const std::string& output) {
  if (settings.has(format_key))
    return settings.choice_as<YearFormat>(format_key, {"table", "metpv", "epw"});
  if (output.ends_with(".epw") || output.ends_with(".EPW")) return YearFormat::epw;
  return output.ends_with(".txt") ? YearFormat::metpv : YearFormat::table;
}

void add_components(Station& station, const Settings& settings) {
  if (!station.series) {
    throw InputError(
        fmt::format("METPV text and EPW hold hours, but {} has days; `sunmesh stations aggregate "
                    "--to hour` spreads them",
                    station.id));
  }
  Series& year = *station.series;
  const Column& global = year.columns[Element::global];
  if (global.empty())
    throw InputError(fmt::format("{} has neither global irradiance nor sunshine", station.id));
  const std::vector<StepSun> sun = sun_of(year, location_of(station));
  const std::vector<float> split =
      split_diffuse({.sun = sun,
                     .global = global.values,
                     .dew_point = year.columns[Element::dew_point].values,
                     .elevation_m = station.elevation_m},
                    read_split_options(settings));
  Column& diffuse = year.columns[Element::diffuse];
  Column& dni = year.columns[Element::dni];
  for (std::size_t hour = 0; hour < year.size; ++hour) {
    const double height = sun[hour].lit_fraction > 0 ? sun[hour].sun.up : 0;
    const auto estimate = [&](Column& column, double value) {
      set_reading(column, year.size, hour, {static_cast<float>(value), Flag::estimated});
    };
    if (is_missing(diffuse.at(hour))) {
      estimate(diffuse, is_missing(dni.at(hour))
                            ? split[hour]
                            : std::max(global.at(hour) - dni.at(hour) * height, 0.0));
    }
    if (!is_missing(dni.at(hour))) continue;
    // At sunrise a recorded beam can imply more than the sun gives; the excess is sky light.
    const double beam = std::max(global.at(hour) - diffuse.at(hour), 0.0F);
    const double possible = std::min(beam, sun[hour].horizontal());
    estimate(dni, height > 0 || is_missing(beam) ? possible / height : 0);
    if (possible < beam)
      set_reading(diffuse, year.size, hour,
                  {static_cast<float>(global.at(hour) - possible), Flag::corrected});
  }
  if (const auto gaps = std::ranges::count_if(global.values, is_missing); gaps > 0) {
    warn(fmt::format("{}: {} hours have no irradiance, and are written as missing", station.id,
                     gaps));
  }
}

}  // namespace sunmesh
