#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <vector>

namespace sunmesh {

struct Location {
  double latitude = 0;
  double longitude = 0;
};

/// On the sphere.
double distance_km(Location from, Location to);

struct Neighbour {
  std::uint32_t station = 0;  ///< Its place in the list that the index was made from.
  double distance_km = 0;
  double weight = 0;
  /// The unit vector towards it; zero on the spot.
  double east = 0;
  double north = 0;
};

/// Finds the nearest stations. Ties go to the earlier one, so give the stations sorted by id.
class StationIndex {
 public:
  explicit StationIndex(const std::vector<Location>& stations);
  StationIndex(StationIndex&&) noexcept;
  StationIndex& operator=(StationIndex&&) noexcept;
  ~StationIndex();

  std::size_t size() const;

  /// Up to `count` stations, nearest first.
  std::vector<Neighbour> nearest(Location place, std::size_t count) const;

  /// The same for places that lie close together, with one search for them all.
  /// `found` receives min(count, size()) stations for each place in turn.
  void nearest(std::span<const Location> places, std::size_t count,
               std::vector<Neighbour>& found) const;

 private:
  struct Tree;
  std::unique_ptr<Tree> tree_;
};

/// A station on a lone peak, whose sky says little about the land around it.
struct Summit {
  std::uint32_t station = 0;
  double reach_km = 0;  ///< Where its weight has faded away.
};

struct Interpolation {
  std::size_t neighbours = 6;
  double power = 2;
  /// Weights fade to zero at the next station out (Franke and Little), which leaves no seams.
  bool taper = true;
  double max_distance_km = std::numeric_limits<double>::infinity();
  /// How much a station gains by lying on another side than the rest, after Shepard (1968).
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

/// Sets inverse-distance weights that sum to 1. `nearest` is sorted by distance and holds one
/// station more than `rule.neighbours` if there is one; that one gets no weight.
void assign_weights(std::span<Neighbour> nearest, const Interpolation& rule);

/// The stations that carry weight at a place, nearest first.
std::vector<Neighbour> weighted_neighbours(const StationIndex& index, Location place,
                                           const Interpolation& rule);

}  // namespace sunmesh
