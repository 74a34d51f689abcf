#include "io/geo/features.hpp"

#include <cpl_error.h>
#include <fmt/core.h>

#include <string>
#include <string_view>

#include "base/error.hpp"
#include "base/log.hpp"
#include "io/geo/gdal.hpp"
#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

/// Its field "name", else its first of text, else its number.
std::string name_of(OGRFeatureH feature) {
  int field = OGR_F_GetFieldIndex(feature, "name");
  for (int index = 0; field < 0 && index < OGR_F_GetFieldCount(feature); ++index) {
    if (OGR_Fld_GetType(OGR_F_GetFieldDefnRef(feature, index)) == OFTString) field = index;
  }
  const std::string_view name = field < 0 ? "" : OGR_F_GetFieldAsString(feature, field);
  return name.empty() ? std::to_string(OGR_F_GetFID(feature)) : excerpt(name);
}

/// open_vector() has GDAL keep the text of each GeoJSON feature.
bool has_null_coordinate(OGRFeatureH feature) {
  const char* native = OGR_F_GetNativeData(feature);
  const std::string_view json = native != nullptr ? native : "";
  const std::string_view key = "\"coordinates\"";
  for (std::size_t at = json.find(key); at != json.npos; at = json.find(key, at + 1)) {
    const std::size_t end = json.find_first_of("n\"}", at + key.size());
    if (end != json.npos && json[end] == 'n') return true;
  }
  return false;
}

}  // namespace

Feature next_shape(OGRLayerH layer, const std::filesystem::path& file) {
  const bool spatial = OGR_L_GetGeomType(layer) != wkbNone;
  const auto refuse_damage = [&] {
    if (CPLGetLastErrorType() < CE_Failure) return;
    throw InputError({file.string()}, "is damaged: " + gdal_error());
  };
  CPLErrorReset();
  while (Feature feature{spatial ? OGR_L_GetNextFeature(layer) : nullptr, OGR_F_Destroy}) {
    refuse_damage();
    OGRGeometryH shape = OGR_F_GetGeometryRef(feature.get());
    const bool lost = shape == nullptr || OGR_G_IsEmpty(shape) != 0;
    if (lost || has_null_coordinate(feature.get())) {
      warn(fmt::format("{}: feature {} {}", file.string(), name_of(feature.get()),
                       lost ? "is left out: it has no shape, or a coordinate that is no number"
                            : "has a null coordinate, so that ring is left out"));
    }
    if (!lost) return feature;
  }
  refuse_damage();
  return {nullptr, OGR_F_Destroy};
}

}  // namespace sunmesh
