#pragma once

// Shows the blocks of a map to GDAL as a raster, without ever holding the raster in memory.

#include <exception>

#include "io/geo/cog.hpp"
#include "io/geo/gdal.hpp"

namespace sunmesh {

/// A dataset with the map's place, labels, exact statistics and overviews, for GDAL to copy. An
/// overview pixel is the mean of the valid cells whose centre it holds, so it neither overshoots
/// nor takes in nodata. If `read` throws while GDAL reads, the exception is left in `failure`. All
/// arguments must outlive the dataset.
Dataset open_blocks(const CogLayout& layout, const CogSpec& spec, const BlockReader& read,
                    std::exception_ptr& failure);

}  // namespace sunmesh
