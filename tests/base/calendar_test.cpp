#include "base/calendar.hpp"

#include <gtest/gtest.h>

namespace sunmesh {
namespace {

constexpr int jst = 9 * seconds_per_hour;

TEST(Calendar, LeapYearHas8784Hours) {
  EXPECT_EQ(to_unix_time({2025}, jst) - to_unix_time({2024}, jst), 8784 * seconds_per_hour);
  EXPECT_TRUE(is_valid_date(2024, 2, 29));
  EXPECT_FALSE(is_valid_date(2023, 2, 29));
  EXPECT_FALSE(is_valid_date(2100, 2, 29));
  EXPECT_EQ(day_of_year({2024, 12, 31}), 366);
}

TEST(Calendar, Hour24AndMonth13RollOver) {
  EXPECT_EQ(to_unix_time({2023, 12, 31, 24}, 0), 1704067200);
  EXPECT_EQ(to_unix_time({2023, 13}, 0), 1704067200);
}

TEST(Calendar, PrintsIso8601InAnyZone) {
  EXPECT_EQ(to_iso8601(0, jst), "1970-01-01T09:00+09:00");
  EXPECT_EQ(to_iso8601(-1, -12600), "1969-12-31T20:29:59-03:30");
}

}  // namespace
}  // namespace sunmesh
