#pragma once

// Tests a record's clock against the sun.
//
// Dawn and dusk lie evenly about true solar noon, whatever the weather. So the middle between a
// day's first and last light tells how far the record's times are off. The balance of all light
// about noon must agree, but cannot decide alone: afternoon cloud moves it by up to 20 minutes.
// The closure of the three components is not asked, since it tells only which sun their producer
// used. The limits below were set on METPV-20 and on EPW files from five continents.

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "host/records.hpp"

namespace sunmesh {

/// Steps `first` up to `end` fit the sun once `shift_min` is added to their times.
struct ClockSpan {
  std::size_t first = 0;
  std::size_t end = 0;
  int shift_min = 0;  ///< A multiple of 5; 0 where the record is less than 15 minutes off.
};

struct ClockFit {
  /// In order, from the first step to the last. Empty if no day shows its dawn and dusk.
  std::vector<ClockSpan> spans;
  bool summer_time = false;  ///< The clock is an hour further ahead in summer than in winter.

  bool is_off() const { return spans.size() > 1 || (!spans.empty() && spans[0].shift_min != 0); }
};

/// `light` is horizontal irradiance in W/m2 in the steps of `series`, which are an hour or less.
ClockFit fit_clock(std::span<const float> light, const Series& series, double latitude,
                   double longitude);

/// The same from the station's global irradiance, or else its diffuse.
ClockFit fit_clock(const Station& station, const Series& series);

/// Moves a series to the times that fit. Spans move against the longest by whole steps only.
void apply_clock_fit(const ClockFit& fit, Series& series);

/// "fits the sun 30 min earlier", with the dates where that holds for part of the record.
std::string describe(const ClockFit& fit, const Series& series);

/// The setting that would put the clock right, as a sentence.
std::string clock_advice(const ClockFit& fit, const Station& station);

}  // namespace sunmesh
