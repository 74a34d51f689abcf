#include <gmock/gmock.h>

#include "host/preparation/daily_to_hours.hpp"
#include "host/preparation/hour_builder.hpp"
#include "host/preparation/sparse_readings.hpp"
#include "host/preparation/valid_ranges.hpp"
#include "host/stations/totals.hpp"
#include "io/preparation/read_hours.hpp"
#include "tests/host/preparation/fixtures.hpp"

namespace sunmesh::test {
namespace {

using testing::HasSubstr;

/// Two hours of minutes; minute m is read at its end.
Series minutes() {
  return steps_from({2022, 6, 1, 10}, 60, 120);
}

Series hours_of(const Series& fine) {
  HourBuilder builder;
  builder.add(fine);
  return builder.hours();
}

void blank(Series& series, Element element, std::size_t first, std::size_t count) {
  std::fill_n(series.columns[element].values.begin() + static_cast<long>(first), count,
              missing_value);
}

TEST(HourBuilder, EachElementHasItsOwnRule) {
  Series fine = minutes();
  for (const Element element : {Element::global, Element::temperature, Element::wind_speed}) {
    fill(fine, element, [](std::size_t m) { return m + 1; });
  }
  fill(fine, Element::precipitation, [](std::size_t) { return 0.5; });
  fill(fine, Element::sunshine, [](std::size_t m) { return m < 30 ? 1.0 / 60 : 0; });
  fine.extras["south_w_m2"] = fine.extras["pv_kwh"] = fine.columns[Element::global];
  const Series hours = hours_of(fine);
  EXPECT_EQ(hours.start, fine.start);
  EXPECT_EQ(hours.size, 2);
  EXPECT_FLOAT_EQ(hours.columns[Element::global].at(1), 90.5);
  EXPECT_FLOAT_EQ(hours.columns[Element::temperature].at(0), 60);
  EXPECT_FLOAT_EQ(hours.columns[Element::wind_speed].at(0), 55.5);
  EXPECT_FLOAT_EQ(hours.columns[Element::precipitation].at(0), 30);
  EXPECT_FLOAT_EQ(hours.columns[Element::sunshine].at(0), 0.5);
  EXPECT_FLOAT_EQ(hours.extras.at("south_w_m2").at(0), 30.5);
  EXPECT_FLOAT_EQ(hours.extras.at("pv_kwh").at(0), 1830);
}

TEST(HourBuilder, ATenthMissingMakesTheHourMissing) {
  Series fine = minutes();
  for (const Element element : {Element::global, Element::precipitation, Element::wind_speed}) {
    fill(fine, element, [](std::size_t) { return 2; });
    blank(fine, element, 10, 5);
    blank(fine, element, 70, 5);
    blank(fine, element, 119, 1);
  }
  const Series hours = hours_of(fine);
  EXPECT_FLOAT_EQ(hours.columns[Element::global].at(0), 2);
  EXPECT_FLOAT_EQ(hours.columns[Element::precipitation].at(0), 110);
  EXPECT_FLOAT_EQ(hours.columns[Element::wind_speed].at(0), 2);
  for (const Element element : {Element::global, Element::precipitation, Element::wind_speed}) {
    EXPECT_EQ(hours.columns[element].flag(1), Flag::missing);
  }
}

TEST(HourBuilder, TemperatureIsTheNearestWithinTenMinutes) {
  Series fine = minutes();
  fill(fine, Element::temperature, [](std::size_t m) { return m + 1; });
  blank(fine, Element::temperature, 55, 7);    // 10:56 to 11:02
  blank(fine, Element::temperature, 109, 11);  // 11:50 to 12:00
  const Series hours = hours_of(fine);
  EXPECT_FLOAT_EQ(hours.columns[Element::temperature].at(0), 63);
  EXPECT_EQ(hours.columns[Element::temperature].flag(1), Flag::missing);

  HourBuilder labelled_at_start;
  fill(fine, Element::temperature, [](std::size_t m) { return m; });
  fine.label_s = 0;
  labelled_at_start.add(fine);
  EXPECT_FLOAT_EQ(labelled_at_start.hours().columns[Element::temperature].at(0), 60);
}

TEST(HourBuilder, WindDirectionIsAVectorMean) {
  Series fine = minutes();
  fill(fine, Element::wind_direction,
       [](std::size_t m) { return m < 60 ? 10 + 340 * (m % 2) : 90 + 90 * (m % 2); });
  fill(fine, Element::wind_speed,
       [](std::size_t m) { return m >= 60 && m % 2 == 0 ? std::sqrt(3) : 1; });
  const Series hours = hours_of(fine);
  EXPECT_FLOAT_EQ(hours.columns[Element::wind_direction].at(0), 360);
  EXPECT_FLOAT_EQ(hours.columns[Element::wind_direction].at(1), 120);
}

TEST(HourBuilder, CoarseWindIsTakenOnTheHour) {
  Series quarters = steps_from({2022, 6, 1, 10}, 900, 8);
  fill(quarters, Element::wind_speed, [](std::size_t q) { return q == 7 ? missing_value : q; });
  const Series hours = hours_of(quarters);
  EXPECT_FLOAT_EQ(hours.columns[Element::wind_speed].at(0), 3);
  EXPECT_EQ(hours.columns[Element::wind_speed].flag(1), Flag::missing);
  EXPECT_THAT(input_error_of([] { hours_of(steps_from({2022}, 2400, 3)); }), HasSubstr("2400 s"));
}

TEST(HourBuilder, PiecesMayOverlapAndComeInAnyOrder) {
  Series fine = minutes();
  for (const Element element :
       {Element::global, Element::temperature, Element::wind_speed, Element::wind_direction}) {
    fill(fine, element,
         [](std::size_t m) { return m == 59 ? missing_value : std::ceil(50 * scattered(m)); });
  }
  const std::string whole = table_of({station_with(hours_of(fine))});
  for (std::size_t cut = 1; cut + 3 < fine.size; cut += 4) {
    HourBuilder builder;
    builder.add(series_during(fine, fine.step_start(cut), fine.size - cut));
    builder.add(series_during(fine, fine.start, cut + 3));
    EXPECT_EQ(table_of({station_with(builder.hours())}), whole) << cut;
  }
}

TEST(ValidRanges, ReadingsOutsideBecomeGaps) {
  Series fine = minutes();
  fill(fine, Element::global, [](std::size_t m) { return m == 0 ? -9999 : -2; });
  fill(fine, Element::temperature, [](std::size_t m) { return m == 0 ? 45.2 : 45.1; });
  fine.extras["south_kw_m2"] = column_of(fine, [](std::size_t m) { return m == 0 ? 9.999 : 1.1; });
  EXPECT_EQ(ValidRanges{config_of({"valid_range.temperature=[-5, 45.1]"}).valid_range}.apply(fine),
            3);
  zero_negative_light(fine);
  EXPECT_EQ(fine.columns[Element::global].flag(0), Flag::missing);
  EXPECT_EQ(fine.columns[Element::global].flag(1), Flag::corrected);
  EXPECT_EQ(fine.columns[Element::global].at(1), 0);
  EXPECT_THAT(
      input_error_of([] { ValidRanges{config_of({"valid_range.wind_speed=[9, 1]"}).valid_range}; }),
      HasSubstr("lowest and the highest"));
}

TEST(Totals, GapsCountByTheSunThatTheyHide) {
  Series hours = steps_from({2022, 3, 20}, seconds_per_hour, 72);
  const std::vector<StepSun> sun = sun_of(hours, tokyo);
  fill(hours, Element::global, [&](std::size_t h) { return 0.5 * sun[h].horizontal(); });
  const Column whole = daily_totals(hours, tokyo, jst).columns[Element::global];
  blank(hours, Element::global, 0, 5);   // The night.
  blank(hours, Element::global, 31, 1);  // A morning hour: 6 % of the day.
  blank(hours, Element::global, 59, 1);  // Noon: 13 %.
  const Column gappy = daily_totals(hours, tokyo, jst).columns[Element::global];
  // The equinox lies between the days: their mean is the normal irradiance x cos(latitude) / pi.
  EXPECT_NEAR((whole.at(0) + whole.at(1)) / 2, 0.5 * 1378 * std::cos(radians(tokyo.latitude)) / pi,
              1);
  EXPECT_FLOAT_EQ(gappy.at(0), whole.at(0));
  EXPECT_FLOAT_EQ(gappy.at(1), whole.at(1));
  EXPECT_EQ(gappy.flag(2), Flag::missing);
}

TEST(Totals, MonthsCarryTotalsSnowDaysAndFlags) {
  Series days = steps_from({2024, 1, 1}, seconds_per_day, 31 + 29 + 27);
  fill(days, Element::sunshine, [](std::size_t d) { return d == 3 ? missing_value : 5; });
  fill(days, Element::snow_depth, [](std::size_t d) { return d; });
  for (std::size_t d = 0; d < days.size; ++d) {
    set_reading(days.columns[Element::global], days.size, d,
                {100, d >= 57 || d == 0 ? Flag::estimated : Flag::observed});
  }
  const std::vector<MonthlyRecord> months = monthly_totals(days);
  ASSERT_EQ(months.size(), 3);
  EXPECT_EQ(months[1].year, 2024);
  EXPECT_FLOAT_EQ(months[0].readings[Element::sunshine].value, 155);
  EXPECT_FLOAT_EQ(months[0].readings[Element::snow10_days].value, 21);
  EXPECT_EQ(months[0].readings[Element::global].flag, Flag::observed);
  EXPECT_EQ(months[1].readings[Element::global].flag, Flag::estimated);
  EXPECT_EQ(months[2].readings[Element::global].flag, Flag::missing);
}

double above_atmosphere(UnixTime time) {
  const SunPosition sun = sun_position(static_cast<double>(time));
  return extraterrestrial_normal(sun) *
         std::max(frame_at(tokyo.latitude, tokyo.longitude).up(sun.direction), 0.0);
}

TEST(SparseReadings, ClearnessIsInterpolatedAndHeldToSunriseAndSunset) {
  // Read at 03:00, 06:00 ... 24:00; in December the sun is up for the three from 09:00 to 15:00.
  Series readings = steps_from({2022, 12, 1}, 3 * seconds_per_hour, 24);
  const std::map<std::size_t, double> clearness = {{2, 0.3},  {3, 0.6},  {4, 0.45},
                                                   {10, 0.3}, {12, 0.5}, {19, 0.7}};
  fill(readings, Element::global, [&](std::size_t r) {
    return clearness.contains(r) ? clearness.at(r) * above_atmosphere(readings.step_start(r + 1))
                                 : missing_value;
  });
  fill(readings, Element::temperature, [](std::size_t r) { return 3 * (r + 1); });
  const Series hours = hours_from_sparse_readings(readings, readings.step_s, tokyo);
  const Column& global = hours.columns[Element::global];
  const auto trapezoid = [&](std::size_t hour, double first, double last) {
    return (first * above_atmosphere(hours.step_start(hour)) +
            last * above_atmosphere(hours.step_start(hour + 1))) /
           2;
  };
  ASSERT_EQ(hours.size, 72);
  EXPECT_EQ(global.at(4), 0);
  EXPECT_NEAR(global.at(7), trapezoid(7, 0.3, 0.3), 0.01);
  EXPECT_NEAR(global.at(10), trapezoid(10, 0.4, 0.5), 0.01);
  EXPECT_NEAR(global.at(16), trapezoid(16, 0.45, 0.45), 0.01);
  EXPECT_EQ(global.flag(10), Flag::estimated);
  EXPECT_NEAR(global.at(35), trapezoid(35, 0.4 - 0.1 / 3, 0.4), 0.01)
      << "noon takes the day's mean";
  EXPECT_EQ(global.flag(60), Flag::missing) << "one reading makes no day";
  EXPECT_FLOAT_EQ(hours.columns[Element::temperature].at(9), 10);
  EXPECT_EQ(hours.columns[Element::temperature].flag(9), Flag::estimated);
  EXPECT_EQ(hours.columns[Element::temperature].flag(11), Flag::observed);
}

TEST(SparseReadings, MeansAndTotalsKeepTheirAmount) {
  Series readings = steps_from({2022, 6, 1}, 3 * seconds_per_hour, 8);
  fill(readings, Element::global, [](std::size_t r) { return r >= 2 && r <= 5 ? 100 * r : 0; });
  fill(readings, Element::precipitation, [](std::size_t r) { return r; });
  const Series hours = hours_from_sparse_readings(readings, std::nullopt, tokyo);
  EXPECT_NEAR(sum_of(hours.columns[Element::global]), 3 * 1400, 0.01);
  EXPECT_NEAR(sum_of(hours.columns[Element::precipitation]), 28, 1e-4);
  EXPECT_LT(hours.columns[Element::global].at(6), hours.columns[Element::global].at(8));
}

class DailyToHours : public testing::Test {
 protected:
  // Day d has the weights 1, 2, 3, 4 + d from 09:00 to 13:00, and a total of 50 + 10 x their sum.
  DailyToHours() {
    fill(daily, Element::global, [](std::size_t d) { return 150 + 10 * d; });
    weights = column_of(hours, [](std::size_t step) {
      const std::size_t hour = step % 24;
      if (hour < 3) return double{missing_value};
      return static_cast<double>(hour < 9 || hour > 12 ? 0
                                                       : hour - 8 + (hour == 12 ? step / 24 : 0));
    });
  }
  Column spread(WeightKind kind = WeightKind::share) const {
    return hours_from_daily_totals(daily, {&hours, &weights, kind}, tokyo).columns[Element::global];
  }

