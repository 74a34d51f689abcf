#include "host/cli/command.hpp"

namespace sunmesh {

std::vector<Command> station_preparation_commands() {
  return {};
}

}  // namespace sunmesh
