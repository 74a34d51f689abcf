#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "io/exports/map_file.hpp"

namespace sunmesh {

/// 0xRRGGBB.
using Colour = std::uint32_t;

/// How a map is coloured, alike in QGIS, in its picture and in the atlas.
struct ColourScale {
  std::vector<Colour> stops;  ///< At equal steps from `low` to `high`.
  double low = 0;
  double high = 1;
  bool open_below = false;  ///< Some cells lie beyond that end, and take its colour.
  bool open_above = false;
  std::string unit;  ///< For a legend: "kWh/m²/day", "°", or nothing for a plain number.
  std::vector<std::string> classes;  ///< The names of the values 1, 2, ... in a map of classes.

  /// `share` runs from 0 at `low` to 1 at `high`.
  Colour at(double share) const;
};

/// One scale for all the bands of a map. That of a one-band map leaves out the last few cells at
/// either end, which would flatten the rest; `look` is such a map at the size of look_size().
ColourScale colour_scale(const MapSpec& map, Range range, std::span<const float> look = {});

/// "#rrggbb".
std::string hex_colour(Colour colour);

struct ScaleTick {
  double value = 0;
  std::string label;
};

/// Round values that divide an interval into at most `parts`.
std::vector<ScaleTick> round_ticks(double low, double high, int parts);

}  // namespace sunmesh
