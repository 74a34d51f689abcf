#include "io/pictures/drawing.hpp"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <fmt/format.h>
#include <pango/pangocairo.h>
#include <png.h>

#include <cmath>
#include <numbers>
#include <stdexcept>

#include "base/log.hpp"

namespace sunmesh {
namespace {

template <auto release>
struct Release {
  void operator()(auto* object) const { release(object); }
};
template <class Object, auto release>
using Owned = std::unique_ptr<Object, Release<release>>;
using Surface = std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)>;
using Layout = Owned<PangoLayout, g_object_unref>;

/// Unhinted, so that text takes the same room in every format and at every scale.
PangoContext* new_text_context() {
  PangoContext* context = pango_font_map_create_context(pango_cairo_font_map_get_default());
  const Owned<cairo_font_options_t, cairo_font_options_destroy> options(
      cairo_font_options_create());
  cairo_font_options_set_antialias(options.get(), CAIRO_ANTIALIAS_GRAY);
  cairo_font_options_set_hint_style(options.get(), CAIRO_HINT_STYLE_NONE);
  cairo_font_options_set_hint_metrics(options.get(), CAIRO_HINT_METRICS_OFF);
  pango_cairo_context_set_font_options(context, options.get());
  pango_context_set_round_glyph_positions(context, 0);
  return context;
}

std::string valid_utf8(const std::string& text) {
  return Owned<char, g_free>(g_utf8_make_valid(text.c_str(), -1)).get();
}

/// Null on a machine without a single font.
Layout layout_of(const std::string& text, const Pen& pen) {
  thread_local const Owned<PangoContext, g_object_unref> context(new_text_context());
  const Owned<PangoFontDescription, pango_font_description_free> font(
      pango_font_description_from_string("sans-serif"));
  pango_font_description_set_absolute_size(font.get(), pen.size * PANGO_SCALE);
  thread_local const Owned<PangoFont, g_object_unref> any_font(
      pango_context_load_font(context.get(), font.get()));
  if (!any_font) return nullptr;

  Layout layout(pango_layout_new(context.get()));
  pango_layout_set_font_description(layout.get(), font.get());
  pango_layout_set_text(layout.get(), valid_utf8(text).c_str(), -1);
  if (pen.wrap_width > 0) {
    pango_layout_set_width(layout.get(), pango_units_from_double(pen.wrap_width));
    pango_layout_set_wrap(layout.get(), PANGO_WRAP_WORD_CHAR);
    pango_layout_set_height(layout.get(), -12);  // Lines, so that a page has a largest size.
    pango_layout_set_ellipsize(layout.get(), PANGO_ELLIPSIZE_END);
  }
  return layout;
}

Point size_of(const Layout& layout) {
  int width = 0;
  int height = 0;
  if (layout) pango_layout_get_size(layout.get(), &width, &height);
  return {pango_units_to_double(width), pango_units_to_double(height)};
}

cairo_status_t append_to(void* bytes, const unsigned char* more, unsigned count) {
  static_cast<std::string*>(bytes)->append(reinterpret_cast<const char*>(more), count);
  return CAIRO_STATUS_SUCCESS;
}

/// Cairo's and GDAL's writers try five filters on each row, which triples the time of a picture
/// and makes it no smaller.
void encode_png(cairo_surface_t* surface, std::string description, std::string& bytes) {
  const auto fail = [](png_structp, const char* cause) { throw std::runtime_error(cause); };
  const auto write = [](png_structp to, png_bytep more, std::size_t count) {
    append_to(png_get_io_ptr(to), more, count);
  };
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, fail, nullptr);
  png_infop info = png_create_info_struct(png);
  png_set_write_fn(png, &bytes, write, [](png_structp) {});
  const int rows = cairo_image_surface_get_height(surface);
  png_set_IHDR(png, info, cairo_image_surface_get_width(surface), rows, 8, PNG_COLOR_TYPE_RGB,
               PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  std::string key = "Description";
  const png_text text{
      .compression = PNG_ITXT_COMPRESSION_NONE, .key = key.data(), .text = description.data()};
  png_set_text(png, info, &text, 1);
  png_set_filter(png, PNG_FILTER_TYPE_DEFAULT, PNG_FILTER_NONE);
  png_set_compression_level(png, 1);
  png_write_info(png, info);
  png_set_filler(png, 0, PNG_FILLER_AFTER);
  png_set_bgr(png);
  const std::ptrdiff_t stride = cairo_image_surface_get_stride(surface);
  for (int row = 0; row < rows; ++row) {
    png_write_row(png, cairo_image_surface_get_data(surface) + row * stride);
  }
  png_write_end(png, nullptr);
  png_destroy_write_struct(&png, &info);
}

Surface surface_for(Drawing::Format format, Point size, std::string& bytes) {
  const auto width = static_cast<int>(std::lround(size.x));
  const auto height = static_cast<int>(std::lround(size.y));
  return {format == Drawing::Format::png
              ? cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height)
          : format == Drawing::Format::pdf
              ? cairo_pdf_surface_create_for_stream(append_to, &bytes, width, height)
              : cairo_svg_surface_create_for_stream(append_to, &bytes, width, height),
          cairo_surface_destroy};
}

