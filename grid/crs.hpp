#pragma once

// Coordinate reference systems, and transforms between them, through PROJ.

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "grid/neighbours.hpp"

namespace sunmesh {

/// The ellipsoid, for lengths and areas of cells. Distances take the sphere of earth_radius_km.
inline constexpr double wgs84_radius_m = 6378137;
inline constexpr double wgs84_eccentricity = 0.081819190842622;

/// East first, whatever axis order the CRS declares: longitude and latitude, or easting and
/// northing.
struct Point {
  double x = 0;
  double y = 0;
};

struct Bounds {
  double west = 0;
  double south = 0;
  double east = 0;
  double north = 0;
};

/// A horizontal coordinate reference system.
class Crs {
 public:
  /// "EPSG:6677", WKT or a PROJ string. Throws an InputError if PROJ does not know it.
  explicit Crs(const std::string& definition);

  static const Crs& wgs84();
  /// EPSG:6668, the CRS of the JIS meshes.
  static const Crs& jgd2011();

  const std::string& wkt() const { return wkt_; }
  /// Its code, such as "EPSG:6668", or else its name.
  const std::string& label() const { return label_; }
  bool geographic() const { return geographic_; }
  /// Degrees on the WGS 84 or GRS 80 ellipsoid. All such systems agree within a few metres.
  bool modern_degrees() const { return modern_degrees_; }

 private:
  std::string wkt_;
  std::string label_;
  bool geographic_ = false;
  bool modern_degrees_ = false;
};

/// WGS 84, or `crs` if that is as good, which spares a look into PROJ's database.
inline const Crs& degrees_for(const Crs& crs) {
  return crs.modern_degrees() ? crs : Crs::wgs84();
}

/// From one CRS to another. Safe from any thread.
class Transform {
 public:
  Transform(const Crs& from, const Crs& to);

  bool identity() const { return pool_ == nullptr; }
  /// In place. A point that has no image becomes infinite.
  void apply(std::span<Point> points) const;
  /// The image of places, for a transform from degrees.
  std::vector<Point> points_of(std::span<const Location> places) const;
  /// The places that points go to, for a transform to degrees.
  std::vector<Location> locations_of(std::vector<Point> points) const;
  /// The box around the image of `bounds`. Across the 180th meridian, east is above 180.
  Bounds apply(const Bounds& bounds) const;

 private:
  class Pool;
  std::shared_ptr<Pool> pool_;
};

}  // namespace sunmesh
