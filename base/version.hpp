#pragma once

#include <string_view>

namespace sunmesh {

std::string_view version();

}  // namespace sunmesh
