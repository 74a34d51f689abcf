#include "host/cli/command.hpp"

namespace sunmesh {

std::vector<Command> validate_commands() {
  return {};
}

}  // namespace sunmesh
