#pragma once

// Japan's standard mesh: squares of latitude and longitude that are known by a numeric code.

#include <optional>
#include <string>
#include <string_view>

#include "grid/neighbours.hpp"

namespace sunmesh {

/// The regional meshes of JIS X 0410, whose codes have 4, 6, 8, 9, 10 and 11 digits.
enum class MeshLevel { km80, km10, km1, m500, m250, m125 };

/// One square of a mesh, counted in whole squares so that no edge depends on rounding.
struct MeshCell {
  MeshLevel level = MeshLevel::km1;
  int north = 0;  ///< From the equator.
  int east = 0;   ///< From 100 degrees east.

  bool operator==(const MeshCell&) const = default;
};

inline constexpr double mesh_origin_longitude = 100;

/// Along one side of an 80 km square, which spans 1 degree of longitude and 2/3 of latitude.
int cells_per_side(MeshLevel level);

/// A square owns its south and west edges. Empty where no code exists: outside 0-66.67 N, 100-180
/// E.
std::optional<MeshCell> mesh_at(Location place, MeshLevel level);

/// Empty if `code` is not a mesh code. Hyphens, as in "5339-46-30", are allowed.
std::optional<MeshCell> parse_mesh_code(std::string_view code);
std::string mesh_code(const MeshCell& cell);

Location centre(const MeshCell& cell);

/// Within a rough outline that holds Japan's islands and leaves out the mainland and Taiwan.
bool in_japan(Location place);

}  // namespace sunmesh
