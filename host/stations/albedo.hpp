#pragma once

#include "host/config/config.hpp"

namespace sunmesh {

inline Albedo read_albedo(const Config& config) {
  return config.model.albedo;
}

}  // namespace sunmesh
