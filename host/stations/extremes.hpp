#pragma once

// The brightest and the dullest year, as ratios to the mean, carried to any place.

#include <vector>

#include "grid/weigher.hpp"
#include "host/stations/year_parts.hpp"

namespace sunmesh {

/// Global irradiation in the brightest and the dullest year, over its mean. NaN where unknown.
struct ExtremeRatios {
  ByYearPart highest;
  ByYearPart lowest;
};

/// Carries those ratios from the stations with year-by-year records to any place.
class Extremes {
 public:
  Extremes(const Climate& climate, const Config& config);

  bool known() const { return !weigher_.stations().empty(); }
  /// Only if known(). Safe from any thread.
  ExtremeRatios at(Location place) const;

 private:
  Weigher weigher_;
  std::vector<ExtremeRatios> stations_;
};

/// output.extremes; if that is unset, whether the procedure maps them and the records are year by
/// year.
bool wants_extremes(const Climate& climate, const Config& config);

}  // namespace sunmesh
