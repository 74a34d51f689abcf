#include "host/cli/command.hpp"

namespace sunmesh {

std::vector<Command> atlas_commands() {
  return {};
}

}  // namespace sunmesh
