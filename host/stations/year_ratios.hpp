#pragma once

// Each dated year's global irradiation as a ratio to the mean, carried to any place.

#include <optional>
#include <vector>

#include "grid/weigher.hpp"
#include "host/stations/year_parts.hpp"

namespace sunmesh {

/// A station's missing year is its own mean times its neighbours' ratio of that year to their
/// means. So every year is interpolated from the same stations, and one that opens or closes moves
/// no cell's mean.
class YearRatios {
 public:
  YearRatios(const Climate& climate, const Config& config);

  /// Those of which every month is on record at some station, in order.
  const std::vector<int>& years() const { return years_; }
  /// The others that have records.
  const std::vector<int>& broken_years() const { return broken_years_; }
  /// How many stations have dated records.
  std::size_t stations() const { return means_.size(); }
  /// For each of years(), the fewest stations that any of its months is on record at.
  const std::vector<std::size_t>& stations_by_year() const { return stations_by_year_; }

  /// For each of years(), which must not be empty. Safe from any thread.
  std::vector<ByMonth> at(Location place) const;

 private:
  std::vector<int> years_;
  std::vector<int> broken_years_;
  std::vector<std::size_t> stations_by_year_;
  std::vector<ByMonth> means_;                 ///< W/m2 by station, as the maps have them.
  std::vector<std::vector<ByMonth>> globals_;  ///< W/m2 by station and year, without gaps.
  std::optional<Weigher> weigher_;             ///< Its stations() are those of the two lists above.
};

}  // namespace sunmesh
