#include "host/cli/command.hpp"

namespace sunmesh {

std::vector<Command> installation_commands() {
  return {};
}

}  // namespace sunmesh
