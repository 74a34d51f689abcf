#pragma once

// The time steps of a run, and the months or steps that their light is summed into.

#include <array>
#include <bitset>
#include <optional>
#include <vector>

#include "host/stations/climate.hpp"
#include "kernels/cells.hpp"
#include "kernels/sky_table.hpp"

namespace sunmesh {

/// Bit 0 is January.
using MonthSet = std::bitset<months_per_year>;

struct MonthSteps {
  int month;  ///< From 0.
  int first_step, end_step;
};

/// The steps of one calendar year. A step belongs to the month that its middle is in.
struct YearSteps {
  int year;
  UnixTime start;
  int step_s;
  int size;
  std::vector<MonthSteps> months;  ///< Those with data.

  UnixTime time_of(int step) const { return start + UnixTime{step} * step_s; }
  UnixTime end() const { return time_of(size); }
  TimeRange range_of(const MonthSteps& month) const {
    return {time_of(month.first_step), time_of(month.end_step)};
  }
};

/// What results are reported for: the twelve months, or single steps.
struct Slots {
  std::optional<TimeRange> steps;  ///< From the start of the first step to the end of the last.
  std::vector<kernel::SlotScale> scales;

  bool has_data(std::size_t slot) const { return scales[slot].per_hour > 0; }
};

/// The steps that every cell is taken through.
struct Timeline {
  /// Every month of a period that is a whole number of steps long.
  Timeline(TimeRange whole, int step_length_s, int utc_offset_s);

  double hours() const;
  /// The days in the mean January, February, ...; fewer where the period has only part of one.
  std::array<double, months_per_year> mean_days() const;
  bool whole_years() const;

  Slots months() const;
  /// The steps that begin within `time_range`.
  Slots steps(TimeRange time_range) const;

  TimeRange period;
  int step_s;
  std::vector<YearSteps> years;
};

/// Gives `table` the stretches and intervals of a year, and returns each stretch's month.
std::vector<int> lay_out(const YearSteps& year, const Slots& slots, kernel::SkyTable& table);

}  // namespace sunmesh
