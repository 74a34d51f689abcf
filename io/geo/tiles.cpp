#include "io/geo/tiles.hpp"

#include <cpl_string.h>
#include <fmt/format.h>
#include <gdal.h>
#include <gdal_utils.h>

#include <algorithm>
#include <array>
#include <map>
#include <regex>

#include "base/error.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;

/// What comes with tiles and holds no heights: overviews, mosaics, previews, and the quality
/// layers of ASTER and ALOS.
bool is_companion(const fs::path& file) {
  static const std::regex names(R"(^\.|\.(ovr|msk|aux|xml|vrt|png|jpe?g)$|_(num|msk|stk)\.tiff?$)",
                                std::regex::icase);
  return std::regex_search(file.filename().string(), names);
}

std::vector<fs::path> rasters_in(const fs::path& folder) {
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    if (!entry.is_regular_file() || is_companion(entry.path())) continue;
    if (GDALIdentifyDriverEx(entry.path().c_str(), GDAL_OF_RASTER, nullptr, nullptr) != nullptr) {
      files.push_back(entry.path());
    }
  }
  if (files.empty()) {
    throw InputError({folder.string()}, "holds no raster that GDAL reads. Unpack any archives");
  }
  std::ranges::sort(files);
  return files;
}

}  // namespace

Dataset open_raster_or_tiles(const fs::path& path) {
  start_gdal();
  std::error_code absent;
  // Some formats are folders themselves.
  if (!fs::is_directory(path, absent) ||
      GDALIdentifyDriverEx(path.c_str(), GDAL_OF_RASTER, nullptr, nullptr) != nullptr) {
    return open_raster(path);
  }
  CPLStringList names;
  std::map<std::array<double, 6>, fs::path> by_place;
  std::string unit;
  GDALDataType type = GDT_Unknown;
  for (const fs::path& file : rasters_in(path)) {
    const Dataset tile = open_raster(file);
    std::array<double, 6> place{};
    if (GDALGetGeoTransform(tile.get(), place.data()) != CE_None) {
      throw InputError({file.string()}, "is not georeferenced, so it cannot be a tile");
    }
    if (const auto [other, is_new] = by_place.emplace(place, file); !is_new) {
      throw InputError({file.string()},
                       fmt::format("covers the same ground as {}. Keep only heights in the folder",
                                   other->second.string()));
    }
    GDALRasterBandH band = GDALGetRasterBand(tile.get(), 1);
    if (names.empty()) {
      unit = GDALGetRasterUnitType(band);
      type = GDALGetRasterDataType(band);
    } else if (unit != GDALGetRasterUnitType(band)) {
      throw InputError({file.string()}, fmt::format("has another unit than {}", names[0]));
    }
    names.AddString(file.c_str());
  }
  CPLStringList words(CSLTokenizeString("-strict -resolution highest -r bilinear -vrtnodata"));
  words.AddString(type == GDT_Byte ? "255" : GDALDataTypeIsSigned(type) != 0 ? "-32768" : "65535");
  const std::unique_ptr<GDALBuildVRTOptions, decltype(&GDALBuildVRTOptionsFree)> options(
      GDALBuildVRTOptionsNew(words.List(), nullptr), GDALBuildVRTOptionsFree);
  Dataset mosaic(GDALBuildVRT("", names.size(), nullptr, names.List(), options.get(), nullptr));
  if (!mosaic) {
    throw InputError({path.string()}, "holds tiles that do not fit together: " + gdal_error());
  }
  GDALSetRasterUnitType(GDALGetRasterBand(mosaic.get(), 1), unit.c_str());
  return mosaic;
}

}  // namespace sunmesh
