#include "app/cli/command.hpp"

#include "io/output_endings.hpp"
#include "io/stations/weather_file.hpp"

namespace sunmesh {

RecordFormat Invocation::output_format(std::optional<RecordFormat> asked) const {
  RecordFormat named = RecordFormat::table;
  for (const RecordFormat format : {RecordFormat::epw, RecordFormat::hasp}) {
    if (format_ending(output()) == ending_of(format)) named = format;
  }
  require_ending(output(), ending_of(asked.value_or(named)));
  return asked.value_or(named);
}

const ArgumentSpec& spec_of(Arguments arguments) {
  static const std::map<Arguments, ArgumentSpec> specs = {
      {Arguments::none, {}},
      {Arguments::config, {"CONFIG", "A TOML configuration", R"( [\fICONFIG\fP])", 1}},
      {Arguments::station_files,
       {"PATH", "Station files, or a TOML configuration", R"( [\fIPATH\fP]...)"}},
      {Arguments::directory, {"DIR", "A run's output folder", R"( \fIDIR\fP)", 1, true}},
      {Arguments::two_directories,
       {"RUNS", "The output folders of two runs, A and B", R"( \fIA B\fP)", 2, true}}};
  return specs.at(arguments);
}

std::vector<Option> all_options(const Command& command) {
  std::vector<Option> options;
  if (command.arguments == Arguments::config || command.arguments == Arguments::station_files) {
    options = {
        {"--stations", "PATH", "Station files, folders, globs or archives", "stations.paths", true},
        {"--set", "KEY=VALUE", "Set a configuration key, such as model.sky=hay"},
        threads_option};
  }
  if (command.arguments == Arguments::config) {
    options.insert(
        options.end(),
        {{"--background", "PATH", "Satellite or reanalysis grids, with stations or alone",
          "background.paths", true},
         {"--mask", "FILE", "Raster, vector or list of mesh codes", "grid.mask"},
         {"--bounds", "W,S,E,N", "Extent, in the grid's CRS", "grid.bounds"},
         backend_option});
  }
  options.insert(options.end(), command.options.begin(), command.options.end());
  return options;
}

std::vector<Command> all_commands() {
  std::vector<Command> all;
  for (const auto group : {run_commands, site_commands, validate_commands, station_file_commands,
                           station_preparation_commands, report_commands, installation_commands}) {
    for (Command& command : group()) all.push_back(std::move(command));
  }
  return all;
}

}  // namespace sunmesh
