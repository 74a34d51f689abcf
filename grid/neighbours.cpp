#include "grid/neighbours.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <nanoflann.hpp>

#include "kernels/physics/real.hpp"

namespace sunmesh {
namespace {

constexpr double earth_radius_km = 6371.0088;
/// Closer than a metre, a station is on the spot.
constexpr double same_spot_km = 0.001;

using UnitVector = std::array<double, 3>;

UnitVector unit_vector(Location place) {
  const double latitude = radians(place.latitude);
  const double longitude = radians(place.longitude);
  return {std::cos(latitude) * std::cos(longitude), std::cos(latitude) * std::sin(longitude),
          std::sin(latitude)};
}

double chord_squared(const UnitVector& a, const UnitVector& b) {
  return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]) +
         (a[2] - b[2]) * (a[2] - b[2]);
}

double arc_km(double squared_chord) {
  const double chord = std::sqrt(squared_chord);
  // The series of 2 asin(chord / 2): within a micrometre up to 250 km, and much quicker.
  if (chord < 0.04) {
    return earth_radius_km * chord * polynomial(squared_chord, 1.0, 1.0 / 24, 3.0 / 640);
  }
  return 2 * earth_radius_km * std::asin(std::min(chord / 2, 1.0));
}

Neighbour seen_from(const UnitVector& place, const UnitVector& station, std::uint32_t index,
                    double squared_chord) {
  // Both components carry the same factor, the cosine of the latitude.
  const double east = place[0] * station[1] - place[1] * station[0];
  const double north = (place[0] * place[0] + place[1] * place[1]) * station[2] -
                       place[2] * (place[0] * station[0] + place[1] * station[1]);
  const double length = std::sqrt(east * east + north * north);
  const double to_unit = length > 0 ? 1 / length : 0;
  return {index, arc_km(squared_chord), 0, east * to_unit, north * to_unit};
}

/// Multiplies each weight by (1 + t)^exponent, where Shepard's t runs from 0, for a station in line
/// with the others, to 2 for one opposite them. Close to a station t fades, so that it holds there.
void favour_lone_directions(std::span<Neighbour> used, int exponent) {
  double total = 0;
  double strongest = 0;
  double east = 0;
  double north = 0;
  for (const Neighbour& neighbour : used) {
    const double pull = std::sqrt(neighbour.weight);
    total += pull;
    strongest = std::max(strongest, pull);
    east += pull * neighbour.east;
    north += pull * neighbour.north;
  }
  const double fade = 1 - strongest / total;
  east /= total;
  north /= total;
  for (Neighbour& neighbour : used) {
    const double gain = 1 + fade * (1 - neighbour.east * east - neighbour.north * north);
    for (int i = 0; i < exponent; ++i) neighbour.weight *= gain;
  }
}

void confine_summits(std::span<Neighbour> used, const std::vector<Summit>& summits) {
  for (const Summit& summit : summits) {
    const auto found = std::ranges::find(used, summit.station, &Neighbour::station);
    if (found == used.end()) continue;
    // Never quite zero, in case it is the only one.
    const double left = std::max(1 - found->distance_km / summit.reach_km, 1e-3);
    found->weight *= left * left;
  }
}

/// An insertion sort, since the order hardly changes from one place to the next.
template <class Item>
void restore_order(std::vector<Item>& items) {
  for (std::size_t i = 1; i < items.size(); ++i) {
    for (std::size_t j = i; j > 0 && items[j] < items[j - 1]; --j)
      std::swap(items[j], items[j - 1]);
  }
}

struct Cloud {
  std::vector<UnitVector> points;

  std::size_t kdtree_get_point_count() const { return points.size(); }
  double kdtree_get_pt(std::size_t index, std::size_t axis) const { return points[index][axis]; }
  template <class Box>
  bool kdtree_get_bbox(Box& /*box*/) const {
    return false;
  }
};

}  // namespace

struct StationIndex::Tree {
  using Metric = nanoflann::L2_Simple_Adaptor<double, Cloud>;

  explicit Tree(Cloud stations) : cloud(std::move(stations)), kd(3, cloud) {
    if (!cloud.points.empty()) kd.buildIndex();
  }

