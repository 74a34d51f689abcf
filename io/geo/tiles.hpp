#pragma once

// A folder of raster tiles, as elevation models are downloaded, read as one raster.

#include <filesystem>

#include "io/geo/gdal.hpp"

namespace sunmesh {

/// open_raster() for a file. For a folder, the mosaic of every georeferenced raster in and below
/// it, at the finest resolution among them and with nodata between them.
Dataset open_raster_or_tiles(const std::filesystem::path& path);

}  // namespace sunmesh
