#pragma once

#include <optional>
#include <string_view>

#include "base/calendar.hpp"

namespace sunmesh {

/// How to read a date whose year comes last: 03/04/2020.
enum class DateOrder { unknown, day_first, month_first };

/// What a cell says of a time.
struct Stamp {
  DateTime at;
  bool has_month = false;  ///< And a year.
  bool has_day = false;
  bool has_clock = false;
  bool needs_order = false;  ///< The year came last, after two numbers.
  std::optional<int> utc_offset_s;
};

/// A date, a year and month, a time of day, or a date and a time, in the usual spellings:
/// ISO 8601, 2020/1/31 24:00, 2020年1月31日9時, 31.01.2020, 31 Jan 2020 9:00 PM, 202001310900.
/// With an unknown order the day is taken first unless it cannot be.
std::optional<Stamp> parse_stamp(std::string_view cell, DateOrder order = DateOrder::unknown);

/// 1 to 12, from "3", "3月", "Mar" or "March".
std::optional<int> parse_month(std::string_view cell);

}  // namespace sunmesh
