#pragma once

// The features of a vector layer, for masks, regions and polygon statistics.

#include <ogr_api.h>

#include <filesystem>
#include <memory>
#include <type_traits>

namespace sunmesh {

using Feature = std::unique_ptr<std::remove_pointer_t<OGRFeatureH>, void (*)(OGRFeatureH)>;

/// The next feature that has a shape; null at the end. GDAL drops a ring that it cannot read
/// without a word, so this warns of each feature that has lost its shape or a part of it. It throws
/// an InputError if the file is cut short or damaged.
Feature next_shape(OGRLayerH layer, const std::filesystem::path& file);

}  // namespace sunmesh
