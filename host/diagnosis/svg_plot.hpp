#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace sunmesh {

struct PlotTick {
  double at = 0;
  std::string label;
};

struct PlotAxis {
  double low = 0;
  double high = 1;
  std::vector<PlotTick> ticks;
  std::string title;
};

/// From a round number at or below `low` to one at or above `high`.
PlotAxis round_axis(double low, double high, std::string title);

/// One with a missing coordinate is not drawn, and breaks a line.
struct PlotPoint {
  double x = 0;
  double y = 0;
};

struct PlotSize {
  int width = 900;
  int height = 260;
};

/// A chart as inline SVG. What has a name goes into its legend.
class SvgPlot {
 public:
  SvgPlot(PlotAxis x, PlotAxis y, PlotSize size = {});

  void line(const std::vector<PlotPoint>& points, std::string_view colour,
            const std::string& name = {});
  void dots(const std::vector<PlotPoint>& points, std::string_view colour, double radius,
            const std::string& name = {});
  void box(PlotPoint from, PlotPoint to, std::string_view colour, const std::string& name = {});
  void label(PlotPoint at, const std::string& text, std::string_view colour);
  void legend(std::string_view colour, const std::string& name);

  /// A <figure> with its caption.
  std::string figure(const std::string& caption) const;

 private:
  PlotPoint pixel(PlotPoint point) const;

  PlotAxis x_;
  PlotAxis y_;
  PlotSize size_;
  std::string shapes_;
  std::string legend_;
};

std::string html_escaped(std::string_view text);

}  // namespace sunmesh
