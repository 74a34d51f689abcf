#pragma once

// The stations' weights at any place, as the kernels have them.

#include <algorithm>
#include <functional>
#include <span>
#include <vector>

#include "base/transformed.hpp"
#include "grid/neighbours.hpp"

namespace sunmesh {

class Weigher {
 public:
  /// With `takes_part`, only the stations that it passes are found. They keep their numbers.
  Weigher(const std::vector<Location>& stations, Interpolation rule,
          const std::function<bool(std::size_t)>& takes_part = {})
      : rule_(std::move(rule)) {
    for (std::uint32_t station = 0; station < stations.size(); ++station) {
      if (!takes_part || takes_part(station)) stations_.push_back(station);
    }
    index_ = StationIndex(transformed(stations_, [&](std::uint32_t i) { return stations[i]; }));
  }

  /// Those that take part, in order.
  const std::vector<std::uint32_t>& stations() const { return stations_; }

  /// As StationIndex::nearest(): not weighed yet.
  std::vector<Neighbour> nearest(Location place, std::size_t count) const {
    std::vector<Neighbour> found = index_.nearest(place, count);
    for (Neighbour& one : found) one.station = stations_[one.station];
    return found;
  }

  /// The weighed neighbours of a place, nearest first. Those at the end may have no weight.
  std::vector<Neighbour> at(Location place) const {
    std::vector<Neighbour> found = nearest(place, rule_.neighbours + 1);
    assign_weights(found, rule_);
    return found;
  }

  /// The same for the place of one of the stations, without it.
  std::vector<Neighbour> around(std::size_t station, Location place) const {
    std::vector<Neighbour> others = nearest(place, rule_.neighbours + 2);
    std::erase_if(others, [&](const Neighbour& one) { return one.station == station; });
    assign_weights(others, rule_);
    return others;
  }

  /// Calls each(number of the place, its neighbours). Faster than at() where places that are close
  /// in the list are close on the ground.
  template <class Each>
  void for_each(std::span<const Location> places, const Each& each) const {
    constexpr std::size_t close_together = 32;
    std::vector<Neighbour> found;
    for (std::size_t first = 0; first < places.size(); first += close_together) {
      const auto group = places.subspan(first, std::min(close_together, places.size() - first));
      index_.nearest(group, rule_.neighbours + 1, found);
      for (Neighbour& one : found) one.station = stations_[one.station];
      const std::size_t room = found.size() / group.size();
      for (std::size_t i = 0; i < group.size(); ++i) {
        const std::span<Neighbour> near = std::span(found).subspan(i * room, room);
        assign_weights(near, rule_);
        each(first + i, std::span<const Neighbour>(near));
      }
    }
  }

  void confine(Summit summit) { rule_.summits.push_back(summit); }

 private:
  Interpolation rule_;
  std::vector<std::uint32_t> stations_;
  StationIndex index_{std::vector<Location>()};
};

}  // namespace sunmesh
