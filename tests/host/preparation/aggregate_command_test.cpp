#include <fmt/format.h>
#include <gmock/gmock.h>
#include <sys/resource.h>

#include <cstring>
#include <fstream>

#include "tests/host/preparation/fixtures.hpp"
#include "tests/support/csv.hpp"

namespace sunmesh::test {
namespace {

using testing::HasSubstr;

Outcome aggregate(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), {"stations", "aggregate"});
  return run_sunmesh(arguments);
}

/// Minutes of 1 June 2022 at Tokyo, each labelled by its end.
std::string minute_table(int first, int last, const std::function<std::string(int)>& values) {
  std::string text = "station_id,latitude,longitude,time_end,global_w_m2,precipitation_mm\n";
  for (int minute = first; minute <= last; ++minute) {
    text += fmt::format("a,35.69,139.75,2022-06-01T{:02}:{:02}+09:00,{}\n", minute / 60,
                        minute % 60, values(minute));
  }
  return text;
}

TEST(AggregateCommand, FlagsEveryValueAndCountsOverlappingFilesOnce) {
  const TempDir dir;
  const auto values = [](int minute) {
    return minute > 660 && minute <= 666 ? "2500,0.1" : "600,0.1";
  };
  const std::string first = dir.write("1.csv", minute_table(601, 640, values));
  const Outcome outcome = aggregate({first, dir.write("2.csv", minute_table(631, 720, values))});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const Csv table(outcome.out);
  ASSERT_EQ(table.rows.size(), 2);
  EXPECT_EQ(table.text(0, "time_end"), "2022-06-01T11:00+09:00");
  EXPECT_EQ(table.number(0, "global_w_m2"), 600);
  EXPECT_NEAR(table.number(0, "precipitation_mm"), 6, 1e-5);
  EXPECT_EQ(table.text(0, "global_flag"), "observed");
  EXPECT_EQ(table.text(1, "global_w_m2"), "");
  EXPECT_EQ(table.text(1, "global_flag"), "missing");
  EXPECT_THAT(outcome.err, HasSubstr("6 values outside their valid range"));
  EXPECT_THAT(outcome.err, HasSubstr("20 values repeat a time"));

  const Outcome overwrite = aggregate({first, "--output", dir / "./1.csv"});
  EXPECT_EQ(overwrite.status, 2);
  EXPECT_EQ(read_file(first), minute_table(601, 640, values));
  EXPECT_EQ(aggregate({first, "--to", "week"}).status, 2);
}

TEST(AggregateCommand, FilesWithDifferentStepsThatOverlapCountOnce) {
  const TempDir dir;
  const std::string minutes = minute_table(601, 640, [](int) { return "600,0.1"; });
  std::string tens = minute_table(1, 0, {});
  for (const char* time : {"10:30", "10:40", "10:50", "11:00"})
    tens += fmt::format("a,35.69,139.75,2022-06-01T{}+09:00,600,1\n", time);
  for (const auto& [first, second] : {std::pair{minutes, tens}, {tens, minutes}}) {
    const Outcome outcome = aggregate({dir.write("1.csv", first), dir.write("2.csv", second)});
    EXPECT_NEAR(Csv(outcome.out).number(0, "precipitation_mm"), 6, 1e-5);
    EXPECT_THAT(outcome.err, HasSubstr("values repeat a time"));
  }
}

/// The hour to noon of 1 June, in steps of ten minutes: `row` has a {} for the time.
std::string ten_minutes(std::string header, const char* row) {
  for (const char* time : {"11:10", "11:20", "11:30", "11:40", "11:50", "12:00"})
    header += '\n' + fmt::format(fmt::runtime(row), time);
  return header + '\n';
}

TEST(AggregateCommand, TwoColumnsOfOneElementMustAgree) {
  const TempDir dir;
  const Outcome outcome =
      aggregate({dir.write("t.csv", ten_minutes("lat,lon,time_end,global_w_m2,ghi_w_m2",
                                                "35,139,2022-06-01T{}+09:00,600,300"))});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("t.csv:2: global_w_m2 is 300"));
}

TEST(AggregateCommand, AStationsOwnZoneIsNotOverruled) {
  const TempDir dir;
  const std::string rows =
      dir.write("t.csv", ten_minutes("id,time_end,global_w_m2", "a,2022-06-01T{},600"));
  const std::string sites = dir.write("u.csv", "id,lat,lon,utc_offset\na,35,120,8\n");
  EXPECT_EQ(Csv(aggregate({rows, sites}).out).text(0, "time_end"), "2022-06-01T12:00+08:00");
  EXPECT_EQ(aggregate({rows, sites, "--set", "stations.utc_offset=8"}).status, 0);
  EXPECT_THAT(aggregate({rows, sites, "--set", "stations.utc_offset=9"}).err,
              HasSubstr("u.csv:2: station a has another utc_offset"));
}

TEST(AggregateCommand, ATypicalYearStaysOne) {
  const TempDir dir;
  const Outcome outcome =
      aggregate({dir.write("t.csv", ten_minutes("lat,lon,time_end,source_year,global_w_m2",
                                                "35,139,2006-06-01T{}+09:00,2015,600"))});
  EXPECT_EQ(Csv(outcome.out).text(0, "source_year"), "2015");
}

