#pragma once

// Which stations a place draws on, and how much. The formulas are in kernels/weights.hpp.

#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "kernels/neighbour.hpp"

namespace sunmesh {

namespace kernel {
struct Vicinity;
}

struct Location {
  double latitude = 0;
  double longitude = 0;
};

/// The great-circle distance on a spherical Earth.
double distance_km(Location from, Location to);

struct Interpolation;

/// Finds the nearest stations. Those at one position are found all or none. Other ties go to the
/// earlier station, so give the stations sorted by id.
class StationIndex {
 public:
  explicit StationIndex(const std::vector<Location>& stations);
  StationIndex(StationIndex&&) noexcept;
  StationIndex& operator=(StationIndex&&) noexcept;
  ~StationIndex();

  std::size_t size() const;

  /// Up to `count` stations, nearest first, and any more that stand where the last one does.
  std::vector<Neighbour> nearest(Location place, std::size_t count) const;

  /// The same for places that lie close together, with one search for them all.
  /// `found` receives equally many entries for each place in turn; spare ones are infinitely far.
  void nearest(std::span<const Location> places, std::size_t count,
               std::vector<Neighbour>& found) const;

  /// Adds to vicinity.places all that a back end needs to weigh their stations by `rule`.
  void shortlist(kernel::Vicinity& vicinity, const Interpolation& rule) const;

 private:
  struct Tree;
  std::unique_ptr<Tree> tree_;
};

struct Interpolation {
  std::size_t neighbours = 6;
  double power = 2;
  /// Weights fade to zero at the next station out (Franke and Little), which leaves no seams.
  bool taper = true;
  double max_distance_km = std::numeric_limits<double>::infinity();
  /// How much weight a station gains by lying on another side of the place than the rest; 0 for
  /// none. After Shepard (1968), doi:10.1145/800186.810616.
  int direction = 0;
  std::vector<Summit> summits;
};

/// The part of an Interpolation that cross-validation can choose.
struct NeighbourChoice {
  std::size_t count = 0;
  int direction = 0;

  bool operator==(const NeighbourChoice&) const = default;
  Interpolation applied_to(Interpolation rule) const {
    rule.neighbours = count;
    rule.direction = direction;
    return rule;
  }
};

/// Sets inverse-distance weights that sum to 1. `nearest` is sorted by distance and holds more
/// stations than `rule.neighbours` if there are; they get no weight unless tied with the last that
/// does.
void assign_weights(std::span<Neighbour> nearest, const Interpolation& rule);

}  // namespace sunmesh
