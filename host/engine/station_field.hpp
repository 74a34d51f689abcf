#pragma once

// Interpolation of station values that need no sun, such as temperature and snow cover.

#include <array>
#include <span>
#include <vector>

#include "grid/weigher.hpp"
#include "host/engine/engine.hpp"

namespace sunmesh {

/// One of the stations' monthly values, carried to any place by inverse distance. Each month takes
/// the nearest stations that have the value.
class StationField {
 public:
  using Months = std::array<float, months_per_year>;

  using ValueOf = std::function<double(const StationClimate&, std::size_t month)>;

  /// `per_metre` is how the value changes with height, where station and place both have one.
  StationField(const Network& network, Sourced StationMonth::* value, const Interpolation& rule,
               double per_metre = 0);
  StationField(const Network& network, ValueOf value, const Interpolation& rule,
               double per_metre = 0);

  /// The snow index. With `by_height`, its odds follow the place's height above its stations.
  static StationField snow(const Network& network, const Interpolation& rule, bool by_height);

  bool has_month(std::size_t month) const;
  /// NaN in a month that no station has.
  std::vector<Months> at(std::span<const Place> places) const;

 private:
  /// Months that the same stations have share one search.
  struct Group {
    Weigher weigher;
    std::vector<std::size_t> months;
  };

  void interpolate(const Group& group, std::span<const Place> places,
                   std::span<Months> values) const;

  const std::vector<StationClimate>* stations_;
  ValueOf value_;
  double per_metre_;
  bool snow_by_height_ = false;

  std::vector<Group> groups_;
};

}  // namespace sunmesh
