#include "io/geo/regions.hpp"

#include <fmt/format.h>
#include <gdal.h>
#include <ogr_api.h>

#include <algorithm>
#include <memory>

#include "base/error.hpp"
#include "io/geo/features.hpp"
#include "io/geo/gdal.hpp"

namespace sunmesh {
namespace {

using Geometry = std::unique_ptr<void, decltype(&OGR_G_DestroyGeometry)>;
using Prepared = std::unique_ptr<std::remove_pointer_t<OGRPreparedGeometryH>,
                                 decltype(&OGRDestroyPreparedGeometry)>;

/// Places that share one pass over the polygons' boxes.
constexpr std::size_t places_per_pass = 256;

struct Shape {
  Prepared geometry;
  OGREnvelope box;
  int region;
};

void mark(const std::vector<Shape>& shapes, std::span<const Point> points, std::span<int> regions) {
  OGREnvelope around;
  for (const Point point : points) around.Merge(point.x, point.y);
  const Geometry probe(OGR_G_CreateGeometry(wkbPoint), OGR_G_DestroyGeometry);
  for (const auto& [geometry, box, region] : shapes) {
    if (box.Intersects(around) == 0) continue;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const auto [x, y] = points[i];
      const bool in_box = x >= box.MinX && x <= box.MaxX && y >= box.MinY && y <= box.MaxY;
      if (regions[i] != Regions::none || !in_box) continue;
      OGR_G_SetPoint_2D(probe.get(), 0, x, y);
      if (OGRPreparedGeometryIntersects(geometry.get(), probe.get()) != 0) regions[i] = region;
    }
  }
}

}  // namespace

struct Regions::Layer {
  Transform from_degrees;
  std::vector<Shape> shapes;
};

Regions::Regions(const std::filesystem::path& file, const std::optional<std::string>& name_field) {
  const Dataset dataset = open_vector(file);
  if (OGRHasPreparedGeometrySupport() == 0) {
    throw std::runtime_error("this GDAL was built without GEOS, which polygons need");
  }
  for (int i = 0; i < GDALDatasetGetLayerCount(dataset.get()); ++i) {
    read_layer(GDALDatasetGetLayer(dataset.get(), i), file, name_field);
  }
  if (names_.empty()) {
    throw InputError({file}, name_field
                                 ? fmt::format("holds no polygon with a field \"{}\"", *name_field)
                                 : "holds no polygon");
  }
}

Regions::~Regions() = default;

void Regions::read_layer(void* source, const std::filesystem::path& file,
                         const std::optional<std::string>& name_field) {
  const int field = name_field ? OGR_L_FindFieldIndex(source, name_field->c_str(), 1) : -1;
  OGREnvelope extent;
  if ((name_field && field < 0) || OGR_L_GetExtent(source, &extent, 1) != OGRERR_NONE) return;
  const Crs crs = crs_of(OGR_L_GetSpatialRef(source), file,
                         {extent.MinX, extent.MinY, extent.MaxX, extent.MaxY});
  Layer& layer = layers_.emplace_back(Layer{Transform(Crs::wgs84(), crs), {}});
  OGR_L_ResetReading(source);
  while (const Feature feature = next_shape(source, file)) {
    OGRGeometryH polygon = OGR_F_GetGeometryRef(feature.get());
    if (OGR_G_GetDimension(polygon) != 2) continue;
    std::string name = name_field ? OGR_F_GetFieldAsString(feature.get(), field) : "";
    if (name.empty()) name = fmt::format("feature {}", OGR_F_GetFID(feature.get()));
    const auto region = static_cast<int>(
        (name_field ? std::ranges::find(names_, name) : names_.end()) - names_.begin());
    if (region == std::ssize(names_)) names_.push_back(name);
    Shape shape{{OGRCreatePreparedGeometry(polygon), OGRDestroyPreparedGeometry}, {}, region};
    if (!shape.geometry) throw InputError({file}, name + " is no valid polygon: " + gdal_error());
    OGR_G_GetEnvelope(polygon, &shape.box);
    layer.shapes.push_back(std::move(shape));
  }
}

std::vector<int> Regions::find(std::span<const Location> places) const {
  std::vector<int> regions(places.size(), none);

  const std::scoped_lock lock(mutex_);
  for (const Layer& layer : layers_) {
    const std::vector<Point> points = layer.from_degrees.points_of(places);
    for (std::size_t first = 0; first < points.size(); first += places_per_pass) {
      const std::size_t count = std::min(places_per_pass, points.size() - first);
      mark(layer.shapes, {&points[first], count}, {&regions[first], count});
    }
  }
  return regions;
}

}  // namespace sunmesh
