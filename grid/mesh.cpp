#include "grid/mesh.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace sunmesh {
namespace {

constexpr double squares_per_degree_north = 1.5;
constexpr int squares_north = 100;
constexpr int squares_east = 80;
constexpr std::array<std::size_t, 6> code_lengths = {4, 6, 8, 9, 10, 11};
/// Into how many parts each level cuts a side of the one above.
constexpr std::array<int, 6> divisions = {1, 8, 10, 2, 2, 2};
constexpr std::size_t first_quartered_level = 3;

}  // namespace

int cells_per_side(MeshLevel level) {
  int cells = 1;
  for (std::size_t i = 0; i <= static_cast<std::size_t>(level); ++i) cells *= divisions[i];
  return cells;
}

std::optional<MeshCell> mesh_at(Location place, MeshLevel level) {
  // 35.675 lies on an edge, but its double may lie just short. This is a tenth of a millimetre.
  constexpr double slack_degrees = 1e-9;
  const int side = cells_per_side(level);
  const double north = (place.latitude + slack_degrees) * squares_per_degree_north * side;
  const double east = (place.longitude - mesh_origin_longitude + slack_degrees) * side;
  const bool coded =
      north >= 0 && north < squares_north * side && east >= 0 && east < squares_east * side;
  if (!coded) return std::nullopt;
  return MeshCell{level, static_cast<int>(north), static_cast<int>(east)};
}

std::optional<MeshCell> parse_mesh_code(std::string_view code) {
  std::array<int, code_lengths.back()> digits{};
  std::size_t length = 0;
  for (const char letter : code) {
    if (letter == '-' && length >= code_lengths[0]) continue;
    if (letter < '0' || letter > '9' || length == digits.size()) return std::nullopt;
    digits[length++] = letter - '0';
  }
  const auto* found = std::ranges::find(code_lengths, length);
  if (found == code_lengths.end()) return std::nullopt;
  const auto depth = static_cast<std::size_t>(found - code_lengths.begin());

  MeshCell cell{static_cast<MeshLevel>(depth), digits[0] * 10 + digits[1],
                digits[2] * 10 + digits[3]};
  if (cell.east >= squares_east) return std::nullopt;
  for (std::size_t level = 1; level <= depth; ++level) {
    const std::size_t at = code_lengths[level - 1];
    const bool quartered = level >= first_quartered_level;
    const int north = quartered ? (digits[at] - 1) / 2 : digits[at];
    const int east = quartered ? (digits[at] - 1) % 2 : digits[at + 1];
    if (east < 0 || std::max(north, east) >= divisions[level]) return std::nullopt;
    cell.north = cell.north * divisions[level] + north;
    cell.east = cell.east * divisions[level] + east;
  }
  return cell;
}

std::string mesh_code(const MeshCell& cell) {
  int side = cells_per_side(cell.level);
  std::string code = fmt::format("{:02}{:02}", cell.north / side, cell.east / side);
  for (std::size_t level = 1; level <= static_cast<std::size_t>(cell.level); ++level) {
    side /= divisions[level];
    const int north = cell.north / side % divisions[level];
    const int east = cell.east / side % divisions[level];
    if (level >= first_quartered_level) {
      code += static_cast<char>('1' + 2 * north + east);
    } else {
      code += static_cast<char>('0' + north);
      code += static_cast<char>('0' + east);
    }
  }
  return code;
}

Location centre(const MeshCell& cell) {
  const int side = cells_per_side(cell.level);
  return {(cell.north + 0.5) / (squares_per_degree_north * side),
          (mesh_origin_longitude * side + cell.east + 0.5) / side};
}

bool in_japan(Location place) {
  static constexpr std::array<Location, 9> outline = {{{20, 122.5},
                                                       {26, 122.5},
                                                       {33, 127.7},
                                                       {34.8, 129.15},
                                                       {38, 133},
                                                       {45.75, 140.5},

                                                       {45.75, 154.5},

                                                       {20, 154.5},
                                                       {20, 122.5}}};
  bool inside = false;
  for (std::size_t i = 1; i < outline.size(); ++i) {
    const Location from = outline[i - 1];
    const Location to = outline[i];
    if ((from.latitude > place.latitude) == (to.latitude > place.latitude)) continue;
    const double along = (place.latitude - from.latitude) / (to.latitude - from.latitude);
    if (place.longitude < std::lerp(from.longitude, to.longitude, along)) inside = !inside;
  }
  return inside;
}

}  // namespace sunmesh
