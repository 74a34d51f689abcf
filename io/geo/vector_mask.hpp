#pragma once

// A vector file as a mask.

#include "io/geo/mask.hpp"

namespace sunmesh {

/// The features of all layers. A point or a line takes the cells that it passes through.
std::unique_ptr<Mask> open_vector_mask(const std::filesystem::path& file,
                                       const std::optional<std::string>& where);

}  // namespace sunmesh
