#include "host/cli/command.hpp"

namespace sunmesh {

std::vector<Command> info_commands() {
  return {};
}

}  // namespace sunmesh
