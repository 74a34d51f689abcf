#pragma once

#include <string>
#include <vector>

#include "host/preparation/typical_year.hpp"

namespace sunmesh {

enum class YearFormat { table, metpv, epw };

struct TypicalYears {
  std::vector<Station> stations;  ///< Each with one series, hourly or daily.
  std::string choices;            ///< CSV: the year of each station's months, and why.
  std::string title;
};

/// The typical year that typical_year.kind names, for each station that has the records for one.
/// Gaps in hourly global are first filled from sunshine. The others are left out with a warning.
TypicalYears make_typical_years(std::vector<Station> stations, const Settings& settings);

/// typical_year.format, or else what the name of `output` suggests.
YearFormat read_year_format(const Settings& settings, const std::string& output);

/// Adds the diffuse and direct irradiance that METPV text and EPW hold, where they are missing.
void add_components(Station& station, const Settings& settings);

}  // namespace sunmesh
