#include "app/cli/command.hpp"

namespace sunmesh {

std::vector<Option> all_options(const Command& command) {
  std::vector<Option> options;
  if (command.arguments == Arguments::config || command.arguments == Arguments::station_files) {
    options = {
        {"--stations", "PATH", "Station files, folders, globs or archives", "stations.paths", true},
        {"--set", "KEY=VALUE", "Set a configuration key, such as model.sky=hay"},
        {"--threads", "N", "CPU threads (default: all that are allotted)", "run.threads"}};
  }
  if (command.arguments == Arguments::config) {
    options.insert(
        options.end(),
        {{"--background", "PATH", "Satellite or reanalysis grids, with stations or alone",
          "background.paths", true},
         {"--mask", "FILE", "Raster, vector or list of mesh codes", "grid.mask"},
         {"--bounds", "W,S,E,N", "Extent, in the grid's CRS", "grid.bounds"},
         {"--backend", "NAME", "auto, cuda, cpu or reference", "run.backend"}});
  }
  options.insert(options.end(), command.options.begin(), command.options.end());
  return options;
}

std::vector<Command> all_commands() {
  std::vector<Command> all;
  for (const auto group : {run_commands, site_commands, validate_commands, station_file_commands,
                           station_preparation_commands, atlas_commands, report_commands,
                           installation_commands, info_commands}) {
    for (Command& command : group()) all.push_back(std::move(command));
  }
  return all;
}

}  // namespace sunmesh
