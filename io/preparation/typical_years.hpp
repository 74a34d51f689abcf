#pragma once

// The steps of `stations typical-year`, as [typical_year] sets them.

#include <string>
#include <vector>

#include "host/config/config.hpp"
#include "host/records.hpp"

namespace sunmesh {

struct TypicalYears {
  std::vector<Station> stations;  ///< Each with one series, hourly or daily.
  std::string choices;            ///< CSV: the year of each station's months, and why.
  std::string title;
};

/// The typical year that typical_year.kind names, for each station that has the records for one.
/// Gaps in hourly global are first filled from sunshine. The others are left out with a warning.
TypicalYears make_typical_years(std::vector<Station> stations, const Config& config);

}  // namespace sunmesh
