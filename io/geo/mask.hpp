#pragma once

// grid.mask, in any of its three forms.

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "grid/blocks.hpp"

namespace sunmesh {

/// Says which cells to compute: those whose centre it covers.
class Mask {
 public:
  virtual ~Mask() = default;

  virtual Bounds extent(const Crs& crs) const = 0;
  /// Row by row, without the empty ones.
  virtual std::vector<Block> blocks(const Grid& grid) const = 0;
  /// A list of mesh codes asks for a mesh, wherever the stations are.
  virtual bool lists_meshes() const { return false; }
};

/// A raster, a vector file or a list of mesh codes, told apart by content. `where` is an SQL
/// condition on the features of a vector file.
std::unique_ptr<Mask> open_mask(const std::filesystem::path& file,
                                const std::optional<std::string>& where = {});

}  // namespace sunmesh
