#pragma once

// The years that count, and the clock on which days and months begin.

#include <optional>
#include <vector>

#include "host/config/config.hpp"
#include "host/records.hpp"

namespace sunmesh {

/// The [period] section.
struct Period {
  std::optional<int> first_year;
  std::optional<int> last_year;
  int min_years = 1;     ///< That a station-month needs.
  int utc_offset_s = 0;  ///< Where months begin.
  bool utc_offset_given = false;

  bool includes(int year) const {
    return year >= first_year.value_or(year) && year <= last_year.value_or(year);
  }
};

Period period_for(const Config& config, const std::vector<Station>& stations);

}  // namespace sunmesh
