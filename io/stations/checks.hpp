#pragma once

// Checks of records against physical limits and the sun, as they are read.

#include <vector>

#include "host/stations/sun_cache.hpp"
#include "io/stations/join.hpp"

namespace sunmesh {

// A value a little past a limit is clamped to it. One that is impossible is a bad value: it stops
// the run, or is listed and made missing.

struct SeriesUnderTest {
  const Station& station;
  Series& series;
  const SeriesJoiner& joiner;  ///< Knows the file and line of each value.
  Remarks& remarks;

  std::vector<float>& values(Element element) const { return series.columns[element].values; }
  Origin origin(Element element, std::size_t step) const { return joiner.origin({element}, step); }
  /// Reports a bad value, and makes it missing.
  void refuse(Element element, std::size_t step, const std::string& cause) const;
};

/// A record's global irradiation against extraterrestrial, which shows a unit that is too large.
class Brightness {
 public:
  /// Mean W/m2 over so many days. A missing value does not count.
  void add(double global, double extraterrestrial, double days) {
    if (is_missing(global)) return;
    ground_ += global * days;
    top_ += extraterrestrial * days;
    days_ += days;
  }
  void warn_if_dull(const Station& station, const Origin& origin, Remarks& remarks) const;

 private:
  double ground_ = 0;
  double top_ = 0;
  double days_ = 0;
};

void check_months(const Station& station, std::vector<MonthlyRecord>& records, Remarks& remarks);
void check_days(const SeriesUnderTest& days);

/// Steps under a day. Flat lines and a clock that is a little off get a warning.
void check_series(const SeriesUnderTest& tested, bool check_clock);

/// Checks what needs no sun, such as temperature.
void check_ranges(const SeriesUnderTest& tested);

inline constexpr std::array sun_elements = {Element::global, Element::diffuse, Element::dni,
                                            Element::sunshine};

/// The sun's positions, which the checks of all stations share.
SunCache& readers_sun();

/// Sunshine recorders and rounding overshoot the day by this much.
inline constexpr double sunshine_tolerance_h = 0.1;

}  // namespace sunmesh
