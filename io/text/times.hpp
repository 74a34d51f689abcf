#pragma once

// Dates and times as people write them in a cell.

#include <optional>
#include <string_view>

#include "base/calendar.hpp"
#include "host/config/record_choices.hpp"

namespace sunmesh {

/// What a cell says of a time.
struct Stamp {
  DateTime at;
  bool has_month = false;  ///< And a year.
  bool has_day = false;
  bool has_clock = false;
  bool needs_order = false;  ///< Another DateOrder may read it otherwise.
  std::optional<int> utc_offset_s;
};

/// A date, a year and month, a time of day, or a date and a time, in the usual spellings:
/// ISO 8601, 2020/1/31 24:00, 2020年1月31日9時, 31.01.2020, 31 Jan 2020 9:00 PM, 202001310900.
/// With an unknown order the day is taken first unless it cannot be, and 31/01/20 is not read.
/// A year of two digits, as in Jan-20, is from 1950 to 2049.
std::optional<Stamp> parse_stamp(std::string_view cell, DateOrder order = DateOrder::unknown);

/// 1 to 12, from "3", "3月", "Mar" or "March".
std::optional<int> parse_month(std::string_view cell);

}  // namespace sunmesh
