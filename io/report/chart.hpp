#pragma once

// A chart for an HTML page.

#include <string>
#include <vector>

#include "io/pictures/axes.hpp"

namespace sunmesh {

// Okabe and Ito's colours, which the colour-blind can tell apart.
namespace inks {
inline constexpr Ink blue{0x0072b2};
inline constexpr Ink sky_blue{0x56b4e9};
inline constexpr Ink orange{0xe69f00};
inline constexpr Ink red{0xd55e00};
inline constexpr Ink grey{0x999999};
inline constexpr Ink faint{0x000000, 0.08};
}  // namespace inks

/// Points are in the axes' units. One with a missing coordinate is not drawn, and breaks a line.
/// What has a name goes into the legend.
class Chart {
 public:
  Chart(PlotAxis x, PlotAxis y, Point size = {900, 260});

  void line(const std::vector<Point>& points, Ink ink, const std::string& name = {});
  void dots(const std::vector<Point>& points, Ink ink, double radius, const std::string& name = {});
  void box(Point from, Point to, Ink ink, const std::string& name = {});
  void label(Point at, const std::string& text);
  void legend(Ink ink, const std::string& name);

  /// Ends the chart, as a <figure> of inline SVG.
  std::string figure(const std::string& caption);

 private:
  std::vector<Point> on_page(std::vector<Point> points) const;

  PlotAxis x_;
  PlotAxis y_;
  Point size_;
  Box area_;
  Drawing drawing_;
  std::string legend_html_;
};

}  // namespace sunmesh
