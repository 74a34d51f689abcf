#include "base/error.hpp"

namespace sunmesh {

std::string to_string(const Origin& origin) {
  return origin.line == 0 ? origin.file : origin.file + ":" + std::to_string(origin.line);
}

InputError::InputError(const Origin& origin, std::string_view cause)
    : std::runtime_error((origin.file.empty() ? "" : to_string(origin) + ": ").append(cause)) {}

}  // namespace sunmesh
