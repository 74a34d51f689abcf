#pragma once

// The manual page, made from the tables of commands and keys.

#include <string>
#include <vector>

#include "app/cli/command.hpp"

namespace sunmesh {

/// sunmesh(1) in roff.
std::string manual_page(const std::vector<Command>& commands);

}  // namespace sunmesh
