#include "host/engine/sky_nodes.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/transformed.hpp"

namespace sunmesh {
namespace {

constexpr double nodes_per_degree = 100;

std::pair<int, int> south_west_of(Location place) {
  return {static_cast<int>(std::floor(place.latitude * nodes_per_degree)),
          static_cast<int>(std::floor(place.longitude * nodes_per_degree))};
}

}  // namespace

void SkyNodes::add_around(Location place) {
  const auto [north, east] = south_west_of(place);
  if (!nodes_.empty() && nodes_.back() == Node{north, east}) return;
  nodes_.insert(nodes_.end(),
                {{north + 1, east + 1}, {north + 1, east}, {north, east + 1}, {north, east}});
}

void SkyNodes::finish() {
  std::ranges::sort(nodes_);
  nodes_.erase(std::unique(nodes_.begin(), nodes_.end()), nodes_.end());
}

std::vector<Location> SkyNodes::locations() const {
  return transformed(nodes_, [](Node node) {
    return Location{std::min(node.first / nodes_per_degree, 90.0),
                    std::remainder(node.second / nodes_per_degree, 360)};
  });
}

std::vector<kernel::StationWeight> SkyNodes::weights_of(std::span<const Location> group) const {
  const auto index_of = [&](Node node) {
    return static_cast<std::uint32_t>(std::ranges::lower_bound(nodes_, node) - nodes_.begin());
  };
  std::vector<kernel::StationWeight> weights;
  weights.reserve(4 * group.size());
  std::uint32_t south = 0;
  std::uint32_t north = 0;
  for (int lane = 0; lane < std::ssize(group); ++lane) {
    const Node corner = south_west_of(group[lane]);
    if (lane == 0 || corner != nodes_[south]) {
      south = index_of(corner);
      north = index_of({corner.first + 1, corner.second});
    }
    const auto up = static_cast<float>(group[lane].latitude * nodes_per_degree - corner.first);
    const auto east = static_cast<float>(group[lane].longitude * nodes_per_degree - corner.second);
    weights.insert(weights.end(), {{south, lane, (1 - up) * (1 - east)},
                                   {south + 1, lane, (1 - up) * east},
                                   {north, lane, up * (1 - east)},
                                   {north + 1, lane, up * east}});
  }
  return weights;
}

}  // namespace sunmesh
