#pragma once

// Ticks and their labels, alike for charts, maps and legends.

#include <string>
#include <vector>

#include "io/pictures/drawing.hpp"

namespace sunmesh {

struct Tick {
  double value = 0;
  std::string label;
};

/// Round values that divide an interval into at most `parts`.
std::vector<Tick> round_ticks(double low, double high, int parts);

struct PlotAxis {
  double low = 0;
  double high = 1;
  std::vector<Tick> ticks;
  std::string title;

  /// 0 at `low`, 1 at `high`.
  double share(double value) const { return (value - low) / (high - low); }
};

/// From a round number at or below `low` to one at or above `high`.
PlotAxis round_axis(double low, double high, std::string title);

/// Draws `x` below `box` and `y` to the left of it.
void draw_axes(Drawing& drawing, const Box& box, const PlotAxis& x, const PlotAxis& y,
               double label_size = 12);

}  // namespace sunmesh
