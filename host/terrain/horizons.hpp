#pragma once

// The horizon and the slope of the ground at any place.

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "grid/neighbours.hpp"
#include "host/config/config.hpp"
#include "kernels/physics/terrain.hpp"

namespace sunmesh {

namespace kernel {
class Backend;
}
struct Dem;

/// What a place sees of the land around it.
struct Surroundings {
  /// The sine of the horizon's elevation, 0 or more, at compass azimuths 0, 5, ... 355 degrees.
  std::array<float, horizon_azimuths> sines{};
  static constexpr Direction<double> level{0, 0, 1};
  Direction<double> ground = level;  ///< The normal of its slope.
  bool surveyed = false;             ///< False off the DEM or deep in a void: all is level then.

  /// Takes a horizon that was measured on the spot, laid out as `sines`. Null changes nothing.
  void take(const float* measured);
  /// Degrees, at entry `azimuth` of `sines`.
  double elevation(int azimuth) const;
  /// The share of a step in which the sun is up and clears the horizon.
  double sunny_share(const SunPath<double>& path) const;
};

/// The DEM of grid.elevation, at its own resolution. A place has the horizon of its pixel's centre.
class Terrain {
 public:
  explicit Terrain(const Config& config);
  ~Terrain();

  /// A place's result does not depend on the others.
  std::vector<Surroundings> survey(std::span<const Location> places,
                                   const kernel::Backend& backend) const;
  /// The same on the CPU.
  std::vector<Surroundings> survey(std::span<const Location> places) const;

  const Dem& dem() const { return *dem_; }

 private:
  std::unique_ptr<Dem> dem_;
};

}  // namespace sunmesh
