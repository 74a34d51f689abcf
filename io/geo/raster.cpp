#include "io/geo/raster.hpp"

#include <cpl_string.h>
#include <fmt/core.h>
#include <gdal_priv.h>
#include <ogr_srs_api.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/error.hpp"
#include "base/log.hpp"
#include "io/geo/tiles.hpp"
#include "io/text/cells.hpp"
#include "io/text/length_units.hpp"
#include "io/text/times.hpp"
#include "io/text/words.hpp"

namespace sunmesh {
namespace {

constexpr float no_value = std::numeric_limits<float>::quiet_NaN();

/// The band's own unit comes first: a tool that converts the values often leaves the CRS as it was.
double metres_per_height(GDALDatasetH dataset, const std::filesystem::path& file) {
  const std::string unit = GDALGetRasterUnitType(GDALGetRasterBand(dataset, 1));
  if (const std::optional<double> metres = metres_per_unit(unit)) return *metres;
  OGRSpatialReferenceH crs = GDALGetSpatialRef(dataset);
  if (crs != nullptr && OSRIsVertical(crs) != 0) {
    return OSRGetTargetLinearUnits(crs, "VERT_CS", nullptr);
  }
  const bool in_feet = crs != nullptr && OSRIsProjected(crs) != 0 &&
                       std::abs(OSRGetLinearUnits(crs, nullptr) - 1) > 0.01;
  if (!unit.empty() || in_feet) {
    warn(fmt::format(
        "{}: its heights are taken as metres, though {}. `gdal_edit.py -units ft` "
        "declares feet",
        file.string(), unit.empty() ? "its coordinates are not" : "its unit is \"" + unit + '"'));
  }
  return 1;
}

/// Blanks the numbers that elevation models use for "no data", often without declaring them.
void blank_voids(std::span<float> heights, const std::filesystem::path& file) {
  constexpr std::array<float, 7> marks = {-999, -9999, -32767, -32768, -99999, 32767, 65535};
  bool found = false;
  for (float& height : heights) {
    if (std::isnan(height) || (height > -999 && height < 32767)) continue;
    if (std::abs(height) < 1e30F && std::ranges::count(marks, height) == 0) continue;
    height = no_value;
    found = true;
  }
  if (found) {
    warn(file.string() + " holds -9999 or a like mark that it does not declare as nodata; " +
         "those pixels have no height");
  }
}

/// GDAL takes a NetCDF array's last dimension for the longitude, whatever it is called.
void require_latitude_first(const Dataset& raster, const std::filesystem::path& file) {
  if (GDALGetDatasetDriver(raster.get()) != GDALGetDriverByName("netCDF")) return;
  const char* name = GDALGetMetadataItem(GDALGetRasterBand(raster.get(), 1), "NETCDF_VARNAME", "");
  const GDALDatasetUniquePtr arrays(GDALDataset::Open(file.c_str(), GDAL_OF_MULTIDIM_RASTER));
  const auto array =
      arrays && name != nullptr ? arrays->GetRootGroup()->OpenMDArray(name) : nullptr;
  if (!array || array->GetDimensionCount() < 2) return;
  if (!is_one_of(folded(array->GetDimensions().back()->GetName()), "lat latitude y")) return;
  throw InputError(
      {file.string()},
      "has its longitude before its latitude; transpose it, as with `ncpdq -a lat,lon`");
}

void read_band(GDALRasterBandH band, const Window& window, void* buffer, GDALDataType type,
               const std::filesystem::path& file) {
  if (GDALRasterIO(band, GF_Read, static_cast<int>(window.column), static_cast<int>(window.row),
                   window.columns, window.rows, buffer, window.columns, window.rows, type, 0,
                   0) != CE_None) {
    throw InputError({file.string()}, "is damaged: " + gdal_error());
  }
}

}  // namespace

PixelFrame frame_of(void* dataset, const std::filesystem::path& file) {
  std::array<double, 6> affine{};
  if (GDALGetGeoTransform(dataset, affine.data()) != CE_None ||
      !std::isnormal(affine[1] * affine[5] - affine[2] * affine[4])) {
    throw InputError({file.string()}, "is not georeferenced");
  }
  const int columns = GDALGetRasterXSize(dataset);
  const int rows = GDALGetRasterYSize(dataset);
  return {crs_of(GDALGetSpatialRef(dataset), file, extent_of(affine, columns, rows)), affine,
          columns, rows};
}

Raster::Raster(const std::filesystem::path& file, int band)
    : file_(file),
      dataset_(open_raster_or_tiles(file)),
      band_(band),
      frame_(frame_of(dataset_.get(), file)) {
  require_latitude_first(dataset_, file);
  if (band < 1 || band > band_count()) {
    throw InputError({file.string()}, fmt::format("has no band {}, only {}", band, band_count()));
  }
}

Raster::Raster(const std::filesystem::path& file, Heights) : Raster(file) {
  GDALRasterBandH band = GDALGetRasterBand(dataset_.get(), 1);
  if (GDALGetRasterDataType(band) == GDT_Byte &&
      (band_count() >= 3 || GDALGetRasterColorTable(band) != nullptr)) {
    throw InputError({file.string()},
                     "is a colour picture, not an elevation model. If it is a terrain-RGB tile, "
                     "decode it to one band of heights first");
  }
  metres_per_unit_ = metres_per_height(dataset_.get(), file);
}

int Raster::band_count() const {
  return GDALGetRasterCount(dataset_.get());
}

std::unique_ptr<Field> Raster::band(int number) const {
  auto other = std::make_unique<Raster>(file_, number);
  const std::string name = GDALGetDescription(GDALGetRasterBand(other->dataset_.get(), number));
  if (band_count() == months_per_year && !parse_integer(name) &&
      parse_month(name).value_or(number) != number) {
    throw InputError(
        {file_.string()},
        fmt::format("band {} is called {}, but twelve bands run from January to December", number,
                    excerpt(name)));
  }
  return other;
}

std::vector<std::filesystem::path> Raster::all_files() const {
  const std::scoped_lock lock(mutex_);
  const std::unique_ptr<char*, decltype(&CSLDestroy)> names(GDALGetFileList(dataset_.get()),
                                                            CSLDestroy);
  return {names.get(), names.get() + CSLCount(names.get())};
}

void blank_masked(void* band, const Window& window, std::span<float> values,
                  const std::filesystem::path& file) {
  if ((GDALGetMaskFlags(band) & GMF_ALL_VALID) != 0) return;
  std::vector<std::uint8_t> valid(values.size());
  read_band(GDALGetMaskBand(band), window, valid.data(), GDT_Byte, file);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = valid[i] == 0 ? no_value : values[i];
}

std::vector<float> Raster::read(const Window& window) const {
  std::vector<float> values(window.size());
  const std::scoped_lock lock(mutex_);
  GDALRasterBandH band = GDALGetRasterBand(dataset_.get(), band_);
  read_band(band, window, values.data(), GDT_Float32, file_);
  blank_masked(band, window, values, file_);
  if (metres_per_unit_) blank_voids(values, file_);
  const double scale = GDALGetRasterScale(band, nullptr) * metres_per_unit_.value_or(1);
  const double offset = GDALGetRasterOffset(band, nullptr) * metres_per_unit_.value_or(1);
  if (scale != 1 || offset != 0) {
    for (float& value : values) value = static_cast<float>(value * scale + offset);
  }
  return values;
}

Grid Raster::grid() const {
  const auto& affine = frame_.geotransform();
  if (affine[2] != 0 || affine[4] != 0) {
    throw InputError({file_.string()}, "is rotated; make it north-up with gdalwarp");
  }
  const Bounds& box = frame_.extent();
  return {{frame_.crs(), {box.west, std::abs(affine[1])}, {box.north, -std::abs(affine[5])}},
          {0, 0, frame_.columns(), frame_.rows()}};
}

}  // namespace sunmesh
