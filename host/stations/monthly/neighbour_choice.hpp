#pragma once

// Chooses the number of neighbours by leave-one-out cross-validation.

#include <array>
#include <optional>
#include <vector>

#include "grid/weigher.hpp"
#include "host/stations/monthly/observed.hpp"

namespace sunmesh {

/// Finds the number of neighbours with the least leave-one-out error in clearness. It uses a
/// clearness that rests on no fit, so that hiding a station changes only the errors around it.
class NeighbourChooser {
 public:
  /// Of `stations`, at least three more than the largest count must be `usable`.
  NeighbourChooser(const std::vector<ObservedStation>& stations, const Weigher& usable,
                   Interpolation rule);

  /// As if `hidden` were not among the stations.
  NeighbourChoice best(std::optional<std::size_t> hidden) const;

 private:
  static constexpr std::array<std::size_t, 5> counts = {4, 6, 8, 12, 16};
  static constexpr std::array<int, 3> directions = {0, 3, 6};
  static NeighbourChoice choice_number(std::size_t choice) {
    return {counts[choice / directions.size()], directions[choice % directions.size()]};
  }

  /// Summed squares, for each count and direction.
  using ChoiceErrors = std::array<double, counts.size() * directions.size()>;
  ChoiceErrors errors_at(std::size_t station, std::optional<std::size_t> hidden) const;

  Interpolation rule_;
  std::vector<std::vector<Neighbour>> nearest_;
  std::vector<std::array<double, months_per_year>> clearness_;
  std::vector<ChoiceErrors> errors_;  ///< With none hidden.
  ChoiceErrors total_{};
  std::vector<std::vector<std::size_t>> drawn_on_by_;  ///< The inverse of nearest_.
};

}  // namespace sunmesh
