#include "host/preparation/typical_year.hpp"

#include <gmock/gmock.h>

#include <filesystem>

#include "host/preparation/finkelstein_schafer.hpp"
#include "host/preparation/resample.hpp"
#include "tests/host/preparation/fixtures.hpp"
#include "tests/support/csv.hpp"

namespace sunmesh::test {
namespace {

using testing::FloatNear;
using testing::HasSubstr;
using testing::Pointwise;

DateTime date_of(const Series& series, std::size_t step) {
  return to_date_time(series.step_start(step), jst);
}

/// 2001 to 2005 have means of 100, 150, 150, 200 and 160. 2002's days are all alike, unlike the
/// others'.
Series five_years_of_days() {
  Series days = steps_from({2001}, seconds_per_day, 5 * 365 + 1);
  fill(days, Element::global, [&](std::size_t d) {
    const DateTime date = date_of(days, d);
    const double mean = std::array{100, 150, 150, 200, 160}.at(date.year - 2001);
    return mean + (date.year == 2002 ? 0 : 6 * (date.day - 16));
  });
  return days;
}

TEST(TypicalYear, TheDistributionDecidesAndNotTheMeanAlone) {
  const Series days = five_years_of_days();
  const auto january = [&](YearKind kind, const Period& period = {}) {
    return choose_years(days, days, kind, period)[0];
  };
  EXPECT_EQ(january(YearKind::average).year, 2003);
  EXPECT_EQ(january(YearKind::sunny).year, 2004);
  EXPECT_EQ(january(YearKind::dull).year, 2001);
  EXPECT_EQ(january(YearKind::dull, {.first_year = 2004}).year, 2005);
  // 2005 is 2004 less 40 throughout, so each lies 20 from their union.
  EXPECT_NEAR(january(YearKind::dull, {.first_year = 2004}).distance, 20, 1e-9);
  EXPECT_THAT(input_error_of([&] { january(YearKind::average, {.min_years = 6}); }),
              HasSubstr("January has 5 usable years"));
}

TEST(TypicalYear, GapsRuleAMonthOutOrDecide) {
  Series days = five_years_of_days();
  std::vector<float>& global = days.columns[Element::global].values;
  std::fill_n(global.begin() + 3 * 365, 4, missing_value);
  for (const int year : {0, 2, 4}) global[365 * year + 10] = missing_value;
  EXPECT_EQ(choose_years(days, days, YearKind::sunny, {})[0].year, 2005);
  for (const MonthChoice& month : choose_years(days, days, YearKind::fewest_gaps, {}))
    EXPECT_EQ(month.year, 2002);
  const Series half = series_during(days, days.start, 181);
  EXPECT_THAT(input_error_of([&] { choose_years(half, half, YearKind::fewest_gaps, {}); }),
              HasSubstr("no July"));
}

TEST(IsoYear, TheStatisticSumsTheDistancesOfRanks) {
  // |1/4 - 1/7| + |2/4 - 3/7| + |3/4 - 6/7|
  EXPECT_NEAR(
      finkelstein_schafer(std::array{1.0, 3.0, 6.0}, std::array{1.0, 2.0, 3.0, 4.0, 5.0, 6.0}),
      2.0 / 7, 1e-12);
}

TEST(IsoYear, WindDecidesAmongTheThreeBestOnly) {
  // The further a year lies from the middle one, the worse it ranks.
  DaysByYear temperature;
  for (const double shift : {-6.5, -1.3, 0.0, 2.1, 9.4}) {
    std::vector<double>& days = temperature.emplace_back();
    for (int day = 0; day < 30; ++day) days.push_back(day + shift);
  }
  EXPECT_EQ(most_typical_year({&temperature, 1}, {{4}, {1}, {2}, {5}, {8}}), 3);
  EXPECT_THAT(most_typical_year({&temperature, 1}, DaysByYear(5)), testing::AnyOf(2, 3));
  // The last year's wind is the mean, but it has no temperature.
  const DaysByYear with_gap = {{1, 2}, {2, 3}, {}};
  EXPECT_NE(most_typical_year({&with_gap, 1}, {{1}, {5}, {3}}), 2);
}

TEST(IsoYear, AYearThatIsFarTooWarmIsPassedOver) {
  const TempDir dir;
  Station station = station_with({}, "a", {0, 135});
  station.series.reset();
  Series& days = station.daily.emplace(five_years_of_days());
  const auto warmth = [&](std::size_t d) {
    const DateTime date = date_of(days, d);
    return date.day % 7 + 0.01 * date.day + (date.year == 2003 ? 8 : 0);
  };
  fill(days, Element::temperature, [&](std::size_t d) { return 15 + warmth(d); });
  fill(days, Element::dew_point, [&](std::size_t d) { return 5 + warmth(d); });
  const std::string input = dir.write("days.csv", table_of({station}, Resolution::daily));
  const auto choose = [&](const std::string& kind) {
    return run_sunmesh(
        {"stations", "typical-year", input, "--kind", kind, "--output", dir / "y.csv"});
  };
  const Outcome average = choose("average");
  EXPECT_EQ(Csv(average.out).number(0, "year"), 2003);
  EXPECT_THAT(average.err, HasSubstr("+6.4 K"));
  const Outcome iso = choose("iso15927");
  EXPECT_THAT(iso.err, HasSubstr("without wind speed"));
  for (std::size_t month = 0; month < months_per_year; ++month)
    EXPECT_EQ(Csv(iso.out).number(month, "year"), 2005) << month;
}

/// July from 2005 and August from 1993, as in the handbook's table 5-3.
class Abashiri : public testing::Test {
 protected:
  Abashiri() {
    record.size = static_cast<std::size_t>(step_at(record, to_unix_time({2006}, jst)));
    const auto by_year = [&](Element element, double early, double late) {
      fill(record, element,
           [&](std::size_t step) { return step < record.size / 2 ? early : late; });
    };
    by_year(Element::temperature, 12, 20);
    by_year(Element::wind_speed, 2, 2);
    by_year(Element::precipitation, 0, 0);
    by_year(Element::wind_direction, 90, 270);
    for (std::size_t m = 0; m < choice.size(); ++m) choice[m].year = m < 7 ? 2005 : 1993;
  }

