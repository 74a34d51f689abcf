#include "host/stations/monthly/options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "host/stations/interpolation_settings.hpp"
#include "io/stations/columns.hpp"
#include "io/text/cells.hpp"
#include "io/text/delimited.hpp"
#include "io/text/encoding.hpp"

namespace sunmesh {
namespace {

const Key sunshine_key{"monthly.sunshine_formula"};
const Key diffuse_key{"monthly.diffuse_formula"};
const Key given_diffuse_key{"monthly.use_given_diffuse"};
const Key coefficients_key{"monthly.coefficients"};
const Key recorder_key{"recorder"};
const Key recorder_stations_key{"recorder.stations"};
const Key recorder_from_key{"recorder.from"};
const Key recorder_to_key{"recorder.to"};
const Key recorder_factor_key{"recorder.factor"};

constexpr std::array<std::string_view, 6> coefficient_columns = {
    "zone", "month", "constant", "sunshine", "noon_altitude", "snow"};

using ColumnPlaces = std::array<std::size_t, coefficient_columns.size()>;

ColumnPlaces find_columns(const RowReader& header) {
  ColumnPlaces places{};
  for (std::size_t i = 0; i < places.size(); ++i) {
    const auto found = std::ranges::find(header.cells(), coefficient_columns[i], folded);
    if (found == header.cells().end()) {
      throw InputError(header.origin(),
                       fmt::format("has no column {}. The columns are {}", coefficient_columns[i],
                                   fmt::join(coefficient_columns, ", ")));
    }
    places[i] = static_cast<std::size_t>(found - header.cells().begin());
  }
  return places;
}

NedoLine line_of(const RowReader& row, const ColumnPlaces& places) {
  const auto number = [&](std::size_t column) {
    const std::string_view cell = row.cell(places[column]);
    const std::optional<double> value = parse_number(cell);
    if (!value || std::abs(*value) > 10) {
      throw InputError(row.origin(), fmt::format("{} is {}, but must be a number from -10 to 10",
                                                 coefficient_columns[column], excerpt(cell)));
    }
    return *value;
  };
  // NEDO's tables have no snow term in summer.
  return {number(2), number(3), number(4), row.cell(places[5]).empty() ? 0 : number(5)};
}

std::map<int, ZoneLines> read_zone_lines(const std::filesystem::path& file) {
  const std::string text = read_text_file(file);
  RowReader rows(text, guess_delimiter(text), file);
  if (!rows.next()) throw InputError({file}, "is empty");
  const ColumnPlaces places = find_columns(rows);
  std::map<int, ZoneLines> lines;
  std::map<int, std::array<bool, months_per_year>> seen;
  while (rows.next()) {
    const int zone = read_zone(rows.cell(places[0]), rows.origin());
    const int month = parse_integer(rows.cell(places[1])).value_or(0);
    if (month < 1 || month > months_per_year) {
      throw InputError(rows.origin(), fmt::format("month is {}, but must be 1 to 12",
                                                  excerpt(rows.cell(places[1]))));
    }
    if (std::exchange(seen[zone][month - 1], true)) {
      throw InputError(rows.origin(),
                       fmt::format("zone {} has {} twice", zone, month_names[month - 1]));
    }
    lines[zone][month - 1] = line_of(rows, places);
  }
  if (lines.empty()) throw InputError({file}, "has no coefficients below its header");
  for (const auto& [zone, months] : seen) {
    if (const auto* lacking = std::ranges::find(months, false); lacking != months.end()) {
      throw InputError({file}, fmt::format("zone {} has no row for {}", zone,
                                           month_names[lacking - months.begin()]));
    }
  }
  return lines;
}

/// "1986" or "1986-03", as year * 12 + month from 0.
std::optional<int> read_month(const Settings& table, const Key& key, int month_of_bare_year) {
  const std::optional<std::string> text = table.text(key);
  if (!text) return std::nullopt;
  const std::size_t dash = text->find('-');
  const int year = parse_integer(text->substr(0, dash)).value_or(0);
  const int month = dash == std::string::npos ? month_of_bare_year
                                              : parse_integer(text->substr(dash + 1)).value_or(0);
  if (year < 1800 || year > 2200 || month < 1 || month > months_per_year) {
    table.refuse(key, fmt::format("is {}, but must be a year or a month, such as \"1986-03\"",
                                  excerpt(*text)));
  }
  return year * months_per_year + month - 1;
}

RecorderFactor read_recorder(const Settings& table, const Origin& origin) {
  const std::vector<double> factors = table.numbers(recorder_factor_key, {0.2, 5});
  if (factors.empty()) throw InputError(origin, "a [[recorder]] needs a factor");
  if (factors.size() != 1 && factors.size() != months_per_year) {
    table.refuse(recorder_factor_key, "takes one number, or twelve for January to December");
  }
  const std::optional<int> first = read_month(table, recorder_from_key, 1);
  const std::optional<int> last = read_month(table, recorder_to_key, months_per_year);
  RecorderFactor recorder{.stations = table.texts(recorder_stations_key),
                          .first_month = first.value_or(0),
                          .last_month = last.value_or(std::numeric_limits<int>::max()),
                          .dated = first || last,
                          .origin = table.origin(recorder_factor_key)};
  if (recorder.first_month > recorder.last_month) table.refuse(recorder_to_key, "is before `from`");
  for (std::size_t month = 0; month < months_per_year; ++month) {
    recorder.factors[month] = factors[month % factors.size()];
  }
  return recorder;
}

}  // namespace

int read_zone(std::string_view text, const Origin& origin) {
  if (const std::optional<int> zone = parse_zone(text)) return *zone;
  throw InputError(origin,
                   fmt::format("the zone is {}, but must be 1 to 5 or I to V", excerpt(text)));
}

double MonthlyOptions::recorder_factor(const std::string& station,
                                       const MonthlyRecord& record) const {
  const int when = record.year.value_or(0) * months_per_year + record.month - 1;
  double factor = 1;
  for (const RecorderFactor& recorder : recorders) {
    if (recorder.dated && !record.year) continue;
    if (when < recorder.first_month || when > recorder.last_month) continue;
    if (recorder.stations.empty() || std::ranges::count(recorder.stations, station) > 0) {
      factor = recorder.factors[record.month - 1];
    }
  }
  return factor;
}

MonthlyOptions read_monthly_options(const Settings& settings) {
  MonthlyOptions options{.procedure = read_procedure(settings)};
  const Method method = options.procedure.method;
  options.sunshine = settings.choice_as<SunshineFormula>(
      sunshine_key, {"auto", "fit", "japan", "nedo", "nedo-fit", "asia"});
  options.diffuse = settings.choice_as<DiffuseFormula>(diffuse_key, {"auto", "nedo", "page"});
  options.use_given_diffuse = settings.flag_or(given_diffuse_key, method != Method::asia);
  options.choose_neighbours = !neighbours_are_set(settings);

  const std::optional<std::filesystem::path> coefficients = settings.path(coefficients_key);
  if (options.sunshine == SunshineFormula::automatic) {
    if (method == Method::asia) options.sunshine = SunshineFormula::asia;
    if (method == Method::monsola11 || coefficients) options.sunshine = SunshineFormula::nedo;
  }
  if (options.diffuse == DiffuseFormula::automatic) {
    if (method == Method::asia) options.diffuse = DiffuseFormula::page;
    if (method == Method::monsola11) options.diffuse = DiffuseFormula::nedo;
  }
  if (coefficients) {
    if (options.sunshine != SunshineFormula::nedo) {
      settings.refuse(coefficients_key, "is for monthly.sunshine_formula = \"nedo\"");
    }
    options.zone_lines = read_zone_lines(*coefficients);
  }
  for (const Settings& table : settings.tables(recorder_key)) {
    options.recorders.push_back(read_recorder(table, settings.origin(recorder_key)));
  }
  return options;
}

}  // namespace sunmesh
