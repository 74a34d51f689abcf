#pragma once

// The stations' weights at many places, as the kernels have them.

#include <algorithm>
#include <utility>

#include "grid/neighbours.hpp"

namespace sunmesh {

class Weigher {
 public:
  Weigher(const std::vector<Location>& stations, Interpolation rule)
      : index_(stations), rule_(std::move(rule)) {}

  /// Calls each(number of the place, its neighbours). Those at the end may have no weight. Fastest
  /// where places that are close in the list are close on the ground.
  template <class Each>
  void for_each(std::span<const Location> places, const Each& each) const {
    constexpr std::size_t close_together = 32;
    std::vector<Neighbour> found;
    for (std::size_t first = 0; first < places.size(); first += close_together) {
      const auto group = places.subspan(first, std::min(close_together, places.size() - first));
      index_.nearest(group, rule_.neighbours + 1, found);
      const std::size_t room = found.size() / group.size();
      for (std::size_t i = 0; i < group.size(); ++i) {
        const std::span<Neighbour> nearest = std::span(found).subspan(i * room, room);
        assign_weights(nearest, rule_);
        each(first + i, std::span<const Neighbour>(nearest));
      }
    }
  }

  /// The others that carry weight at one of the stations, which stands at `place`.
  std::vector<Neighbour> around(std::size_t station, Location place) const {
    std::vector<Neighbour> others = index_.nearest(place, rule_.neighbours + 2);
    std::erase_if(others, [&](const Neighbour& one) { return one.station == station; });
    assign_weights(others, rule_);
    std::erase_if(others, [](const Neighbour& one) { return one.weight == 0; });
    return others;
  }

  void confine(Summit summit) { rule_.summits.push_back(summit); }

 private:
  StationIndex index_;
  Interpolation rule_;
};

}  // namespace sunmesh
