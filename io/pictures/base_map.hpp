#pragma once

// What all the pictures of a run share: frames, hill shading and boundaries. It paints a map's
// values among them, with a coast line where the values end.

#include <optional>
#include <vector>

#include "io/exports/colour_scale.hpp"
#include "io/pictures/framing.hpp"

namespace sunmesh {

class BaseMap {
 public:
  /// The most room that a map takes on a page.
  static constexpr Point room{800, 860};

  /// The first map shows where there are values. Images have `detail` pixels to a page unit.
  BaseMap(const MapFolder& folder, const Config& config, double detail);

  const PictureFrame& main() const { return frames_[0]; }
  Grid main_grid() const { return part_of(grid_, main().cells); }

  /// Draws each band of `map` at its corner, `zoom` times the size of main(). Small maps have no
  /// hill shading and no labels.
  void draw(Drawing& drawing, const MapFile& map, const ColourScale& scale,
            std::span<const Point> corners, double zoom) const;

  /// From the main frame's corner; nothing for a place outside every frame.
  std::optional<Point> place(Location location) const;

 private:
  Pixels read(const MapFile& map, const PictureFrame& frame, double zoom) const;
  std::string label_of(const PictureFrame& inset) const;

  Grid grid_;
  double detail_;
  Transform from_degrees_;
  std::vector<PictureFrame> frames_;
  std::vector<std::vector<float>> shading_;  ///< For each frame; empty without a DEM.
  std::vector<Point> boundaries_;            ///< In cells, with NaN between the rings.
};

/// "35.5°N" from 35.5, 1 and "NS".
std::string degrees_label(double degrees, int decimals, std::string_view hemispheres);

}  // namespace sunmesh
