#include "grid/crs.hpp"

#include <fmt/core.h>
#include <proj.h>
#include <proj_experimental.h>

#include <cmath>
#include <mutex>
#include <numbers>
#include <vector>

#include "base/error.hpp"
#include "base/transformed.hpp"

namespace sunmesh {
namespace {

using Context = std::unique_ptr<PJ_CONTEXT, decltype(&proj_context_destroy)>;
using Object = std::unique_ptr<PJ, decltype(&proj_destroy)>;

Context quiet_context() {
  Context context(proj_context_create(), proj_context_destroy);
  proj_log_level(context.get(), PJ_LOG_NONE);
  return context;
}

Object own(PJ* object) {
  return {object, proj_destroy};
}

/// The CRS itself, without a height axis or an attached datum shift.
Object horizontal_part(PJ_CONTEXT* context, const PJ* crs) {
  switch (proj_get_type(crs)) {
    case PJ_TYPE_COMPOUND_CRS:
      return horizontal_part(context, own(proj_crs_get_sub_crs(context, crs, 0)).get());
    case PJ_TYPE_BOUND_CRS:
      return horizontal_part(context, own(proj_get_source_crs(context, crs)).get());
    default:
      return own(proj_clone(context, crs));
  }
}

bool is_modern_degrees(PJ_CONTEXT* context, const PJ* geographic) {
  double radius = 0;
  double meridian = 0;
  double radians_per_unit = 0;
  proj_ellipsoid_get_parameters(context, own(proj_get_ellipsoid(context, geographic)).get(),
                                &radius, nullptr, nullptr, nullptr);
  proj_prime_meridian_get_parameters(context,
                                     own(proj_get_prime_meridian(context, geographic)).get(),
                                     &meridian, nullptr, nullptr);
  proj_cs_get_axis_info(context, own(proj_crs_get_coordinate_system(context, geographic)).get(), 0,
                        nullptr, nullptr, nullptr, &radians_per_unit, nullptr, nullptr, nullptr);
  return proj_is_derived_crs(context, geographic) == 0 && radius == wgs84_radius_m &&
         meridian == 0 && std::abs(radians_per_unit * 180 / std::numbers::pi - 1) < 1e-9;
}

std::string spelled_for_proj(const std::string& definition) {
  if (definition.find_first_not_of("0123456789") == std::string::npos) return "EPSG:" + definition;
  const bool bare = definition.starts_with('+') && definition.find("type=crs") == std::string::npos;
  return bare ? definition + " +type=crs" : definition;
}

}  // namespace

Crs::Crs(const std::string& definition) {
  const Context context = quiet_context();
  const Object given = own(proj_create(context.get(), spelled_for_proj(definition).c_str()));
  if (!given || proj_is_crs(given.get()) == 0) {
    throw InputError(fmt::format("PROJ knows no coordinate system \"{:.80}\"", definition));
  }
  const Object plain = horizontal_part(context.get(), given.get());
  const PJ_TYPE type = proj_get_type(plain.get());
  geographic_ = type == PJ_TYPE_GEOGRAPHIC_2D_CRS || type == PJ_TYPE_GEOGRAPHIC_3D_CRS;
  const char* authority = proj_get_id_auth_name(plain.get(), 0);
  label_ = authority != nullptr ? fmt::format("{}:{}", authority, proj_get_id_code(plain.get(), 0))
                                : proj_get_name(plain.get());
  if (!geographic_ && type != PJ_TYPE_PROJECTED_CRS) {
    throw InputError(label_ + " is neither a geographic nor a projected coordinate system");
  }
  modern_degrees_ = geographic_ && is_modern_degrees(context.get(), plain.get());
  const PJ* kept = proj_get_type(given.get()) == PJ_TYPE_BOUND_CRS ? given.get() : plain.get();
  const char* const options[] = {"MULTILINE=NO", nullptr};
  const char* wkt = proj_as_wkt(context.get(), kept, PJ_WKT2_2019, options);
  if (wkt == nullptr) throw InputError(label_ + " cannot be written as WKT");
  wkt_ = wkt;
}

const Crs& Crs::wgs84() {
  static const Crs crs("EPSG:4326");
  return crs;
}

const Crs& Crs::jgd2011() {
  static const Crs crs("EPSG:6668");
  return crs;
}

/// A PROJ operation serves one thread at a time, so each caller borrows one.
class Transform::Pool {
 public:
  struct Operation {
    Context context = quiet_context();
    Object object = own(nullptr);
  };

  Pool(Crs from, Crs to) : from_(std::move(from)), to_(std::move(to)) { idle_.push_back(make()); }

  template <class Use>
  void lend(const Use& use) {
    std::unique_ptr<Operation> operation;
    if (const std::scoped_lock lock(mutex_); !idle_.empty()) {
      operation = std::move(idle_.back());
      idle_.pop_back();
    }
    if (!operation) operation = make();
    use(*operation);
    const std::scoped_lock lock(mutex_);
    idle_.push_back(std::move(operation));
  }

  [[noreturn]] void refuse(std::string_view what) const {
    throw InputError(
        fmt::format("cannot transform {} from {} to {}", what, from_.label(), to_.label()));
  }

 private:
  std::unique_ptr<Operation> make() const {
    auto operation = std::make_unique<Operation>();
    PJ_CONTEXT* context = operation->context.get();
    const Object declared =
        own(proj_create_crs_to_crs(context, from_.wkt().c_str(), to_.wkt().c_str(), nullptr));
    if (declared)
      operation->object.reset(proj_normalize_for_visualization(context, declared.get()));
    if (!operation->object) refuse("coordinates");
    return operation;
  }

  Crs from_;
  Crs to_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Operation>> idle_;
};

Transform::Transform(const Crs& from, const Crs& to) {
  if (from.wkt() == to.wkt() || (from.modern_degrees() && to.modern_degrees())) return;
  pool_ = std::make_shared<Pool>(from, to);
}

void Transform::apply(std::span<Point> points) const {
  if (identity() || points.empty()) return;
  pool_->lend([&](const Pool::Operation& operation) {
    proj_trans_generic(operation.object.get(), PJ_FWD, &points[0].x, sizeof(Point), points.size(),
                       &points[0].y, sizeof(Point), points.size(), nullptr, 0, 0, nullptr, 0, 0);
  });
}

std::vector<Point> Transform::points_of(std::span<const Location> places) const {
  std::vector<Point> points =
      transformed(places, [](Location place) { return Point{place.longitude, place.latitude}; });
  apply(points);
  return points;
}

std::vector<Location> Transform::locations_of(std::vector<Point> points) const {
  apply(points);
  return transformed(points, [](Point point) { return Location{point.y, point.x}; });
}

Bounds Transform::apply(const Bounds& bounds) const {
  if (identity()) return bounds;
  constexpr int points_per_edge = 101;
  Bounds image;
  int done = 0;
  pool_->lend([&](const Pool::Operation& operation) {
    done = proj_trans_bounds(operation.context.get(), operation.object.get(), PJ_FWD, bounds.west,
                             bounds.south, bounds.east, bounds.north, &image.west, &image.south,
                             &image.east, &image.north, points_per_edge);
  });
  if (done == 0 || !std::isfinite(image.west + image.south + image.east + image.north)) {
    pool_->refuse("the extent");
  }
  if (image.east < image.west) image.east += 360;
  return image;
}

}  // namespace sunmesh
