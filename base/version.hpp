#pragma once

// The release number, which CMakeLists.txt sets.

#include <string_view>

namespace sunmesh {

std::string_view version();

}  // namespace sunmesh
