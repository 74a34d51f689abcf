#pragma once

// Shell completion, made from the tables of commands and keys.

#include <string>
#include <vector>

#include "app/cli/command.hpp"

namespace sunmesh {

/// A script that makes `shell` (bash, zsh or fish) complete commands, options and the keys of
/// --set.
std::string completion_script(const std::vector<Command>& commands, const std::string& shell);

}  // namespace sunmesh
