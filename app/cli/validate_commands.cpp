#include <algorithm>
#include <nlohmann/json.hpp>

#include "app/cli/command.hpp"
#include "base/log.hpp"
#include "host/background/background.hpp"
#include "host/validation/validate.hpp"
#include "io/files.hpp"
#include "io/geo/grid_settings.hpp"
#include "io/output_file.hpp"
#include "io/stations/read_stations.hpp"

namespace sunmesh {
namespace {

std::string formatted(const Validation& validation, ReportFormat format, bool every_station) {
  if (format == ReportFormat::table) return as_table(validation, every_station);
  if (format == ReportFormat::csv) return as_csv(validation);
  nlohmann::json all = as_json(validation);
  all["warnings"] = warnings();
  return all.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + '\n';
}

void write_reports(const Validation& validation, const std::filesystem::path& output) {
  std::vector<NamedOutput> files = {
      {"validation.txt", formatted(validation, ReportFormat::table, true), "RMSE %  bias %"},
      {"validation.csv", formatted(validation, ReportFormat::csv, true)},
      {"validation.json", formatted(validation, ReportFormat::json, true), "{\n  \"errors\": ["}};
  const auto only =
      std::ranges::find(files, "validation" + output.extension().string(), &NamedOutput::name);
  if (only != files.end()) {
    write_file(output, only->content);
  } else {
    if (!validation.hidden.empty())
      files.push_back({"validation_values.csv", values_as_csv(validation)});
    if (!validation.independent.empty()) {
      files.push_back(
          {"independent_values.csv",
           values_as_csv({validation.unit, validation.per_w_m2, {}, validation.independent})});
    }
    write_into_folder(output, files);
  }
  note("Wrote " + output.string());
}

void run_validate(const Invocation& call) {
  const Config& config = call.config;
  auto [against, format, output] = config.validate;
  const std::vector<std::string> files = call.values("--independent");
  if (config.background && config.stations.paths.empty() && files.empty()) {
    throw InputError("a background is scored at stations: give --stations or --independent");
  }
  StationSet stations =
      files.empty() ? read_stations(config) : read_stations_if_any(config, ReadScope::everything);
  std::optional<StationSet> independent;
  if (!files.empty()) {
    Config others = config;
    others.stations.paths = {files.begin(), files.end()};
    independent = read_stations(others);
    if (!config.gives(config.validate.against)) against = Against::independent;
  }
  std::optional<Area> area;
  if (config.grid.mask || config.grid.like || !config.grid.bounds.empty()) {
    area = read_area(config, locations_of(stations.stations));
  }
  load_background(stations, open_background(config),
                  locations_of((independent ? *independent : stations).stations), NodeWeather::none,
                  /*must_cover=*/false);
  const Validation validation =
      validate(std::move(stations), config, against, area ? region_of(*area) : Region(everywhere),
               std::move(independent));
  if (output) write_reports(validation, *output);
  write_file("-", formatted(validation, format, call.has("--every-station")));
}

}  // namespace

std::vector<Command> validate_commands() {
  return {{
      .name = "validate",
      .summary = "Errors at hidden stations, and models ranked against measured planes",
      .examples = "  sunmesh validate --stations normals.csv\n"
                  "  sunmesh validate japan.toml --output out/errors\n"
                  "  sunmesh validate japan.toml --bounds 138,35,141,37 --independent farms.csv\n"
                  "  sunmesh validate --stations roof.csv --against planes --format csv",
      .arguments = Arguments::config,
      .options = {{"--against", "WHAT", "all, stations (hide each in turn) or planes (rank models)",
                   "validate.against"},
                  {"--independent", "PATH",
                   "Stations that have no part in the map, to score it against", "", true},
                  {"--format", "NAME", "Of standard output: table, csv or json", "validate.format"},
                  {"--output", "PATH", "A .txt, .csv or .json file, or a folder for all of them",
                   "validate.output"},
                  {"--every-station", "", "List the stations without measurements too"}},
      .run = run_validate,
  }};
}

}  // namespace sunmesh
