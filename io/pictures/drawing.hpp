#pragma once

// A page to draw on, in any format. This is the only code that calls Cairo and Pango.

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "grid/crs.hpp"

namespace sunmesh {

/// 0xRRGGBB.
using Colour = std::uint32_t;

inline constexpr Colour text_colour = 0x1d2330;
inline constexpr Colour quiet_colour = 0x565b66;

struct Ink {
  Colour colour = text_colour;
  double opacity = 1;
};

/// In page units from the top left corner.
struct Box {
  double x = 0;
  double y = 0;
  double width = 0;
  double height = 0;

  double right() const { return x + width; }
  double bottom() const { return y + height; }
  bool holds(Point at) const { return at.x >= x && at.x < right() && at.y >= y && at.y < bottom(); }
  Box grown(double by) const { return {x - by, y - by, width + 2 * by, height + 2 * by}; }
  std::vector<Point> outline() const {
    return {{x, y}, {right(), y}, {right(), bottom()}, {x, bottom()}, {x, y}};
  }
};

struct Pen {
  double size = 12;
  Colour colour = text_colour;
  /// The point of the text's box that is placed: {0, 0} is its top left, {0.5, 0.5} its middle.
  Point anchor;
  double wrap_width = 0;  ///< 0 for one line.
  bool upwards = false;   ///< Turned to read from bottom to top.
};

/// Colours row by row from the top.
struct Image {
  int columns = 0;
  int rows = 0;
  std::vector<Colour> pixels;
};

/// Returns at once: Pango reads the system's list of fonts on a thread of its own.
void start_loading_fonts();

/// The width and height that Drawing::write() would take.
Point text_size(const std::string& text, const Pen& pen);

class Drawing {
 public:
  enum class Format { png, pdf, svg };

  /// A white page of `size` units, each of `scale` pixels (or points).
  Drawing(Format format, Point size, double scale = 1);
  ~Drawing();

  void fill(std::span<const Point> polygon, Ink ink);
  /// A point that is not finite breaks the line.
  void line(std::span<const Point> points, Ink ink, double width = 1);
  void dots(std::span<const Point> centres, Ink ink, double radius);
  void paint(const Image& image, const Box& box);
  /// Any script that the system has a font for. The text is never taken as markup.
  void write(Point at, const std::string& text, const Pen& pen);
  /// Until the next call, nothing is drawn outside `box`.
  void clip(const Box& box);

  /// The file's bytes. `description` goes into it, for search tools and screen readers.
  std::string finish(const std::string& description = {});

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sunmesh