  /// Every station that is among the `count` nearest of some point within `reach` of `centre`.
  std::vector<std::uint32_t> candidates(const UnitVector& centre, double reach,
                                        std::size_t count) const {
    std::vector<std::uint32_t> found;
    std::vector<double> squared;
    for (std::size_t tried = 2 * count + 2;; tried *= 2) {
      found.resize(std::min(tried, cloud.points.size()));
      squared.resize(found.size());
      kd.knnSearch(centre.data(), found.size(), found.data(), squared.data());
      const double limit = std::sqrt(squared[count - 1]) + 2 * reach + 1e-12;
      const auto beyond = std::ranges::upper_bound(squared, limit * limit);
      if (beyond != squared.end() || found.size() == cloud.points.size()) {
        found.resize(static_cast<std::size_t>(beyond - squared.begin()));
        return found;
      }
    }
  }

  Cloud cloud;
  nanoflann::KDTreeSingleIndexAdaptor<Metric, Cloud, 3, std::uint32_t> kd;
};

double distance_km(Location from, Location to) {
  return arc_km(chord_squared(unit_vector(from), unit_vector(to)));
}

StationIndex::StationIndex(const std::vector<Location>& stations) {
  Cloud cloud;
  for (const Location station : stations) cloud.points.push_back(unit_vector(station));
  tree_ = std::make_unique<Tree>(std::move(cloud));
}

StationIndex::StationIndex(StationIndex&&) noexcept = default;
StationIndex& StationIndex::operator=(StationIndex&&) noexcept = default;
StationIndex::~StationIndex() = default;

std::size_t StationIndex::size() const {
  return tree_->cloud.points.size();
}

std::vector<Neighbour> StationIndex::nearest(Location place, std::size_t count) const {
  std::vector<Neighbour> found;
  nearest({&place, 1}, count, found);
  return found;
}

void StationIndex::nearest(std::span<const Location> places, std::size_t count,
                           std::vector<Neighbour>& found) const {
  found.clear();
  count = std::min(count, size());
  if (count == 0 || places.empty()) return;
  std::vector<UnitVector> points(places.size());
  std::ranges::transform(places, points.begin(), unit_vector);
  const UnitVector& centre = points[points.size() / 2];
  double reach_squared = 0;
  for (const UnitVector& point : points) {
    reach_squared = std::max(reach_squared, chord_squared(point, centre));
  }

  std::vector<std::pair<double, std::uint32_t>> ranked;
  for (const std::uint32_t station : tree_->candidates(centre, std::sqrt(reach_squared), count)) {
    ranked.emplace_back(0, station);
  }
  for (const UnitVector& point : points) {
    for (auto& [squared, station] : ranked) {
      squared = chord_squared(point, tree_->cloud.points[station]);
    }
    if (ranked.size() > 64) {
      std::ranges::sort(ranked);
    } else {
      restore_order(ranked);
    }
    for (std::size_t i = 0; i < count; ++i) {
      const auto [squared, station] = ranked[i];
      found.push_back(seen_from(point, tree_->cloud.points[station], station, squared));
    }
  }
}

void assign_weights(std::span<Neighbour> nearest, const Interpolation& rule) {
  if (nearest.empty()) return;
  const std::span<Neighbour> used = nearest.first(std::min(nearest.size(), rule.neighbours));
  const double closest = used[0].distance_km;
  const double edge = nearest.back().distance_km;
  const bool tapered = rule.taper && nearest.size() > used.size() && edge - closest > same_spot_km;
  const double floor = tapered ? 1 / edge : 0;
  for (Neighbour& neighbour : nearest) neighbour.weight = 0;

  for (Neighbour& neighbour : used) {
    if (closest < same_spot_km) {
      neighbour.weight = neighbour.distance_km < same_spot_km ? 1 : 0;
    } else if (const double nearness = (1 / neighbour.distance_km - floor) / (1 / closest - floor);
               nearness > 0) {
      neighbour.weight = rule.power == 2 ? nearness * nearness : std::pow(nearness, rule.power);
    }
  }
  confine_summits(used, rule.summits);
  if (rule.direction > 0 && closest >= same_spot_km) favour_lone_directions(used, rule.direction);
  double total = 0;
  for (const Neighbour& neighbour : used) total += neighbour.weight;
  for (Neighbour& neighbour : used) neighbour.weight /= total;
}

std::vector<Neighbour> weighted_neighbours(const StationIndex& index, Location place,
                                           const Interpolation& rule) {
  std::vector<Neighbour> found = index.nearest(place, rule.neighbours + 1);
  assign_weights(found, rule);
  std::erase_if(found, [](const Neighbour& neighbour) { return neighbour.weight == 0; });
  return found;
}

}  // namespace sunmesh
