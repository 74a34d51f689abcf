#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "io/exports/colour_scale.hpp"

namespace sunmesh {

/// A picture of 256 colours, which is several times quicker to compress than one of millions.
class Canvas {
 public:
  /// A place in the palette.
  using Paint = std::uint8_t;
  static constexpr Paint white = 0;
  static constexpr Paint pale = 12;
  static constexpr Paint grey = 24;
  static constexpr Paint black = 31;
  static constexpr Paint sea = 32;

  enum class Align { left, centre, right };
  struct Pen {
    int size = 14;  ///< In pixels.
    Paint paint = black;
    Align align = Align::left;
  };

  Canvas(int width, int height, ColourScale scale);
  ~Canvas();

  /// The colour of a value on the scale; `sea` for a missing one.
  Paint paint_of(double value) const;

  void set(int x, int y, Paint paint) { pixels_[static_cast<std::size_t>(y) * width_ + x] = paint; }
  void fill(int x, int y, int width, int height, Paint paint);
  /// One line on a white ground, with its baseline at `y`. It shrinks to fit the picture's width.
  void write(int x, int y, const std::string& text, Pen pen);

  /// `description` goes into the file as text, for search tools and screen readers.
  void save_png(const std::filesystem::path& file, const std::string& description);

 private:
  class Font;

  int width_;
  int height_;
  ColourScale scale_;
  std::vector<Paint> pixels_;
  std::unique_ptr<Font> font_;
};

}  // namespace sunmesh