TEST(AggregateCommand, MonthsThatWereGivenAreKept) {
  const TempDir dir;
  std::string days = "id,date,sunshine_h\n";
  for (int day = 1; day <= 30; ++day) days += fmt::format("a,2022-06-{:02},5\n", day);
  const std::string may = "id,lat,lon,year,month,sunshine_h\na,35,139,2022,5,180\n";
  const Csv months(
      aggregate({dir.write("d.csv", days), dir.write("m.csv", may), "--to", "month"}).out);
  ASSERT_EQ(months.rows.size(), 2);
  EXPECT_EQ(months.number(0, "sunshine_h"), 180);
  EXPECT_EQ(months.number(1, "sunshine_h"), 150);
}

TEST(AggregateCommand, HoursOnUtcMakeLocalDaysAndMonths) {
  const TempDir dir;
  Series hours = steps_from({2022, 6, 1}, seconds_per_hour, 30 * 24);
  hours.utc_offset_s = 0;
  fill(hours, Element::global,
       [](std::size_t h) { return h % 24 >= 7 && h % 24 < 17 ? 10 * (h / 24 + 1) : 0; });
  const std::string input = dir.write("in.csv", table_of({station_with(hours)}));
  const Csv days(aggregate({input, "--to", "day"}).out);
  ASSERT_EQ(days.rows.size(), 30);
  EXPECT_EQ(days.text(1, "date"), "2022-06-02");
  EXPECT_NEAR(days.number(1, "global_mj_m2_day"), 200 * 0.0036, 1e-6);
  EXPECT_NEAR(Csv(aggregate({input, "--to", "month"}).out).number(0, "global_mj_m2_day"),
              1550 * 0.0036, 1e-5);
  EXPECT_EQ(Csv(aggregate({input, "--to", "day", "--set", "period.utc_offset=0"}).out).rows.size(),
            31);
}

TEST(AggregateCommand, DailyTotalsFollowASecondTablesWeights) {
  const TempDir dir;
  const std::string days = dir.write(
      "days.csv",
      "station_id,latitude,longitude,date,global_kwh_m2_day\na,35.69,139.75,2022-06-01,1.2\n");
  std::string weights = "station_id,time_end,brightness\n";
  for (int hour = 1; hour <= 24; ++hour) {
    weights += fmt::format("a,2022-06-01T{:02}:00+09:00,{}\n", hour,
                           hour == 11   ? 1
                           : hour == 12 ? 2
                                        : 0);
  }
  const Outcome outcome =
      aggregate({days, dir.write("weights.csv", weights), "--weights", "brightness"});
  const Csv hours(outcome.out);
  ASSERT_EQ(hours.rows.size(), 24) << outcome.err;
  EXPECT_NEAR(hours.number(11, "global_w_m2"), 800, 1e-3);
  EXPECT_EQ(hours.text(11, "global_flag"), "estimated");
  EXPECT_THAT(aggregate({days, "--weights", "brightness"}).err, HasSubstr("no such hourly column"));
}

TEST(AggregateCommand, ThreeHourlyReadingsStandAtTheirLabel) {
  const TempDir dir;
  const auto hours_with = [&](const std::string& label) {
    std::string text = "station_id,latitude,longitude," + label + ",global_w_m2\n";
    for (const auto& [hour, global] :
         {std::pair{6, 150}, {9, 400}, {12, 800}, {15, 300}, {18, 50}}) {
      text += fmt::format("a,35.69,139.75,2022-06-01T{:02}:00+09:00,{}\n", hour, global);
    }
    return aggregate({dir.write("in.csv", text)}).out;
  };
  const std::string hours = hours_with("time_mid");
  EXPECT_EQ(Csv(hours).rows.size(), 24);
  EXPECT_EQ(hours_with("time_end"), hours);
  EXPECT_EQ(hours_with("time_start"), hours);
}

TEST(AggregateCommand, AYearOfSecondsStreamsInUnder200Megabytes) {
  const TempDir dir;
  const std::string header = "time_start,global_w_m2,temperature_c\n";
  std::string day;
  for (int second = 0; second < seconds_per_day; ++second) {
    day += fmt::format("2022-01-01T{:02}:{:02}:{:02},{},{}\n", second / 3600, second / 60 % 60,
                       second % 60, second % 10, second / 3600 % 10);
  }
  std::ofstream file(dir / "seconds.csv");
  file << header;
  for (int d = 0; d < 365; ++d) {
    const std::string date = to_iso8601(to_unix_time({2022}, 0) + UnixTime{d} * seconds_per_day, 0);
    const std::size_t width = day.size() / seconds_per_day;
    char* const end = day.data() + day.size();
    const char* const stamp = date.data();
    for (char* row = day.data(); row < end; row += width) std::memcpy(row, stamp, 10);
    file << day;
  }
  file.close();
  ASSERT_TRUE(file) << "the disk needs 760 MB";
  const Outcome outcome =
      aggregate({dir / "seconds.csv", "--threads", "16", "--set", "stations.latitude=35.69",
                 "--set", "stations.longitude=139.75", "--set", "stations.utc_offset=9"});
  const Csv hours(outcome.out);
  ASSERT_EQ(hours.rows.size(), 8760) << outcome.err;
  for (std::size_t hour = 0; hour + 1 < hours.rows.size(); ++hour) {
    ASSERT_EQ(hours.number(hour, "global_w_m2"), 4.5) << hour;
    ASSERT_EQ(hours.number(hour, "temperature_c"), (hour + 1) % 24 % 10) << hour;
  }
  rusage usage{};
  getrusage(RUSAGE_CHILDREN, &usage);
  EXPECT_LT(usage.ru_maxrss, 200'000'000 / 1024);
}

}  // namespace
}  // namespace sunmesh::test