  /// From the hour that ends at 21:00 on 31 July.
  static std::size_t evening(const Series& series, int year) {
    return static_cast<std::size_t>(step_at(series, to_unix_time({year, 7, 31, 20}, jst)));
  }
  void set(int year, Element element, const std::vector<float>& values, int later_h = 0) {
    std::ranges::copy(values, &record.columns[element].values[evening(record, year) + later_h]);
  }
  Column joined(Element element) const {
    Series year = piece_together(record, choice);
    join_months(year, record, {44.017, 144.28});
    return column_during(year.columns[element], year, year.step_start(evening(year, typical_year)),
                         7);
  }

  Series record = steps_from({1993}, seconds_per_hour, 0);
  YearChoice choice;
};

TEST_F(Abashiri, TheHandbooksExampleReproduces) {
  set(2005, Element::temperature, {19.6, 19.9, 20.8, 20.1, 21.0, 21.1, 20.8});
  set(2005, Element::wind_speed, {2.3, 0.8, 0.3, 2.7, 2.1, 1.5, 1.2});
  set(2005, Element::precipitation, {0, 0.5});
  set(1993, Element::temperature, {12.8, 12.6, 12.3, 12.5, 12.4, 12.7, 12.4});
  set(1993, Element::wind_speed, {2.3, 1.2, 4.6, 1.7, 3.3, 0.5, 1.3});
  set(1993, Element::precipitation, {0.5, 0.5});
  const auto printed = [](const std::vector<float>& values) {
    return Pointwise(FloatNear(0.0501), values);
  };
  EXPECT_THAT(joined(Element::temperature).values,
              printed({19.6, 19.2, 18.3, 16.3, 15.0, 13.5, 12.4}));
  EXPECT_THAT(joined(Element::wind_speed).values, printed({2.3, 0.8, 1.6, 2.2, 2.9, 0.6, 1.3}));
  EXPECT_THAT(joined(Element::precipitation).values, printed({0, 0.5, 0, 0, 0, 0, 0}));
  EXPECT_THAT(joined(Element::wind_direction).values, printed({270, 270, 270, 270, 90, 90, 90}));
  EXPECT_EQ(joined(Element::temperature).flag(0), Flag::observed);
  EXPECT_EQ(joined(Element::temperature).flag(1), Flag::corrected);
}

TEST_F(Abashiri, MonthsJoinAtTheLatestNightHourThatAgreesBest) {
  set(1993, Element::temperature, {20}, -9);  // Noon is no time to join.
  set(1993, Element::temperature, {17, 17, 16, 12, 19, 19.5});
  set(1993, Element::wind_speed, {9}, 4);
  set(1993, Element::precipitation, {10}, 5);
  EXPECT_THAT(joined(Element::temperature).values,
              testing::ElementsAre(20, 20, 16, 12, 19, 19.5, 12));
  EXPECT_EQ(joined(Element::temperature).flag(2), Flag::observed);
  EXPECT_EQ(joined(Element::wind_direction).at(3), 270);
}

TEST(TypicalYear, GapsAreInterpolatedOrBorrowedFromTheNearestDay) {
  Series hours = steps_from({typical_year}, seconds_per_hour, 20 * 24);
  fill(hours, Element::temperature, [](std::size_t h) {
    return (h >= 5 && h < 8) || (h >= 30 && h < 34) || h >= 240 ? missing_value : h;
  });
  fill(hours, Element::global, [](std::size_t h) { return h < 24 ? missing_value : 200; });
  fill_gaps(hours, tokyo);
  const Column& temperature = hours.columns[Element::temperature];
  EXPECT_FLOAT_EQ(temperature.at(5), 5);
  EXPECT_EQ(temperature.flag(5), Flag::estimated);
  EXPECT_EQ(temperature.at(33), 9);
  EXPECT_EQ(temperature.flag(17 * 24), Flag::missing);
  EXPECT_EQ(hours.columns[Element::global].at(0), 0);
  EXPECT_EQ(hours.columns[Element::global].at(12), 200);
  EXPECT_TRUE(hours.columns[Element::wind_speed].empty());
}

TEST(TypicalYear, HoursOffTheClockAreMovedOntoIt) {
  Series hours = steps_from({2022, 1, 1, 0, 15}, seconds_per_hour, 3);
  fill(hours, Element::global, [](std::size_t h) { return h == 1 ? 100 : 0; });
  const Series moved = on_the_hour(hours, tokyo);
  EXPECT_EQ(moved.start, to_unix_time({2022}, jst));
  EXPECT_THAT(moved.columns[Element::global].values, testing::ElementsAre(0, 75, 25, 0));
}

/// Half the extraterrestrial in 2023 and 0.3 of it in 2024, with one hour missing from each.
Station two_years_of_hours() {
  Series hours = steps_from({2023}, seconds_per_hour, 8760 + 8784);
  const std::vector<StepSun> sun = sun_of(hours, tokyo);
  fill(hours, Element::global,
       [&](std::size_t h) { return (h < 8760 ? 0.5 : 0.3) * sun[h].horizontal(); });
  fill(hours, Element::temperature,
       [](std::size_t h) { return h % 8760 == 30 ? missing_value : 20; });
  fill(hours, Element::dew_point, [](std::size_t) { return 10; });
  fill(hours, Element::wind_direction, [](std::size_t) { return 5; });
  fill(hours, Element::wind_speed, [](std::size_t) { return 3.4; });
  Station station = station_with(hours, "12345");
  station.name = "Made up, here";
  station.elevation_m = 1000;
  return station;
}

TEST(TypicalYearCommand, WritesTheTableMetpvAndEpw) {
  const TempDir dir;
  const std::string input = dir.write("in.csv", table_of({two_years_of_hours()}));
  for (const std::string name : {"year.csv", "year.txt", "year.epw"}) {
    const Outcome outcome =
        run_sunmesh({"stations", "typical-year", input, "--set", "typical_year.fill_gaps=false",
                     "--kind", "dull", "--output", dir / name});
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_THAT(outcome.out, HasSubstr("12345,2,2024,2,"));
  }
  const Series table = *read_one(dir / "year.csv").series;
  const Station metpv = read_one(dir / "year.txt");
  const Csv epw(
      "year,month,day,hour,minute,source,temperature,dew,humidity,pressure,etr,etrn,infrared,ghi,"
      "dni,dhi\n" +
      read_file(dir / "year.epw").substr(read_file(dir / "year.epw").find("\n2024,1,1,1,") + 1));
  EXPECT_THAT(read_file(dir / "year.epw"), HasSubstr(",12345,35.6917,139.7500,9,1000.0\n"));
  EXPECT_NEAR(metpv.latitude, tokyo.latitude, 1e-3);
  for (const Series* year : {&table, &*metpv.series}) {
    ASSERT_EQ(year->size, 8760);
    EXPECT_TRUE(year->typical);
    EXPECT_EQ(year->source_years[1], 2024);
    EXPECT_EQ(year->columns[Element::temperature].flag(30), Flag::missing);
    EXPECT_FLOAT_EQ(year->columns[Element::wind_speed].at(8759), 3.4);
  }
  EXPECT_EQ(metpv.series->columns[Element::wind_direction].at(0), 360);
  ASSERT_EQ(epw.rows.size(), 8760);
  EXPECT_EQ(epw.rows[0].size(), 35);
  EXPECT_EQ(epw.text(30, "temperature"), "99.9");
  EXPECT_EQ(epw.number(0, "humidity"), 53);  // Saturation at 10 and 20 C: 12.28 and 23.39 hPa.
  EXPECT_NEAR(epw.number(0, "pressure"), 89867, 1);  // 1013.25 (1 - 1000 / 44308)^5.257 hPa
  for (std::size_t hour = 0; hour < 8760; hour += 7) {
    const double global = table.columns[Element::global].at(hour);
    ASSERT_NEAR(metpv.series->columns[Element::global].at(hour), global, 1.4) << hour;
    ASSERT_NEAR(epw.number(hour, "ghi"), global, 0.51) << hour;
    const double cos_zenith = epw.number(hour, "etr") / std::max(epw.number(hour, "etrn"), 1.0);
    ASSERT_NEAR(epw.number(hour, "dhi") + epw.number(hour, "dni") * cos_zenith, global, 1.5)
        << hour;
  }
}

TEST(TypicalYearCommand, DiffuseAndDirectStandInForGlobal) {
  const TempDir dir;
  Series hours = steps_from({2023}, seconds_per_hour, 8760);
  const std::vector<StepSun> sun = sun_of(hours, tokyo);
  fill(hours, Element::diffuse, [&](std::size_t h) { return 0.2 * sun[h].horizontal(); });
  fill(hours, Element::dni,
       [&](std::size_t h) { return 0.3 * sun[h].extraterrestrial * sun[h].lit_fraction; });
  const Outcome outcome = run_sunmesh(
      {"stations", "typical-year", dir.write("in.csv", table_of({station_with(hours)}))});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_NEAR(Csv(outcome.out).number(12, "global_w_m2"), 0.5 * sun[12].horizontal(), 0.01);
}

TEST(TypicalYearCommand, DaysMakeATableButNoWeatherFile) {
  const TempDir dir;
  Station station = station_with({}, "a", {0, 135});
  station.series.reset();
  station.daily = five_years_of_days();
  const std::string input = dir.write("days.csv", table_of({station}, Resolution::daily));
  const Outcome table = run_sunmesh({"stations", "typical-year", input});
  EXPECT_EQ(Csv(table.out).rows.size(), 365) << table.err;
  const Outcome epw = run_sunmesh({"stations", "typical-year", input, "--output", dir / "a.epw"});
  EXPECT_EQ(epw.status, 2);
  EXPECT_THAT(epw.err, HasSubstr("aggregate"));
  EXPECT_FALSE(std::filesystem::exists(dir / "a.epw"));
}

TEST(TypicalYearCommand, TokyosTenYearsGiveASensibleChoice) {
  SKIP_WITHOUT_DATA();
  const TempDir dir;
  const auto choose = [&](const std::string& kind) {
    const Outcome outcome =
        run_sunmesh({"stations", "typical-year", data_file("jma/obsdl/data20*.csv"),
                     data_file("jma/station_tables/ame_master.csv"), "--kind", kind, "--output",
                     dir / (kind + ".csv")});
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return Csv(outcome.out);
  };
  const Csv average = choose("average");
  const Csv sunny = choose("sunny");
  const Csv dull = choose("dull");
  double year = 0;
  double long_year = 0;
  for (std::size_t month = 0; month < months_per_year; ++month) {
    const double global = average.number(month, "global_mj_m2_day");
    EXPECT_GT(sunny.number(month, "global_mj_m2_day"), global);
    EXPECT_LT(dull.number(month, "global_mj_m2_day"), global);
    year += global;
    long_year += average.number(month, "all_years_mj_m2_day");
  }
  EXPECT_NEAR(year / long_year, 1, 0.02);
  EXPECT_EQ(dull.number(6, "year"), 2020) << "the longest rainy season";
}

}  // namespace
}  // namespace sunmesh::test
