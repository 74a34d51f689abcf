#pragma once

// A list of JIS mesh codes with a zone column, as polygons.

#include <tuple>

#include "io/exports/polygons.hpp"

namespace sunmesh {

struct MeshZones {
  using Square = std::tuple<MeshLevel, int, int>;  ///< As MeshCell, but ordered.

  std::vector<Polygon> zones;                           ///< Without their shapes.
  std::vector<std::pair<Square, std::size_t>> members;  ///< Sorted, each once.
};

/// Empty if the file is no list of mesh codes. The zone is the source's key, else its name, else
/// the column "zone", else the first other one, a code before the rest.
std::optional<MeshZones> read_mesh_zones(const PolygonSource& source);

/// In the order of their keys. Zones that list the same square have equal shares of it.
std::vector<Polygon> polygons_of(MeshZones listed, const Grid& grid);

}  // namespace sunmesh
