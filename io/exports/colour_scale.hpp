#pragma once

// Which colour a value gets.

#include <map>
#include <string>
#include <vector>

#include "io/exports/map_file.hpp"
#include "io/pictures/drawing.hpp"

namespace sunmesh {

/// How a map is coloured, alike in QGIS, in its picture and in the atlas.
struct ColourScale {
  std::vector<Colour> stops;  ///< At equal steps from `low` to `high`.
  double low = 0;
  double high = 1;
  bool open_below = false;  ///< Some cells lie beyond that end, and take its colour.
  bool open_above = false;
  std::string unit;  ///< For a legend: "kWh/m²/day", "°", or nothing for a plain number.
  std::vector<std::string> classes;  ///< The names of the values 1, 2, ... in a map of classes.

  /// From 0 at or below `low` to 1 at or above `high`.
  double share(double value) const;
  Colour at(double share) const;
};

/// One scale for all the bands of a map. That of a one-band map leaves out the last few cells at
/// either end, which would flatten the rest; `sample` is such a map at a small size.
ColourScale colour_scale(const MapSpec& map, Range range, std::span<const float> sample = {});

/// The same for a finished map, unless picture.scales fixes its ends.
ColourScale colour_scale(const MapFile& file, const Config& config);

/// picture.scales, by the map's name. Throws an InputError for an entry of another form.
std::map<std::string, Range> fixed_scales(const Config& config);

/// A map with this item of metadata holds differences, and its scale is even about zero.
inline constexpr const char* difference_item = "DIFFERENCE";

/// "kWh/m²/day" for "kWh/m2/day".
std::string unit_label(const std::string& unit);

/// "#rrggbb".
std::string hex_colour(Colour colour);

}  // namespace sunmesh
