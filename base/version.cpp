#include "base/version.hpp"

namespace sunmesh {

std::string_view version() {
  return SUNMESH_VERSION;
}

}  // namespace sunmesh
