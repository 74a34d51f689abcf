#include "io/preparation/typical_years.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/csv.hpp"
#include "base/log.hpp"
#include "host/preparation/series_tools.hpp"
#include "host/preparation/typical_year.hpp"

namespace sunmesh {
namespace {

void add_rows(CsvWriter& table, const Station& station, const YearChoice& choice) {
  for (std::size_t m = 0; m < choice.size(); ++m) {
    const MonthChoice& month = choice[m];
    table.text(station.id).number(m + 1).number(month.year).number(month.candidates);
    for (const double watts : {month.mean, month.long_mean, month.distance})
      table.number(watts * mj_per_day_per_watt, "{:.2f}");
    table.number(month.gaps).end_row();
  }
}

/// Beyond this a month is far from typical, whatever its irradiation.
constexpr double odd_month_kelvin = 3;
constexpr int iso_least_years = 10;

void warn_of_choice(const Station& station, const YearChoice& choice, YearKind kind) {
  const MonthChoice& oddest = *std::ranges::max_element(
      choice, {}, [](const MonthChoice& month) { return std::abs(month.warmer_kelvin); });
  if (kind == YearKind::average && std::abs(oddest.warmer_kelvin) > odd_month_kelvin) {
    warn(fmt::format(
        "{}: {} {} is typical in irradiation, but {:+.1f} K from the mean temperature "
        "of that month. --kind iso15927 weighs temperature and humidity too",
        station.id, month_names.at(&oddest - choice.data()), oddest.year, oddest.warmer_kelvin));
  }
  if (kind != YearKind::iso15927) return;
  if (std::ranges::min(choice, {}, &MonthChoice::candidates).candidates < iso_least_years)
    warn("ISO 15927-4 asks for ten years or more, but some months had fewer to choose from");
  const Series& year = station.series ? *station.series : *station.daily;
  for (const auto& [name, element] : {std::pair{"temperature", Element::temperature},
                                      {"humidity", humidity_element(year)},
                                      {"wind speed", Element::wind_speed}}) {
    if (known_steps(year.columns[element]) == 0)
      warn(fmt::format("months were chosen without {}, which the records lack", name));
  }
}

}  // namespace

TypicalYears make_typical_years(std::vector<Station> stations, const Config& config) {
  const auto kind = config.typical_year.kind;
  const Period period = period_for(config, stations);
  const SunshineModel model(config);
  const bool fill = config.typical_year.fill_gaps;
  CsvWriter choices({"station_id", "month", "year", "candidates", "global_mj_m2_day",
                     "all_years_mj_m2_day", "distance_mj_m2_day", "gaps"});
  TypicalYears years{
      .title = fmt::format("Typical year: {}", year_kind_names[static_cast<std::size_t>(kind)])};
  std::vector<std::string> refusals;
  for (Station& station : stations) {
    try {
      const YearChoice choice = make_typical_year(station, kind, period, model);
      warn_of_choice(station, choice, kind);
      add_rows(choices, station, choice);
      if (fill && station.series) fill_gaps(*station.series, location_of(station));
      years.stations.push_back(std::move(station));
    } catch (const InputError& error) {
      refusals.push_back(fmt::format("{}: {}", station.id, error.what()));
    }
  }
  if (years.stations.empty()) throw InputError(refusals.front());
  for (const std::string& refusal : refusals) warn("left out " + refusal);
  years.choices = choices.take();
  return years;
}

}  // namespace sunmesh
