#include "io/exports/canvas.hpp"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <fmt/format.h>
#include <ft2build.h>
#include <gdal.h>

#include <algorithm>
#include <cmath>
#include FT_FREETYPE_H

#include "base/log.hpp"
#include "io/exports/embedded.hpp"

namespace sunmesh {
namespace {

constexpr int first_shade = Canvas::sea + 1;
/// Odd, so that classes and the middle of a ramp fall close to a shade.
constexpr int shades = 221;
constexpr Colour sea_colour = 0xd3dde7;
constexpr int smallest_text = 9;
constexpr int text_margin = 16;

Colour palette_colour(int paint, const ColourScale& scale) {
  if (paint == Canvas::sea) return sea_colour;
  if (paint > Canvas::sea) return scale.at((paint - first_shade) / (shades - 1.0));
  return ColourScale{.stops = {0xffffff, 0x1d2330}}.at(1.0 * paint / Canvas::black);
}

}  // namespace

class Canvas::Font {
 public:
  Font() {
    const std::vector<EmbeddedFile> files = embedded_files();
    const std::string_view bytes = std::ranges::find(files, "font", &EmbeddedFile::name)->content;
    if (FT_Init_FreeType(&library_) != 0 ||
        FT_New_Memory_Face(library_, reinterpret_cast<const FT_Byte*>(bytes.data()),
                           std::ssize(bytes), 0, &face_) != 0) {
      throw std::runtime_error("cannot load the built-in font");
    }
  }
  Font(const Font&) = delete;
  Font& operator=(const Font&) = delete;
  ~Font() { FT_Done_FreeType(library_); }

  /// Without the letters that the font lacks.
  std::vector<FT_UInt> glyphs_of(const std::string& text) const {
    const std::unique_ptr<wchar_t, decltype(&VSIFree)> letters(
        CPLRecodeToWChar(text.c_str(), CPL_ENC_UTF8, CPL_ENC_UCS2), VSIFree);
    std::vector<FT_UInt> glyphs;
    for (const wchar_t letter : std::wstring_view(letters ? letters.get() : L"")) {
      glyphs.push_back(FT_Get_Char_Index(face_, std::max(letter, L' ')));
    }
    if (std::erase(glyphs, 0) > 0) {
      warn(fmt::format("the pictures' font lacks letters of \"{}\"; they are left out", text));
    }
    return glyphs;
  }

  void set_size(int pixels) { FT_Set_Pixel_Sizes(face_, 0, pixels); }

  int width_of(const std::vector<FT_UInt>& glyphs) {
    FT_Pos width = 0;
    for (const FT_UInt glyph : glyphs) {
      if (FT_Load_Glyph(face_, glyph, FT_LOAD_NO_HINTING) == 0) width += face_->glyph->advance.x;
    }
    return static_cast<int>(width / 64);
  }

  /// `position` is in 64ths of a pixel; only its fraction counts.
  FT_GlyphSlot render(FT_UInt glyph, FT_Pos position) {
    FT_Vector shift{position % 64, 0};
    FT_Set_Transform(face_, nullptr, &shift);
    if (FT_Load_Glyph(face_, glyph, FT_LOAD_NO_HINTING | FT_LOAD_RENDER) != 0) {
      throw std::runtime_error("cannot draw a letter of the built-in font");
    }
    return face_->glyph;
  }

 private:
  FT_Library library_ = nullptr;
  FT_Face face_ = nullptr;
};

Canvas::Canvas(int width, int height, ColourScale scale)
    : width_(width),
      height_(height),
      scale_(std::move(scale)),
      pixels_(static_cast<std::size_t>(width) * height, white),
      font_(std::make_unique<Font>()) {}

Canvas::~Canvas() = default;

Canvas::Paint Canvas::paint_of(double value) const {
  if (is_missing(value)) return sea;
  if (!scale_.classes.empty()) value = std::round(value);
  const double share = std::clamp((value - scale_.low) / (scale_.high - scale_.low), 0.0, 1.0);
  return static_cast<Paint>(first_shade + std::lround(share * (shades - 1)));
}

void Canvas::fill(int x, int y, int width, int height, Paint paint) {
  for (int row = std::max(y, 0); row < std::min(y + height, height_); ++row) {
    for (int column = std::max(x, 0); column < std::min(x + width, width_); ++column) {
      set(column, row, paint);
    }
  }
}

void Canvas::write(int x, int y, const std::string& text, Pen pen) {
  const std::vector<FT_UInt> glyphs = font_->glyphs_of(text);
  const int room = width_ - text_margin - (pen.align == Align::left ? x : 0);
  font_->set_size(pen.size);
  int width = font_->width_of(glyphs);
  if (width > room) {
    font_->set_size(std::max(pen.size * room / width, smallest_text));
    width = font_->width_of(glyphs);
  }
  FT_Pos position = 64 * std::max(0, x - width * static_cast<int>(pen.align) / 2);
  for (const FT_UInt glyph : glyphs) {
    const FT_GlyphSlotRec& drawn = *font_->render(glyph, position);
    const FT_Bitmap& bitmap = drawn.bitmap;
    for (int row = 0; row < static_cast<int>(bitmap.rows); ++row) {
      for (int column = 0; column < static_cast<int>(bitmap.width); ++column) {
        const int ink = (bitmap.buffer[row * bitmap.pitch + column] * pen.paint + 127) / 255;
        if (ink == 0) continue;
        fill(static_cast<int>(position / 64) + drawn.bitmap_left + column,
             y - drawn.bitmap_top + row, 1, 1, static_cast<Paint>(ink));
      }
    }
    position += drawn.advance.x;
  }
}

void Canvas::save_png(const std::filesystem::path& file, const std::string& description) {
  start_gdal();
  CPLErrorReset();
  const Dataset memory(
      GDALCreate(GDALGetDriverByName("MEM"), "", width_, height_, 1, GDT_Byte, nullptr));
  GDALRasterBandH band = GDALGetRasterBand(memory.get(), 1);
  const std::unique_ptr<void, decltype(&GDALDestroyColorTable)> palette(
      GDALCreateColorTable(GPI_RGB), GDALDestroyColorTable);
  for (int paint = 0; paint < first_shade + shades; ++paint) {
    const Colour colour = palette_colour(paint, scale_);
    const auto part = [&](int shift) { return static_cast<short>((colour >> shift) & 0xff); };
    const GDALColorEntry entry{part(16), part(8), part(0), 255};
    GDALSetColorEntry(palette.get(), paint, &entry);
  }
  GDALSetRasterColorTable(band, palette.get());
  if (GDALRasterIO(band, GF_Write, 0, 0, width_, height_, pixels_.data(), width_, height_, GDT_Byte,
                   0, 0) != CE_None) {
    check_gdal("cannot draw " + file.string());
  }
  const std::string described = "DESCRIPTION=" + description;
  const char* const options[] = {"ZLEVEL=2", described.c_str(), nullptr};
  close_written(Dataset(GDALCreateCopy(GDALGetDriverByName("PNG"), file.c_str(), memory.get(), 0,
                                       options, nullptr, nullptr)),
                file);
}

}  // namespace sunmesh
