#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <iostream>
#include <sstream>

#include "app/cli/command.hpp"
#include "base/csv.hpp"
#include "base/log.hpp"
#include "base/transformed.hpp"
#include "host/preparation/series_tools.hpp"
#include "host/preparation/sunshine_fit.hpp"
#include "io/files.hpp"
#include "io/output_endings.hpp"
#include "io/output_file.hpp"
#include "io/preparation/aggregate.hpp"
#include "io/preparation/read_hours.hpp"
#include "io/preparation/typical_years.hpp"
#include "io/report/findings.hpp"
#include "io/site/weather_files.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;

/// Figures about a result go to stdout, unless the result itself does.
std::ostream& figures_stream(const Invocation& call) {
  return call.output() == "-" ? std::cerr : std::cout;
}

/// `need` is what a station must have for a table at this resolution.
std::string table_of(const std::vector<Station>& stations, Resolution resolution,
                     std::string_view need) {
  const auto has = [&](const Station& station) { return has_records(station, resolution); };
  if (std::ranges::none_of(stations, has)) throw InputError(fmt::format("no station has {}", need));
  for (const Station& station : stations) {
    if (!has(station)) warn(fmt::format("left out {}, which has no {}", station.id, need));
  }
  std::ostringstream table;
  write_table(table, stations, resolution, FlagColumns::always);
  return std::move(table).str();
}

void write_records(const Invocation& call, std::vector<Station> stations, RecordFormat format,
                   Resolution resolution, std::string_view need, const std::string& title) {
  if (format == RecordFormat::table) {
    write_file(call.output(), table_of(stations, resolution, need));
  } else {
    write_weather_files(std::move(stations), call.config, format, title, call.output());
  }
}

void aggregate_command(const Invocation& call) {
  const Resolution target = read_aggregation_target(call.config);
  const RecordFormat format = call.output_format(
      target == Resolution::series ? std::nullopt : std::optional(RecordFormat::table));
  StationSet set = read_raw_hours(call.config, ValidRanges{call.config.valid_range});
  aggregate(set.stations, target, call.config);
  write_records(call, std::move(set.stations), format, target,
                target == Resolution::series ? "times of day, or daily global irradiation"
                                             : "daily or finer records",
                "Hours made from the station's readings");
}

void estimate_command(const Invocation& call) {
  const RecordFormat format = call.output_format();
  const SunshineModel model(call.config);
  StationSet set = read_checked_hours(call.config);
  std::string figures;
  bool any_sunshine = false;
  for (Station& station : set.stations) {
    if (!station.series || station.series->columns[Element::sunshine].empty()) continue;
    any_sunshine = true;
    const EstimateErrors errors =
        estimate_global(*station.series, location_of(station), model, call.has("--replace"));
    if (errors.measured <= 0) continue;
    figures += fmt::format(
        "{}: against {} measured hours with the sun up, RMSE {:.1f} W/m2 and bias {:+.1f} %\n",
        station.id, errors.steps, errors.rmse(), errors.bias_percent());
  }
  if (!any_sunshine) throw InputError("no station has hourly sunshine");
  write_records(call, std::move(set.stations), format, Resolution::series, "hourly records",
                "Global irradiance is estimated from sunshine where it was not measured");
  figures_stream(call) << figures;
}

std::string score_table(const SunshineFit& fit) {
  CsvWriter table({"inputs", "hours", "rmse_w_m2", "bias_percent", "left_out_rmse_w_m2",
                   "left_out_bias_percent", "built_in_rmse_w_m2", "built_in_bias_percent"});
  for (SunshineInputs inputs = 0; inputs < fit.scores.size(); ++inputs) {
    const SunshineFit::Scores& scores = fit.scores[inputs];
    if (!fit.coefficients[inputs]) continue;
    table.text(sunshine_input_names[inputs]).number(scores.fitted.steps);
    for (const EstimateErrors& errors : {scores.fitted, scores.left_out, scores.built_in})
      table.number(errors.rmse(), "{:.1f}").number(errors.bias_percent(), "{:.1f}");
    table.end_row();
  }
  return table.take();
}

void fit_command(const Invocation& call) {
  require_ending(call.output(), ".csv");
  const StationSet set = read_checked_hours(call.config, ReadScope::for_maps);
  const SunshineFit fit = fit_sunshine_model(set.stations);
  const std::string remark =
      fmt::format("Fitted on {} hours at {} station{}", fit.scores[0].fitted.steps, fit.stations,
                  fit.stations > 1 ? "s" : "");
  write_file(call.output(), format_sunshine_coefficients(fit.coefficients, remark));
  figures_stream(call) << score_table(fit);
}

RecordFormat year_format(const Invocation& call) {
  if (const auto format = call.config.typical_year.format) return call.output_format(format);
  return call.output().extension() == ".txt" ? RecordFormat::metpv : call.output_format();
}

void typical_year_command(const Invocation& call) {
  const RecordFormat format = year_format(call);
  StationSet set = read_checked_hours(call.config);
  TypicalYears years = make_typical_years(std::move(set.stations), call.config);
  const Resolution resolution = finest_resolution(years.stations);
  write_records(call, std::move(years.stations), format, resolution, "hours like the others",
                years.title);
  figures_stream(call) << years.choices;
}

