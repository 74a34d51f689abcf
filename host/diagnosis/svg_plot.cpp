#include "host/diagnosis/svg_plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/round_step.hpp"

namespace sunmesh {
namespace {

constexpr double left_margin = 54;
constexpr double right_margin = 14;
constexpr double top_margin = 8;
constexpr double bottom_margin = 38;

bool is_drawn(PlotPoint point) {
  return std::isfinite(point.x) && std::isfinite(point.y);
}

}  // namespace

std::string html_escaped(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    const bool special = c == '&' || c == '<' || c == '>' || c == '"';
    escaped += special ? fmt::format("&#{};", int{c}) : std::string(1, c);
  }
  return escaped;
}

PlotAxis round_axis(double low, double high, std::string title) {
  if (!(high > low)) high = low + 1;
  constexpr int most_intervals = 6;
  const double step = round_step(high - low, most_intervals);
  const long first = std::lround(std::floor(low / step + 1e-9));
  const long last = std::lround(std::ceil(high / step - 1e-9));
  PlotAxis axis{
      static_cast<double>(first) * step, static_cast<double>(last) * step, {}, std::move(title)};
  for (long i = first; i <= last; ++i) {
    const double at = static_cast<double>(i) * step;
    axis.ticks.push_back({at, fmt::format("{:g}", at)});
  }
  return axis;
}

SvgPlot::SvgPlot(PlotAxis x, PlotAxis y, PlotSize size)
    : x_(std::move(x)), y_(std::move(y)), size_(size) {}

PlotPoint SvgPlot::pixel(PlotPoint point) const {
  const auto share = [](double value, const PlotAxis& axis) {
    return std::clamp((value - axis.low) / (axis.high - axis.low), 0.0, 1.0);
  };
  return {std::lerp(left_margin, size_.width - right_margin, share(point.x, x_)),
          std::lerp(size_.height - bottom_margin, top_margin, share(point.y, y_))};
}

void SvgPlot::legend(std::string_view colour, const std::string& name) {
  if (name.empty()) return;
  legend_ +=
      fmt::format(R"(<span><i style="background:{}"></i>{}</span>)", colour, html_escaped(name));
}

void SvgPlot::line(const std::vector<PlotPoint>& points, std::string_view colour,
                   const std::string& name) {
  std::string path;
  bool joined = false;
  for (const PlotPoint point : points) {
    if (is_drawn(point))
      path += fmt::format("{}{:.1f} {:.1f}", joined ? 'L' : 'M', pixel(point).x, pixel(point).y);
    joined = is_drawn(point);
  }
  shapes_ += fmt::format(
      R"(<path d="{}" fill="none" stroke="{}" stroke-width="1.5" stroke-linejoin="round"/>)", path,
      colour);
  legend(colour, name);
}

void SvgPlot::dots(const std::vector<PlotPoint>& points, std::string_view colour, double radius,
                   const std::string& name) {
  // Strokes of no length with round ends: a fifth of the bytes of circles.
  std::string path;
  for (const PlotPoint point : points) {
    if (is_drawn(point)) path += fmt::format("M{:.1f} {:.1f}h0", pixel(point).x, pixel(point).y);
  }
  shapes_ += fmt::format(R"(<path d="{}" stroke="{}" stroke-width="{}" stroke-linecap="round"/>)",
                         path, colour, 2 * radius);
  legend(colour, name);
}

void SvgPlot::box(PlotPoint from, PlotPoint to, std::string_view colour, const std::string& name) {
  legend(colour, name);
  if (!is_drawn(from) || !is_drawn(to)) return;
  const PlotPoint a = pixel(from);
  const PlotPoint b = pixel(to);
  shapes_ += fmt::format(
      R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}"/>)",
      std::min(a.x, b.x), std::min(a.y, b.y), std::abs(a.x - b.x), std::abs(a.y - b.y), colour);
}

void SvgPlot::label(PlotPoint at, const std::string& text, std::string_view colour) {
  shapes_ += fmt::format(R"(<text x="{:.1f}" y="{:.1f}" dy="4" fill="{}">{}</text>)", pixel(at).x,
                         pixel(at).y, colour, html_escaped(text));
}

std::string SvgPlot::figure(const std::string& caption) const {
  const PlotPoint low = pixel({x_.low, y_.low});
  const PlotPoint high = pixel({x_.high, y_.high});
  std::string frame;
  for (const PlotTick& tick : y_.ticks) {
    frame += fmt::format(
        R"(<path d="M{0} {1:.1f}H{2}" stroke="#e3e3e3"/><text x="{3}" y="{1:.1f}" dy="4" text-anchor="end">{4}</text>)",
        low.x, pixel({x_.low, tick.at}).y, high.x, low.x - 6, html_escaped(tick.label));
  }
  for (const PlotTick& tick : x_.ticks) {
    frame += fmt::format(
        R"(<path d="M{0:.1f} {1}v4" stroke="#777"/><text x="{0:.1f}" y="{1}" dy="17">{2}</text>)",
        pixel({tick.at, y_.low}).x, low.y, html_escaped(tick.label));
  }
  frame += fmt::format(
      R"svg(<path d="M{0} {1}V{2}H{3}" fill="none" stroke="#777"/><text x="{4}" y="{5}">{6}</text>)svg"
      R"svg(<text transform="translate(12 {7}) rotate(-90)">{8}</text>)svg",
      low.x, high.y, low.y, high.x, (low.x + high.x) / 2, size_.height - 4, html_escaped(x_.title),
      (low.y + high.y) / 2, html_escaped(y_.title));
  return fmt::format(
      R"(<figure style="max-width:{0}px"><figcaption>{2}</figcaption><div class="legend">{3}</div>)"
      R"(<svg viewBox="0 0 {0} {1}" width="{0}" role="img" aria-label="{2}" font-size="12" text-anchor="middle">{4}{5}</svg></figure>)"
      "\n",
      size_.width, size_.height, html_escaped(caption), legend_, frame, shapes_);
}

}  // namespace sunmesh
