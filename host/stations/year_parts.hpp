#pragma once

// Months, seasons and the year, and means over them.

#include <array>
#include <string_view>

#include "host/stations/climate.hpp"

namespace sunmesh {

/// A month, the year or a season: a column of NEDO's tables.
struct YearPart {
  std::string_view name;
  int first_month;  ///< From 0; -1 is the December before.
  int months;

  int month(int index) const { return (first_month + index + months_per_year) % months_per_year; }
};

/// The first 13 are the slots of an Irradiance by month.
inline constexpr std::array<YearPart, 17> year_parts{{{"jan", 0, 1},
                                                      {"feb", 1, 1},
                                                      {"mar", 2, 1},
                                                      {"apr", 3, 1},
                                                      {"may", 4, 1},
                                                      {"jun", 5, 1},
                                                      {"jul", 6, 1},
                                                      {"aug", 7, 1},
                                                      {"sep", 8, 1},
                                                      {"oct", 9, 1},
                                                      {"nov", 10, 1},
                                                      {"dec", 11, 1},
                                                      {"year", 0, 12},
                                                      {"djf", -1, 3},
                                                      {"mam", 2, 3},
                                                      {"jja", 5, 3},
                                                      {"son", 8, 3}}};
inline constexpr std::size_t whole_year = months_per_year;
inline constexpr std::size_t first_season = whole_year + 1;

using ByMonth = std::array<double, months_per_year>;
using ByYearPart = std::array<double, year_parts.size()>;

/// A station's mean W/m2.
ByMonth globals_of(const StationClimate& station);

/// Averages months by their days, or equally where the procedure does.
class MonthWeights {
 public:
  MonthWeights(const Climate& climate, const Config& config);

  /// NaN if one of its months is. The year, as in the maps, does without months that have no data.
  double mean(const YearPart& part, const ByMonth& values) const;
  ByYearPart means(const ByMonth& values) const;
  double days(const YearPart& part) const;

 private:
  ByMonth days_;
  bool equal_;
};

}  // namespace sunmesh