void diagnose_command(const Invocation& call) {
  const DiagnoseConfig options = checked_diagnose_config(call.config);
  const SunshineModel model(call.config);
  ValidRanges ranges{call.config.valid_range};
  ranges.keep_faulty_irradiance = true;
  StationSet set = read_raw_hours(call.config, ranges);
  const Period period = period_for(call.config, set.stations);
  for (Station& station : set.stations) {
    if (station.series) station.series->utc_offset_s = local_utc_offset(station, period);
  }
  const std::vector<Diagnosis> diagnoses =
      diagnose(set.stations, options, call.config.model.albedo, model);
  const std::vector<Station> corrected = transformed(diagnoses, &Diagnosis::station);
  const fs::path folder = call.value("--output").value_or("diagnosis");
  write_into_folder(
      folder,
      std::vector<NamedOutput>{
          {"corrected.csv", table_of(corrected, Resolution::series, "hours"), "_flag"},
          {"sensitivity.csv", sensitivity_table(diagnoses)},
          {"shading.csv", shading_table(diagnoses)},
          {"faults.csv", fault_table(diagnoses)},
          {"days.csv", day_table(diagnoses)},
          {"report.html", diagnosis_report(diagnoses, options), "<title>Pyranometer diagnosis"}});
  for (const Diagnosis& diagnosis : diagnoses) {
    std::cout << diagnosis.station.id << '\n';
    for (const std::string& line : summary_of(diagnosis, options))
      std::cout << "  " << line << '\n';
  }
  note("wrote " + (folder / "report.html").string());
}

}  // namespace

std::vector<Command> station_preparation_commands() {
  const Option table_output{"--output", "FILE",
                            "A table, or an .epw or .has file (default: standard output)"};
  const Option model{"--model", "FILE", "A sunshine model from fit-sunshine", "model.sunshine"};
  return {
      {.name = "stations aggregate",
       .summary = "Make hours, days or months of finer or coarser readings",
       .examples = "  sunmesh stations aggregate logger/*.csv --output hours.csv\n"
                   "  sunmesh stations aggregate hours.csv --to month\n"
                   "  sunmesh stations aggregate days.csv satellite.csv --weights brightness",
       .arguments = Arguments::station_files,
       .options = {{"--to", "STEP", "hour (default), day or month", "aggregate.to"},
                   {"--readings", "KIND", "Rows hours apart are: instant (default) or mean",
                    "aggregate.readings"},
                   {"--weights", "COLUMN", "Hourly weights for daily totals (default: weight)",
                    "aggregate.weights"},
                   {"--weight-kind", "KIND", "share (default), clearness or reflectance",
                    "aggregate.weight_kind"},
                   table_output},
       .run = aggregate_command},
      {.name = "stations estimate",
       .summary = "Estimate hourly global irradiance from sunshine",
       .examples = "  sunmesh stations estimate amedas.csv --output hours.csv",
       .arguments = Arguments::station_files,
       .options = {{"--replace", "", "Replace measurements too, not only gaps"},
                   model,
                   table_output},
       .run = estimate_command},
      {.name = "stations fit-sunshine",
       .summary = "Fit the sunshine model to stations that also measure irradiance",
       .examples = "  sunmesh stations fit-sunshine offices/ --output model.csv\n"
                   "  sunmesh run japan.toml --set model.sunshine=model.csv",
       .arguments = Arguments::station_files,
       .options = {{"--output", "FILE", "The model to write (default: standard output)"}},
       .run = fit_command},
      {.name = "stations typical-year",
       .summary = "Piece together an average, sunny or dull year",
       .examples = "  sunmesh stations typical-year hours.csv --kind iso15927 --output year.epw\n"
                   "  sunmesh stations typical-year days.csv --kind dull --output dull.csv",
       .arguments = Arguments::station_files,
       .options = {{"--kind", "KIND", "average (default), iso15927, sunny, dull or fewest-gaps",
                    "typical_year.kind"},
                   {"--format", "NAME",
                    "table, metpv, epw, hasp or hasp-kcal (default: by the ending)",
                    "typical_year.format"},
                   model,
                   {"--output", "PATH",
                    "A file, or a folder for weather files (default: standard output)"}},
       .run = typical_year_command},
      {.name = "stations diagnose",
       .summary = "Find and correct a pyranometer's drift, shading and soiling",
       .examples = "  sunmesh stations diagnose site.csv amedas.csv --output diagnosis\n"
                   "  sunmesh stations diagnose plant.csv amedas.csv --sensor tilted_w_m2 \\\n"
                   "      --tilt 30 --azimuth 180 --rated-kw 4.2",
       .arguments = Arguments::station_files,
       .options = {{"--station", "ID", "Only these (default: all that have the sensor)",
                    "diagnose.stations", true},
                   {"--reference", "ID", "The sunshine station (default: the nearest)",
                    "diagnose.reference"},
                   {"--sensor", "COLUMN", "A tilted sensor's column (default: global)",
                    "diagnose.sensor"},
                   {"--tilt", "DEGREES", "Of that sensor", "diagnose.tilt"},
                   {"--azimuth", "DEGREES", "Of that sensor: 0 north, 90 east, 180 south",
                    "diagnose.azimuth"},
                   {"--pv-column", "COLUMN", "PV output, where there are several",
                    "diagnose.pv_column"},
                   {"--rated-kw", "KW", "The array's rating, for the performance ratio",
                    "diagnose.rated_kw"},
                   {"--estimator", "NAME", "median (default), or maximum: the published pattern",
                    "diagnose.estimator"},
                   model,
                   {"--output", "DIR", "For the report and the tables (default: diagnosis)"}},
       .run = diagnose_command}};
}

}  // namespace sunmesh
