#include "io/pictures/axes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/round_step.hpp"

namespace sunmesh {

std::vector<Tick> round_ticks(double low, double high, int parts) {
  const double step = round_step(high - low, parts);
  const int decimals = std::max(0, -static_cast<int>(std::floor(std::log10(step) + 1e-9)));
  std::vector<Tick> ticks;
  const auto last = std::llround(std::floor(high / step + 1e-6));
  for (auto count = std::llround(std::ceil(low / step - 1e-6)); count <= last; ++count) {
    const double value = static_cast<double>(count) * step;
    ticks.push_back({value, fmt::format("{:.{}f}", value, decimals)});
  }
  return ticks;
}

PlotAxis round_axis(double low, double high, std::string title) {
  if (!(high > low)) high = low + 1;
  const double step = round_step(high - low, 6);
  low = step * std::floor(low / step + 1e-9);
  high = step * std::ceil(high / step - 1e-9);
  const auto parts = static_cast<int>(std::lround((high - low) / step));
  return {low, high, round_ticks(low, high, parts), std::move(title)};
}

void draw_axes(Drawing& drawing, const Box& box, const PlotAxis& x, const PlotAxis& y,
               double label_size) {
  const auto pen = [&](Point anchor) { return Pen{label_size, quiet_colour, anchor}; };
  for (const auto& [value, label] : x.ticks) {
    const double at = box.x + x.share(value) * box.width;
    drawing.line({{{at, box.bottom()}, {at, box.bottom() + 4}}}, {quiet_colour});
    drawing.write({at, box.bottom() + 6}, label, pen({0.5, 0}));
  }
  for (const auto& [value, label] : y.ticks) {
    const double at = box.bottom() - y.share(value) * box.height;
    drawing.line({{{box.x - 4, at}, {box.x, at}}}, {quiet_colour});
    drawing.write({box.x - 7, at}, label, pen({1, 0.5}));
  }
  drawing.write({box.x + box.width / 2, box.bottom() + 23}, x.title, pen({0.5, 0}));
  drawing.write({box.x - 54, box.y + box.height / 2}, y.title,
                {label_size, quiet_colour, {0.5, 0}, 0, true});
}

}  // namespace sunmesh
