#include "host/cli/command.hpp"

namespace sunmesh {

std::vector<Command> site_commands() {
  return {};
}

}  // namespace sunmesh