  Series daily = steps_from({2022, 6, 1}, seconds_per_day, 10);
  Series hours = steps_from({2022, 6, 1}, seconds_per_hour, 240);
  Column weights;
};

TEST_F(DailyToHours, OneMissingWeightIsInterpolated) {
  weights.values[10] = missing_value;
  EXPECT_FLOAT_EQ(spread().at(10), 150 * 24 * 0.2);
  EXPECT_EQ(spread().flag(10), Flag::estimated);
  EXPECT_NEAR(sum_of(spread()), 24 * sum_of(daily.columns[Element::global]), 0.01);
}

TEST_F(DailyToHours, ALongerGapBorrowsFromTheDayWithTheNearestTotal) {
  weights.values[10] = weights.values[11] = missing_value;
  daily.columns[Element::global].values[0] = 212;
  EXPECT_FLOAT_EQ(spread().at(12), 212 * 24 * 10.0 / 16);
}

TEST_F(DailyToHours, AMissingTotalIsRegressedOnTheSixDaysAround) {
  daily.columns[Element::global].values[5] = missing_value;
  daily.columns[Element::global].values[1] = 10;
  EXPECT_NEAR(spread().at(5 * 24 + 9), 200 * 24 / 15.0, 0.01);
}

TEST_F(DailyToHours, BrightCloudMeansLessLight) {
  weights = column_of(hours, [](std::size_t step) { return step == 12 ? 0.8 : 0.2; });
  const std::vector<StepSun> sun = sun_of(hours, tokyo);
  const auto noon_over_before = [&](const Column& global) {
    return global.at(12) / sun[12].horizontal() / (global.at(11) / sun[11].horizontal());
  };
  EXPECT_NEAR(noon_over_before(spread(WeightKind::reflectance)), 0.25, 1e-5);
  EXPECT_NEAR(noon_over_before(spread(WeightKind::clearness)), 4, 1e-5);
  EXPECT_NEAR(noon_over_before(hours_from_daily_totals(daily, {}, tokyo).columns[Element::global]),
              1, 1e-5);
  weights.values[12] = -1;
  EXPECT_THAT(input_error_of([&] { spread(); }), HasSubstr("2022-06-01T13:00+09:00 is negative"));
}

}  // namespace
}  // namespace sunmesh::test
