#include "grid/neighbours.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <map>
#include <nanoflann.hpp>

#include "base/transformed.hpp"
#include "kernels/physics/ephemeris.hpp"
#include "kernels/weights.hpp"

namespace sunmesh {
namespace {

using kernel::Candidate;
using Coordinates = std::array<double, 3>;

Vector<double> point_at(Location place) {
  return kernel::point_of(frame_at(place.latitude, place.longitude));
}

Coordinates coordinates_of(const Vector<double>& point) {
  return {point.x, point.y, point.z};
}

kernel::WeightRule weight_rule(const Interpolation& rule) {
  return {static_cast<int>(rule.neighbours), rule.power, rule.taper, rule.direction};
}

/// The stations, as nanoflann reads them.
struct Cloud {
  std::vector<Candidate> stations;
  std::vector<int> crowds;  ///< By the first station at a position: how many stand there.

  explicit Cloud(const std::vector<Location>& locations) : crowds(locations.size()) {
    std::map<Coordinates, std::uint32_t> first_at;
    for (std::uint32_t station = 0; station < locations.size(); ++station) {
      const Vector<double> point = point_at(locations[station]);
      const std::uint32_t first = first_at.emplace(coordinates_of(point), station).first->second;
      stations.push_back({point, station, first});
      ++crowds[first];
    }
  }

  std::size_t kdtree_get_point_count() const { return stations.size(); }
  double kdtree_get_pt(std::size_t index, std::size_t axis) const {
    return coordinates_of(stations[index].point)[axis];
  }
  template <class Box>
  bool kdtree_get_bbox(Box& /*box*/) const {
    return false;
  }
};

}  // namespace

struct StationIndex::Tree {
  using Metric = nanoflann::L2_Simple_Adaptor<double, Cloud>;

  explicit Tree(const std::vector<Location>& stations) : cloud(stations), kd(3, cloud) {
    if (!stations.empty()) kd.buildIndex();
  }

  /// Every station that is among the `count` nearest of some point within `reach` of `centre`.
  std::vector<std::uint32_t> search(const Vector<double>& centre, double reach,
                                    std::size_t count) const {
    std::vector<std::uint32_t> found;
    std::vector<double> squared;
    for (std::size_t tried = 3 * count + 2;; tried *= 2) {
      found.resize(std::min(tried, cloud.stations.size()));
      squared.resize(found.size());
      kd.knnSearch(coordinates_of(centre).data(), found.size(), found.data(), squared.data());
      const double limit = std::sqrt(squared[count - 1]) + 2 * reach + 1e-12;
      const auto beyond = std::ranges::upper_bound(squared, limit * limit);
      if (beyond != squared.end() || found.size() == cloud.stations.size()) {
        found.resize(static_cast<std::size_t>(beyond - squared.begin()));
        return found;
      }
    }
  }

  /// Lists the candidates for the `count` nearest of vicinity.places.
  void shortlist(kernel::Vicinity& vicinity, std::size_t count) const {
    count = std::min(count, cloud.stations.size());
    if (count == 0 || vicinity.places.empty()) return;
    // On a Z-order curve the two ends are opposite corners.
    const Vector<double>& first = vicinity.places.front();
    const Vector<double>& last = vicinity.places.back();
    const Vector<double> centre{(first.x + last.x) / 2, (first.y + last.y) / 2,
                                (first.z + last.z) / 2};
    double reach_squared = 0;
    for (const Vector<double>& place : vicinity.places) {
      reach_squared = std::max(reach_squared, kernel::chord_squared(place, centre));
    }
    int crowd = 1;
    for (const std::uint32_t station : search(centre, std::sqrt(reach_squared), count)) {
      vicinity.candidates.push_back(cloud.stations[station]);
      crowd = std::max(crowd, cloud.crowds[station]);
    }
    vicinity.room = static_cast<int>(std::min(count - 1 + crowd, vicinity.candidates.size()));
  }

  Cloud cloud;
  nanoflann::KDTreeSingleIndexAdaptor<Metric, Cloud, 3, std::uint32_t> kd;
};

double distance_km(Location from, Location to) {
  return kernel::arc_km(kernel::chord_squared(point_at(from), point_at(to)));
}

StationIndex::StationIndex(const std::vector<Location>& stations)
    : tree_(std::make_unique<Tree>(stations)) {}

StationIndex::StationIndex(StationIndex&&) noexcept = default;
StationIndex& StationIndex::operator=(StationIndex&&) noexcept = default;
StationIndex::~StationIndex() = default;

std::size_t StationIndex::size() const {
  return tree_->cloud.stations.size();
}

std::vector<Neighbour> StationIndex::nearest(Location place, std::size_t count) const {
  std::vector<Neighbour> found;
  nearest({&place, 1}, count, found);
  std::erase_if(found, [](const Neighbour& filler) { return std::isinf(filler.distance_km); });
  return found;
}

void StationIndex::nearest(std::span<const Location> places, std::size_t count,
                           std::vector<Neighbour>& found) const {
  kernel::Vicinity vicinity;
  vicinity.places = transformed(places, point_at);
  tree_->shortlist(vicinity, count);
  found.resize(places.size() * vicinity.room);
  for (std::size_t place = 0; place < places.size() && !found.empty(); ++place) {
    Neighbour* own = &found[place * vicinity.room];
    const int length = kernel::find_nearest(vicinity.places[place], vicinity.candidates.data(),
                                            static_cast<int>(vicinity.candidates.size()),
                                            static_cast<int>(count), vicinity.room, own);
    std::fill(own + length, own + vicinity.room, Neighbour{own[0].station, HUGE_VAL});
  }
}

void StationIndex::shortlist(kernel::Vicinity& vicinity, const Interpolation& rule) const {
  vicinity.rule = weight_rule(rule);
  vicinity.summits = rule.summits;
  tree_->shortlist(vicinity, rule.neighbours + 1);
}

void assign_weights(std::span<Neighbour> nearest, const Interpolation& rule) {
  assert(std::ranges::is_sorted(nearest, {}, &Neighbour::distance_km));
  if (nearest.empty()) return;
  kernel::weigh(nearest.data(), static_cast<int>(nearest.size()), weight_rule(rule),
                rule.summits.data(), static_cast<int>(rule.summits.size()));
}

}  // namespace sunmesh
