#pragma once

// A map as a finished page: heading, one panel for each band, legend, scale bar and credits.

#include <string>
#include <vector>

#include "io/pictures/base_map.hpp"

namespace sunmesh {

/// In page units. picture.width scales the whole page.
inline constexpr double page_width = 900;

/// A value at a place, drawn as a dot in the colour of the scale.
struct MapDot {
  Location location;
  double value = 0;
  double radius = 3;
};

struct MapPicture {
  std::string title;  ///< Each of these three is left out if empty.
  std::string subtitle;
  std::string credits;
  Language language = Language::en;
  ColourScale scale;
  std::vector<MapDot> dots;  ///< With dots, the map itself is blank land.
};

/// The bytes of a PNG `width` pixels wide, or of a PDF as wide as A4.
std::string draw_map(const BaseMap& base, const MapFile& map, const MapPicture& picture,
                     PictureFormat format, int width);

}  // namespace sunmesh
