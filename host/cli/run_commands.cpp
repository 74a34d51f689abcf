#include "host/cli/command.hpp"

namespace sunmesh {

std::vector<Command> run_commands() {
  return {};
}

}  // namespace sunmesh
