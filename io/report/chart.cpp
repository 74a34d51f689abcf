#include "io/report/chart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "io/report/html.hpp"

namespace sunmesh {
namespace {

/// Cairo names the glyphs of every drawing alike, but the ids of a page must differ.
std::string with_own_ids(std::string_view svg, const std::string& prefix) {
  std::string result;
  for (const char c : svg) {
    result += c;
    if (result.ends_with(" id=\"") || result.ends_with("href=\"#") || result.ends_with("url(#")) {
      result += prefix;
    }
  }
  return result;
}

}  // namespace

Chart::Chart(PlotAxis x, PlotAxis y, Point size)
    : x_(std::move(x)),
      y_(std::move(y)),
      size_(size),
      area_{56, 8, size.x - 70, size.y - 48},
      drawing_(Drawing::Format::svg, size) {
  for (const Tick& tick : y_.ticks) {
    drawing_.line(on_page({{x_.low, tick.value}, {x_.high, tick.value}}), {0xe3e3e3});
  }
  drawing_.line(on_page({{x_.low, y_.high}, {x_.low, y_.low}, {x_.high, y_.low}}), {quiet_colour});
  draw_axes(drawing_, area_, x_, y_);
}

std::vector<Point> Chart::on_page(std::vector<Point> points) const {
  for (Point& point : points) {
    point = {area_.x + std::clamp(x_.share(point.x), 0.0, 1.0) * area_.width,
             area_.bottom() - std::clamp(y_.share(point.y), 0.0, 1.0) * area_.height};
  }
  return points;
}

void Chart::legend(Ink ink, const std::string& name) {
  if (name.empty()) return;
  legend_html_ += fmt::format(R"(<span><i style="background:#{:06x};opacity:{}"></i>{}</span>)",
                              ink.colour, ink.opacity, html_escaped(name));
}

void Chart::line(const std::vector<Point>& points, Ink ink, const std::string& name) {
  drawing_.line(on_page(points), ink, 1.5);
  legend(ink, name);
}

void Chart::dots(const std::vector<Point>& points, Ink ink, double radius,
                 const std::string& name) {
  drawing_.dots(on_page(points), ink, radius);
  legend(ink, name);
}

void Chart::box(Point from, Point to, Ink ink, const std::string& name) {
  drawing_.fill(on_page({from, {from.x, to.y}, to, {to.x, from.y}}), ink);
  legend(ink, name);
}

void Chart::label(Point at, const std::string& text) {
  drawing_.write(on_page({at})[0], text, {.anchor = {0.5, 0.5}});
}

std::string Chart::figure(const std::string& caption) {
  const std::string file = drawing_.finish();
  const std::string_view content =
      std::string_view(file).substr(file.find('>', file.find("<svg")) + 1);
  return fmt::format(
      R"(<figure style="max-width:{0}px"><figcaption>{2}</figcaption><div class="legend">{3}</div>)"
      R"(<svg viewBox="0 0 {0} {1}" width="{0}" role="img" aria-label="{2}">{4}</figure>)"
      "\n",
      size_.x, size_.y, html_escaped(caption), legend_html_,
      with_own_ids(content, fmt::format("c{:x}", std::hash<std::string>()(file) % 0xffffffff)));
}

}  // namespace sunmesh
