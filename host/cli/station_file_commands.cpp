#include <fmt/core.h>

#include <algorithm>
#include <iostream>

#include "base/log.hpp"
#include "host/cli/command.hpp"
#include "io/stations/read_stations.hpp"
#include "io/stations/write_table.hpp"

namespace sunmesh {
namespace {

void convert(const Invocation& call) {
  const StationSet set = read_stations(call.settings);
  write_table(std::cout, set.stations, finest_resolution(set.stations));
}

}  // namespace

std::vector<Command> station_file_commands() {
  return {{.name = "stations convert",
           .summary = "Write station files as sunmesh's plain table",
           .examples = "sunmesh stations convert mea44132.txt > tokyo.csv",
           .arguments = Arguments::station_files,
           .run = convert}};
}

}  // namespace sunmesh
