#pragma once

// Owning pointers to GDAL's vector objects.

#include <ogr_api.h>
#include <ogr_srs_api.h>

#include <memory>
#include <type_traits>

#include "grid/crs.hpp"

namespace sunmesh {

template <class Handle>
using OgrHandle = std::unique_ptr<std::remove_pointer_t<Handle>, void (*)(Handle)>;

/// East first, as all of sunmesh has it.
inline OgrHandle<OGRSpatialReferenceH> spatial_reference(const Crs& crs) {
  OgrHandle<OGRSpatialReferenceH> reference(OSRNewSpatialReference(crs.wkt().c_str()), OSRRelease);
  OSRSetAxisMappingStrategy(reference.get(), OAMS_TRADITIONAL_GIS_ORDER);
  return reference;
}

}  // namespace sunmesh
