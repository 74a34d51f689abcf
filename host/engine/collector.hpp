#pragma once

// From the rows that the kernels give back to an Irradiance.

#include <mutex>
#include <span>
#include <vector>

#include "host/engine/engine.hpp"
#include "host/stations/skies/sky_source.hpp"
#include "kernels/layout.hpp"

namespace sunmesh {

/// A run of a computation's places.
struct Chunk {
  std::size_t first, count;
};

/// Threads may hand over different chunks at once. `rows` are an Accumulator's results.
class Collector {
 public:
  /// The references must outlive it.
  Collector(std::span<const Place> places, const Request& request, const Slots& slots,
            const kernel::Layout& layout);

  void take_light(Chunk chunk, const std::vector<float>& rows);
  /// After take_light() and the places' distances: sets a fixed tilt, and blanks those too far.
  void finish_places(Chunk chunk, double max_distance_km) const;
  /// After those, from a pass with its own `layout`.
  void take_yield(Chunk chunk, const kernel::Layout& layout, const std::vector<float>& rows) const;
  /// In its place: the yield for each unit of light is that of `sampled`, which has equally many
  /// places for each of the chunk's.
  void scale_yield(Chunk chunk, const Irradiance& sampled) const;

  /// Gives the part of `cells` that has no height the light of `level`, which has a place for each.
  void blend_level(std::span<const std::size_t> cells, const Irradiance& level);

  void add_to_region(std::size_t region, const std::vector<std::int64_t>& sums);
  /// The whole period's slot stays blank.
  void finish_regions();

  Irradiance result;

 private:
  void blank(std::size_t field, std::size_t slot, Chunk chunk) const;

  std::span<const Place> places_;
  const Request& request_;
  const Slots& slots_;
  const kernel::Layout& layout_;
  std::vector<std::int64_t> region_sums_;  ///< By region, then as an Accumulator has them.
  std::mutex region_mutex_;
};

}  // namespace sunmesh
