#include "io/pictures/map_picture.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/round_step.hpp"
#include "io/pictures/axes.hpp"
#include "io/pictures/words.hpp"

namespace sunmesh {
namespace {

constexpr double margin = 24;
constexpr double text_width = page_width - 2 * margin;
constexpr double a4_width_pt = 595;
constexpr double legend_height = 96;

constexpr Pen title_pen{.size = 24, .wrap_width = text_width};
constexpr Pen subtitle_pen{.size = 15, .colour = quiet_colour, .wrap_width = text_width};
constexpr Pen credits_pen{.size = 12, .colour = quiet_colour, .wrap_width = text_width};

/// Where the bands of a map go.
struct Panels {
  std::vector<Point> corners;
  double zoom = 1;
  double bottom = 0;
};

Panels panels_for(std::size_t bands, const Box& full, double top) {
  if (bands == 1) {
    const double left = page_width - margin - (BaseMap::room.x + full.width) / 2;
    return {{{std::round(left), top}}, 1, top + full.height};
  }
  constexpr Point gap{8, 28};
  const std::size_t across = bands <= 4 ? 2 : 4;
  const double pitch = (text_width + gap.x) / static_cast<double>(across);
  Panels panels{.zoom = (pitch - gap.x) / std::max(full.width, full.height / 2), .bottom = top};
  for (std::size_t band = 0; band < bands; ++band) {
    if (band % across == 0) panels.bottom += gap.y + panels.zoom * full.height;
    panels.corners.push_back({margin + pitch * static_cast<double>(band % across),
                              panels.bottom - panels.zoom * full.height});
  }
  return panels;
}

void draw_coordinates(Drawing& drawing, const Box& box, const Grid& grid) {
  const auto axis = [&](double low, double high, double parts, std::string_view hemispheres) {
    std::vector<Tick> ticks = round_ticks(low, high, std::max(static_cast<int>(parts), 1));
    for (auto& [value, label] : ticks) {
      const auto decimals =
          static_cast<int>(label.size() - std::min(label.find('.'), label.size() - 1) - 1);
      if (grid.lattice.crs.geographic()) label = degrees_label(value, decimals, hemispheres);
    }
    return PlotAxis{low, high, ticks};
  };
  const Bounds bounds = grid.bounds();
  draw_axes(drawing, box, axis(bounds.west, bounds.east, box.width / 90, "EW"),
            axis(bounds.south, bounds.north, box.height / 80, "NS"));
}

void draw_legend(Drawing& drawing, const Box& bar, const ColourScale& scale, Language language) {
  const double overhang = scale.classes.empty() ? 0 : 0.499;
  PlotAxis axis{scale.low - overhang, scale.high + overhang};
  Image ramp{static_cast<int>(bar.width), 1};
  for (int x = 0; x < ramp.columns; ++x) {
    ramp.pixels.push_back(
        scale.at(scale.share(std::lerp(axis.low, axis.high, x / (bar.width - 1)))));
  }
  drawing.paint(ramp, bar);
  // A pointed end says that some cells lie beyond it.
  const auto point_from = [&](double x, double length, Colour colour) {
    drawing.fill({{{x, bar.y}, {x + length, bar.y + bar.height / 2}, {x, bar.bottom()}}}, {colour});
  };
  if (scale.open_below) point_from(bar.x, -10, scale.stops.front());
  if (scale.open_above) point_from(bar.right(), 10, scale.stops.back());
  for (const std::string& name : scale.classes)
    axis.ticks.push_back({axis.ticks.size() + 1.0, name});
  if (scale.classes.empty()) axis.ticks = round_ticks(axis.low, axis.high, 9);
  draw_axes(drawing, bar, axis, {}, 14);
  drawing.write({bar.right() + 20, bar.y + bar.height / 2},
                scale.unit == "°" ? translated("degrees", language) : scale.unit,
                {.size = 16, .anchor = {0, 0.5}});
}

/// It ends at `end`, and holds at the middle of the main frame.
void draw_scale_bar(Drawing& drawing, Point end, double metres_per_unit) {
  const double metres = round_step(60 * metres_per_unit, 1);
  const double start = end.x - metres / metres_per_unit;
  drawing.line({{{start, end.y - 5}, {start, end.y}, end, {end.x, end.y - 5}}}, {}, 1.3);
  drawing.write(
      {(start + end.x) / 2, end.y + 6},
      metres < 1000 ? fmt::format("{:g} m", metres) : fmt::format("{:g} km", metres / 1000),
      {14, quiet_colour, {0.5, 0}});
}

void draw_dots(Drawing& drawing, const BaseMap& base, Point corner, const MapPicture& picture) {
  for (const auto& [location, value, radius] : picture.dots) {
    const std::optional<Point> place = base.place(location);
    if (!place) continue;
    const std::array centre{Point{corner.x + place->x, corner.y + place->y}};
    drawing.dots(centre, {quiet_colour}, 1.15 * radius);
    drawing.dots(centre, {picture.scale.at(picture.scale.share(value))}, radius);
  }
}

double height_of(const std::string& text, const Pen& pen) {
  return text.empty() ? 0 : std::ceil(text_size(text, pen).y) + 5;
}

}  // namespace

std::string draw_map(const BaseMap& base, const MapFile& map, const MapPicture& picture,
                     PictureFormat format, int width) {
  const std::vector<std::string>& bands = map.spec().bands;
  const Box& full = base.main().box;
  const double subtitle_top = 14 + height_of(picture.title, title_pen);
  const Panels panels =
      panels_for(bands.size(), full, subtitle_top + height_of(picture.subtitle, subtitle_pen) + 6);
  const double credits_top = panels.bottom + legend_height;
  const bool pdf = format == PictureFormat::pdf;
  Drawing drawing(pdf ? Drawing::Format::pdf : Drawing::Format::png,
                  {page_width, credits_top + height_of(picture.credits, credits_pen) + 8},
                  (pdf ? a4_width_pt : width) / page_width);

  drawing.write({margin, 14}, picture.title, title_pen);
  drawing.write({margin, subtitle_top}, picture.subtitle, subtitle_pen);
  const ColourScale blank{.stops = {0xfbfaf6, 0xfbfaf6}};
  base.draw(drawing, map, picture.dots.empty() ? picture.scale : blank, panels.corners,
            panels.zoom);
  const Point corner = panels.corners[0];
  const Grid grid = base.main_grid();
  if (bands.size() == 1) {
    draw_coordinates(drawing, {corner.x, corner.y, full.width, full.height}, grid);
    draw_dots(drawing, base, corner, picture);
  } else {
    for (std::size_t band = 0; band < bands.size(); ++band) {
      drawing.write({panels.corners[band].x, panels.corners[band].y - 3},
                    translated(bands[band], picture.language), {.size = 14, .anchor = {0, 1}});
    }
  }
  const Box bar{76, panels.bottom + 40, 480, 16};
  draw_legend(drawing, bar, picture.scale, picture.language);
  draw_scale_bar(drawing, {page_width - margin, bar.bottom()},
                 middle_cell_size(grid).x * grid.columns() / (full.width * panels.zoom));
  drawing.write({margin, credits_top}, picture.credits, credits_pen);
  return drawing.finish(
      fmt::format("{} [{}]. {}", map.spec().title, map.spec().unit, picture.subtitle));
}

}  // namespace sunmesh
