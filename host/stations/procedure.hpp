#pragma once

#include "host/config/config.hpp"

namespace sunmesh {

inline Method read_method(const Config& config) {
  return config.model.method;
}
inline Procedure read_procedure(const Config& config) {
  return config.procedure;
}

}  // namespace sunmesh
