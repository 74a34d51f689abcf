#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/version.hpp"
#include "io/exports/canvas.hpp"
#include "io/exports/formats.hpp"

namespace sunmesh {
namespace {

constexpr int margin = 24;
constexpr int header_height = 84;
constexpr int footer_height = 150;
constexpr int least_width = 720;

constexpr Canvas::Pen small_print{12, Canvas::grey};

struct Box {
  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;
};

int panels_across(std::size_t bands) {
  return bands == 1 ? 1 : bands <= 4 ? 2 : 4;
}

void draw_band(Canvas& canvas, const Box& box, std::span<const float> values) {
  canvas.fill(box.x - 1, box.y - 1, box.width + 2, box.height + 2, Canvas::pale);
  for (int row = 0; row < box.height; ++row) {
    for (int column = 0; column < box.width; ++column) {
      canvas.set(box.x + column, box.y + row, canvas.paint_of(values[row * box.width + column]));
    }
  }
}

std::string coordinate_label(const ScaleTick& tick, bool geographic, std::string_view hemispheres) {
  if (!geographic) return tick.label;
  const double degrees = std::remainder(tick.value, 360);
  const std::size_t point = tick.label.find('.');
  const std::size_t decimals = point == std::string::npos ? 0 : tick.label.size() - point - 1;
  return fmt::format("{:.{}f}°{}", std::abs(degrees), decimals, hemispheres[degrees < 0 ? 1 : 0]);
}

void draw_coordinates(Canvas& canvas, const Box& box, const Grid& grid) {
  const Bounds bounds = grid.bounds();
  const bool geographic = grid.lattice.crs.geographic();
  const auto pixel = [](double value, double from, double to, int size) {
    return static_cast<int>(std::lround((value - from) / (to - from) * (size - 1)));
  };
  for (const ScaleTick& tick : round_ticks(bounds.west, bounds.east, std::max(box.width / 90, 1))) {
    const int x = box.x + pixel(tick.value, bounds.west, bounds.east, box.width);
    canvas.fill(x, box.y + box.height, 1, 5, Canvas::grey);
    canvas.write(x, box.y + box.height + 19, coordinate_label(tick, geographic, "EW"),
                 {12, Canvas::grey, Canvas::Align::centre});
  }
  for (const ScaleTick& tick :
       round_ticks(bounds.south, bounds.north, std::max(box.height / 80, 1))) {
    const int y = box.y + pixel(tick.value, bounds.north, bounds.south, box.height);
    canvas.fill(box.x - 5, y, 5, 1, Canvas::grey);
    canvas.write(box.x - 8, y + 4, coordinate_label(tick, geographic, "NS"),
                 {12, Canvas::grey, Canvas::Align::right});
  }
}

void draw_legend(Canvas& canvas, const Box& bar, const ColourScale& scale) {
  const double overhang = scale.classes.empty() ? 0 : 0.499;
  const double low = scale.low - overhang;
  const double high = scale.high + overhang;
  for (int x = 0; x < bar.width; ++x) {
    const double value = std::lerp(low, high, x / (bar.width - 1.0));
    canvas.fill(bar.x + x, bar.y, 1, bar.height, canvas.paint_of(value));
  }
  // A pointed end says that some cells lie beyond it.
  for (int out = 1; out <= bar.height / 2; ++out) {
    const int tall = bar.height - 2 * out + 1;
    if (scale.open_below) canvas.fill(bar.x - out, bar.y + out, 1, tall, canvas.paint_of(low));
    if (scale.open_above) {
      canvas.fill(bar.x + bar.width - 1 + out, bar.y + out, 1, tall, canvas.paint_of(high));
    }
  }
  std::vector<ScaleTick> ticks;
  ticks.reserve(scale.classes.size());
  for (const std::string& name : scale.classes) ticks.push_back({ticks.size() + 1.0, name});
  for (const ScaleTick& tick : ticks.empty() ? round_ticks(low, high, 9) : ticks) {
    const auto x = static_cast<int>(bar.x + (tick.value - low) / (high - low) * (bar.width - 1));
    canvas.fill(x, bar.y + bar.height, 1, 5, Canvas::black);
    canvas.write(x, bar.y + bar.height + 21, tick.label,
                 {14, Canvas::black, Canvas::Align::centre});
  }
  canvas.write(bar.x + bar.width + 22, bar.y + bar.height - 3,
               scale.unit == "°" ? "degrees" : scale.unit, {16});
}

}  // namespace

Window look_size(const Grid& grid, Point cell_size_m, std::size_t bands) {
  const int side = std::array{780, 480, 0, 320}[panels_across(bands) - 1];
  const double width = grid.columns() * cell_size_m.x;
  const double height = grid.rows() * cell_size_m.y;
  const double pixels_per_metre = side / std::max(width / 1.15, height);
  const auto pixels = [&](double metres) {
    return std::max(static_cast<int>(std::lround(metres * pixels_per_metre)), 1);
  };
  return {0, 0, pixels(width), pixels(height)};
}

void write_quick_look(const std::filesystem::path& file, const MapSpec& map, const Pixels& look,
                      const ColourScale& scale, const Grid& grid, const RunFacts& run) {
  const auto bands = static_cast<int>(look.bands());
  const int across = panels_across(bands);
  const int gutter = bands == 1 ? 56 : 10;  // Left of a panel.
  const int caption = bands == 1 ? 0 : 28;  // Above it.
  const int pitch_x = gutter + std::max(look.window.columns, 90);
  const int pitch_y = caption + look.window.rows;
  const int width = std::max(across * pitch_x + 2 * margin, least_width);
  const int height = header_height + (bands + across - 1) / across * pitch_y + footer_height;
  const int left = (width - across * pitch_x) / 2 + gutter - 8;

  Canvas canvas(width, height, scale);
  canvas.write(margin, 40, map.title, {24});
  canvas.write(margin, 64, run.period, {15, Canvas::grey});
  for (int band = 0; band < bands; ++band) {
    const Box box{left + band % across * pitch_x, header_height + band / across * pitch_y + caption,
                  look.window.columns, look.window.rows};
    draw_band(canvas, box, look.band(band));
    if (bands == 1) {
      draw_coordinates(canvas, box, grid);
    } else {
      canvas.write(box.x, box.y - 7, map.bands[band], {15});
    }
  }
  const int bar_width = 480;
  draw_legend(canvas, {(width - bar_width) / 2 - 40, height - 108, bar_width, 17}, scale);
  canvas.write(margin, height - 36, run.credit, small_print);
  canvas.write(margin, height - 18, fmt::format("sunmesh {} · {}", version(), run.grid),
               small_print);
  canvas.save_png(file, fmt::format("{} [{}]. {}", map.title, map.unit, run.period));
}

}  // namespace sunmesh
