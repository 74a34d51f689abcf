#include "host/cli/command.hpp"

namespace sunmesh {

std::vector<Command> station_file_commands() {
  return {};
}

}  // namespace sunmesh
