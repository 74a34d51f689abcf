#include "io/pictures/base_map.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/exports/polygons.hpp"
#include "io/pictures/hill_shading.hpp"

namespace sunmesh {
namespace {

constexpr Colour sea_colour = 0xe2eaf1;
constexpr Colour grey_sea_colour = 0xcfd1d4;
constexpr Colour coast_colour = 0x6b7685;
constexpr Colour frame_colour = 0x8d939c;
constexpr int outline_side = 320;

/// Such a scale, as for differences, has the colours of the sea and of boundaries in it.
bool is_pale(const ColourScale& scale) {
  return (scale.at(0.5) & 0xff) > 0xe0;
}

Colour shaded(Colour colour, float factor) {
  Colour result = 0;
  for (const int shift : {0, 8, 16}) {
    const auto part = static_cast<Colour>(static_cast<float>((colour >> shift) & 0xff) * factor);
    result |= std::min<Colour>(part, 0xff) << shift;
  }
  return result;
}

/// Colours the sea within `reach` pixels of the land, so that no value is hidden and the smallest
/// island shows.
void draw_coast(Image& image, std::span<const float> values, int reach) {
  const int columns = image.columns;
  const int rows = image.rows;
  const auto is_sea = [&](int x, int y) {
    return x >= 0 && x < columns && y >= 0 && y < rows && is_missing(values[y * columns + x]);
  };
  const auto stamp = [&](int column, int row) {
    for (int y = row - reach; y <= row + reach; ++y) {
      const int half = reach - std::abs(y - row);
      for (int x = column - half; x <= column + half; ++x) {
        if (is_sea(x, y)) image.pixels[y * columns + x] = coast_colour;
      }
    }
  };
  for (int y = 0; y < rows; ++y) {
    for (int x = 0; x < columns; ++x) {
      if (is_missing(values[y * columns + x])) continue;
      if (is_sea(x - 1, y) || is_sea(x + 1, y) || is_sea(x, y - 1) || is_sea(x, y + 1)) stamp(x, y);
    }
  }
}

Image coloured(const Window& size, std::span<const float> values, const ColourScale& scale,
               std::span<const float> shading) {
  constexpr int last_shade = 240;  // Divisible, so that each class has a shade of its own colour.
  std::array<Colour, last_shade + 1> shades{};
  for (int shade = 0; shade <= last_shade; ++shade)
    shades[shade] = scale.at(1.0 * shade / last_shade);
  Image image{size.columns, size.rows,
              std::vector(values.size(), is_pale(scale) ? grey_sea_colour : sea_colour)};
  for (std::size_t at = 0; at < values.size(); ++at) {
    if (is_missing(values[at])) continue;
    const Colour colour = shades[std::lrint(last_shade * scale.share(values[at]))];
    image.pixels[at] = shading.empty() ? colour : shaded(colour, shading[at]);
  }
  return image;
}

std::vector<Point> placed(std::vector<Point> cells, const PictureFrame& frame) {
  for (Point& point : cells) point = frame.place(point);
  return thinned(cells, 0.5);
}

}  // namespace

std::string degrees_label(double degrees, int decimals, std::string_view hemispheres) {
  degrees = std::remainder(degrees, 360);
  return fmt::format("{:.{}f}°{}", std::abs(degrees), decimals, hemispheres[degrees < 0 ? 1 : 0]);
}

BaseMap::BaseMap(const MapFolder& folder, const Config& config, double detail)
    : grid_(folder.grid),
      detail_(detail),
      from_degrees_(degrees_for(grid_.lattice.crs), grid_.lattice.crs) {
  const MapFile any_map = folder.open(folder.maps.at(0));
  frames_ = frames_for(any_map.within(outline_side), grid_, room, config.picture.insets);
  shading_.resize(frames_.size());
  if (const auto elevation = relief_of(config)) {
    std::ranges::transform(frames_, shading_.begin(), [&](const PictureFrame& frame) {
      return hill_shading(*elevation, part_of(grid_, frame.cells), read(any_map, frame, 1));
    });
  }
  for (const Polygon& polygon : boundaries_of(config, grid_)) {
    std::ranges::copy(outline_of(polygon), std::back_inserter(boundaries_));
  }
}

Pixels BaseMap::read(const MapFile& map, const PictureFrame& frame, double zoom) const {
  const auto pixels = [&](double units) {
    return std::max(static_cast<int>(std::lround(units * zoom * detail_)), 1);
  };
  return map.resampled(frame.cells, pixels(frame.box.width), pixels(frame.box.height));
}

std::string BaseMap::label_of(const PictureFrame& inset) const {
  const Point cell =
      part_of(grid_, inset.cells).centre({inset.cells.columns / 2, inset.cells.rows / 2});
  const Crs& crs = grid_.lattice.crs;
  const Location middle = Transform(crs, degrees_for(crs)).locations_of({cell})[0];
  return fmt::format("{} {}{}", degrees_label(middle.latitude, 0, "NS"),
                     degrees_label(middle.longitude, 0, "EW"),
                     inset.zoom < 1 ? fmt::format(" ×{}", inset.zoom) : "");
}

void BaseMap::draw(Drawing& drawing, const MapFile& map, const ColourScale& scale,
                   std::span<const Point> corners, double zoom) const {
  const bool full_size = zoom == 1;
  const Ink boundary_ink{is_pale(scale) ? coast_colour : 0xffffff, 0.5};
  for (std::size_t index = 0; index < frames_.size(); ++index) {
    const Pixels pixels = read(map, frames_[index], zoom);
    for (std::size_t band = 0; band < corners.size(); ++band) {
      PictureFrame frame = frames_[index];
      Box& box = frame.box;
      box = {corners[band].x + zoom * box.x, corners[band].y + zoom * box.y, zoom * box.width,
             zoom * box.height};
      Image image = coloured(pixels.window, pixels.band(band), scale,
                             full_size ? shading_[index] : std::span<const float>());
      draw_coast(image, pixels.band(band), static_cast<int>(std::lround(0.7 * detail_ * zoom)));
      drawing.paint(image, box);
      drawing.clip(box);
      drawing.line(placed(boundaries_, frame), boundary_ink, full_size ? 0.7 : 0.3);
      if (index > 0 && full_size) {
        drawing.write({box.x + 4, box.y + 2}, label_of(frame), {10, quiet_colour});
      }
      drawing.clip({0, 0, 1e5, 1e5});
      drawing.line(box.grown(0.5).outline(), {frame_colour});
    }
  }
}

std::optional<Point> BaseMap::place(Location location) const {
  std::vector<Point> points = from_degrees_.points_of({&location, 1});
  to_cells(points, grid_);
  for (const PictureFrame& frame : frames_) {
    if (const Point point = frame.place(points[0]); frame.box.holds(point)) return point;
  }
  return std::nullopt;
}

}  // namespace sunmesh
