#pragma once

// Skies in, irradiance at any places out. The engine shares the work among threads and GPUs.

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/stations/climate.hpp"

namespace sunmesh {

struct Lattice;

/// A cell's centre, or a site.
struct Place {
  Location location;
  float elevation_m = missing_value;
  float albedo = missing_value;  ///< From a raster; if missing, the stations' holds.
  const float* horizon = nullptr;
};

std::vector<Location> locations_of(std::span<const Place> places);

/// A place's weight in a region's sums.
struct RegionShare {
  std::uint32_t region;
  float weight;  ///< A region's add up to 1 at most.
};

struct Request {
  std::vector<Plane> planes;
  bool components = false;  ///< Each plane's five parts as well as their sum.
  bool best_tilt = true;
  /// Gives Quantity::at_overall_tilt a tilt of the caller's, in degrees towards the equator.
  /// It is then the whole period's Quantity::best_tilt too. It gets the caller's own places.
  std::function<double(const Place&)> fixed_tilt;
  /// If set, the slots are the steps in this time range, not the twelve months, and no best tilt
  /// is sought.
  std::optional<TimeRange> steps;
  /// Called from any thread with the number of places just finished. It may throw to stop the work.
  std::function<void(double)> progress;
  /// If the places are the centres of its cells, shaded ones may be the mean of their pixels.
  const Lattice* cells = nullptr;
  /// Turns the plane of `fixed_tilt` to these compass degrees. NaN leaves it facing the equator.
  std::function<double(const Place&)> fixed_azimuth;
  bool yield = false;         ///< PV yield on every plane, by the engine's [pv].
  bool best_azimuth = false;  ///< Gives Irradiance::best_plane(). Not with `steps`.
  /// One for each place, by rising region. The results are then the weighted sums over regions 0,
  /// 1, ..., in place of places. It needs `steps`, and gives no components.
  std::span<const RegionShare> shares;
  /// If not, only the whole period is given, sooner and with the same bits. Not with `yield`.
  bool by_slot = true;
};

enum class Quantity {
  ghi,
  dhi,
  dni,
  best_tilt,        ///< The slot's own, in degrees, not rounded; negative faces the pole.
  at_best_tilt,     ///< On that plane.
  at_overall_tilt,  ///< On the plane that is best over all slots together.
};

enum class Component { total, beam, circumsolar, isotropic, horizon, ground };

/// The plane of any azimuth that receives most over the whole period.
struct BestPlane {
  float azimuth;  ///< Compass degrees.
  float tilt;
  float irradiance;
};

/// Mean irradiance in W/m2, day and night alike, for each slot and place. NaN marks a slot without
/// data and a place beyond interpolation.max_distance_km.
class Irradiance {
 public:
  Irradiance(std::size_t places, std::size_t slots, const Request& request);

  std::size_t places() const { return places_; }
  /// 12 for months. Slot number slots() is the whole period.
  std::size_t slots() const { return slots_; }

  std::span<const float> of(Quantity quantity, std::size_t slot) const;
  std::span<const float> on_plane(std::size_t plane, std::size_t slot,
                                  Component component = Component::total) const;
  /// Mean kW for each kWp, on a plane or else on that of Quantity::at_overall_tilt.
  std::span<const float> yield(std::optional<std::size_t> plane, std::size_t slot) const;
  /// Quantity::ghi without terrain. Only where the places are shaded.
  std::span<const float> open_ghi(std::size_t slot) const { return open_row(slot); }
  /// A level plane faces the equator, for which it needs the place's latitude.
  BestPlane best_plane(std::size_t place, double latitude) const;

  std::vector<float> station_distance_km;  ///< From each place to its nearest station.
  std::vector<UnixTime> step_starts;       ///< Of the slots, where they are steps.
  std::vector<float> sky_view;             ///< Of the horizontal, with terrain.shading.

  std::vector<float> dem_cover;  ///< The share of each place that has heights, likewise.

 private:
  friend class Collector;
  std::span<float> row(std::size_t field, std::size_t slot) const;
  std::span<float> open_row(std::size_t slot) const;
  std::size_t slots_held() const { return slots_ + 1 - first_slot_; }

  std::size_t places_;
  std::size_t slots_;
  std::size_t first_slot_;  ///< Those before it were not asked for.
  std::size_t fields_per_plane_;
  std::size_t planes_;
  std::size_t light_fields_;  ///< The yields follow them, the planes' first.
  std::size_t fields_;
  std::unique_ptr<float[]> values_;
  std::unique_ptr<float[]> open_ghi_;
  std::vector<float> best_plane_;  ///< By kernel::BestPlaneField, then place.
};

/// Set up once, then compute any places. A place's result does not depend on the others.
class Engine {
 public:
  /// Reads run.backend, [interpolation] and [terrain]. `devices` are the GPUs to use; none means
  /// all that are visible. `climate` must outlive the engine.
  Engine(const Climate& climate, const Config& config, const std::vector<int>& devices = {});
  ~Engine();

  /// "cuda", "cpu" or "reference".
  std::string backend() const;
  /// The SIMD target or the GPUs' names.
  std::string target() const;
  /// Why run.backend = "auto" took the CPU; else empty.
  std::string why_no_gpu() const;
  /// The time in kernels so far: on the CPU the sum over threads, else that of the busiest GPU.
  double kernel_seconds() const;
  /// Whether a Request may ask for yield.
  bool has_air_temperature() const;
  /// How many places a call of compute() should be given to keep the back end busy.
  /// `cells` is as in a Request.
  std::size_t batch_places(const Lattice* cells = nullptr) const;

  /// Fastest where each run of 16 places lies close together, as along a Z-order curve.
  Irradiance compute(std::span<const Place> places, const Request& request) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// A tracker's max_angle, or the default.
inline double turning_limit(const Plane& plane) {
  return plane.max_angle.value_or(plane.tracking == Tracking::single_axis ? 60 : 90);
}

/// 0 without a driver, or in a build without CUDA.
int gpu_count();

/// The [[plane]] tables, and the ground's own slope where terrain adds it.
std::vector<Plane> planes_for(const Config& config);

}  // namespace sunmesh