void dip(cairo_t* cairo, Ink ink) {
  const auto part = [&](int shift) { return ((ink.colour >> shift) & 0xff) / 255.0; };
  cairo_set_source_rgba(cairo, part(16), part(8), part(0), ink.opacity);
}

void trace(cairo_t* cairo, std::span<const Point> points) {
  cairo_new_path(cairo);
  for (const Point point : points) {
    if (std::isfinite(point.x + point.y)) {
      cairo_line_to(cairo, point.x, point.y);
    } else {
      cairo_new_sub_path(cairo);
    }
  }
}

}  // namespace

void start_loading_fonts() {
  pango_cairo_font_map_get_default();
}

Point text_size(const std::string& text, const Pen& pen) {
  return size_of(layout_of(text, pen));
}

struct Drawing::State {
  State(Format kind, Point size)
      : format(kind), surface(surface_for(kind, size, bytes)), cairo(cairo_create(surface.get())) {}
  ~State() { cairo_destroy(cairo); }

  Format format;
  std::string bytes;
  Surface surface;
  cairo_t* cairo;
};

Drawing::Drawing(Format format, Point size, double scale)
    : state_(std::make_unique<State>(format, Point{size.x * scale, size.y * scale})) {
  dip(state_->cairo, {0xffffff});
  cairo_paint(state_->cairo);
  cairo_scale(state_->cairo, scale, scale);
  cairo_set_line_cap(state_->cairo, CAIRO_LINE_CAP_ROUND);
  cairo_set_line_join(state_->cairo, CAIRO_LINE_JOIN_BEVEL);
}

Drawing::~Drawing() = default;

void Drawing::fill(std::span<const Point> polygon, Ink ink) {
  dip(state_->cairo, ink);
  trace(state_->cairo, polygon);
  cairo_fill(state_->cairo);
}

void Drawing::line(std::span<const Point> points, Ink ink, double width) {
  dip(state_->cairo, ink);
  trace(state_->cairo, points);
  cairo_set_line_width(state_->cairo, width);
  cairo_stroke(state_->cairo);
}

void Drawing::dots(std::span<const Point> centres, Ink ink, double radius) {
  // Strokes of no length with round ends take a fifth of the bytes of circles.
  std::vector<Point> strokes;
  for (const Point centre : centres) strokes.insert(strokes.end(), {centre, centre, {NAN, NAN}});
  line(strokes, ink, 2 * radius);
}

void Drawing::paint(const Image& image, const Box& box) {
  cairo_t* cairo = state_->cairo;
  const Surface source(
      cairo_image_surface_create_for_data(
          reinterpret_cast<unsigned char*>(const_cast<Colour*>(image.pixels.data())),
          CAIRO_FORMAT_RGB24, image.columns, image.rows, 4 * image.columns),
      cairo_surface_destroy);
  cairo_save(cairo);
  trace(cairo, box.outline());
  cairo_translate(cairo, box.x, box.y);
  cairo_scale(cairo, box.width / image.columns, box.height / image.rows);
  cairo_set_source_surface(cairo, source.get(), 0, 0);
  cairo_pattern_set_filter(cairo_get_source(cairo), CAIRO_FILTER_NEAREST);
  cairo_pattern_set_extend(cairo_get_source(cairo), CAIRO_EXTEND_PAD);
  cairo_fill(cairo);
  cairo_restore(cairo);
  cairo_surface_finish(source.get());  // A PDF takes its own copy now.
}

void Drawing::write(Point at, const std::string& text, const Pen& pen) {
  const Layout layout = layout_of(text, pen);
  if (!layout) {
    warn("this machine has no fonts, so pictures have no text; install any, such as DejaVu Sans");
    return;
  }
  if (pango_layout_get_unknown_glyphs_count(layout.get()) > 0) {
    warn(fmt::format("no installed font has every letter of \"{}\"; install one, such as Noto Sans",
                     text));
  }
  cairo_t* cairo = state_->cairo;
  const Point size = size_of(layout);
  dip(cairo, {pen.colour});
  cairo_save(cairo);
  cairo_translate(cairo, at.x, at.y);
  if (pen.upwards) cairo_rotate(cairo, -std::numbers::pi / 2);
  cairo_move_to(cairo, -pen.anchor.x * size.x, -pen.anchor.y * size.y);
  pango_cairo_show_layout(cairo, layout.get());
  cairo_restore(cairo);
}

void Drawing::clip(const Box& box) {
  cairo_reset_clip(state_->cairo);
  trace(state_->cairo, box.outline());
  cairo_clip(state_->cairo);
}

std::string Drawing::finish(const std::string& description) {
  cairo_surface_t* surface = state_->surface.get();
  if (const cairo_status_t status = cairo_status(state_->cairo); status != CAIRO_STATUS_SUCCESS) {
    throw std::runtime_error(fmt::format("cannot draw: {}", cairo_status_to_string(status)));
  }
  cairo_surface_flush(surface);
  if (state_->format == Format::png) encode_png(surface, valid_utf8(description), state_->bytes);
  if (state_->format == Format::pdf) {
    cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_TITLE,
                                   valid_utf8(description).c_str());
    // Without a date, a rerun gives the same bytes.
    cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_CREATE_DATE, "");
  }
  cairo_surface_finish(surface);
  return std::move(state_->bytes);
}

}  // namespace sunmesh
