#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "base/parallel.hpp"
#include "io/stations/stream_readings.hpp"
#include "io/text/cells.hpp"
#include "io/text/times.hpp"
#include "tests/io/stations/reading.hpp"

namespace sunmesh::test {
namespace {

const std::string months_head = "station_id,latitude,longitude,month,global_mj_m2_day,sunshine_h\n";
const std::string clean_months = months_head + "7,35.5,139.25,1,9.4,192.6\n7,35.5,139.25,2,11.5,\n";
const std::string at_tokyo = "station_id,latitude,longitude,";

/// Rows of station 7 under a header that ends in `columns`.
std::string rows_of(const std::string& columns, const Texts& rows) {
  std::string text = at_tokyo + columns + "\n";
  for (const std::string& row : rows) text += "7,35.5,139.25," + row + "\n";
  return text;
}

TEST(Cells, NumbersAnglesAndTimes) {
  EXPECT_EQ(parse_number("－１２．５"), -12.5);
  EXPECT_EQ(parse_number("1.234,5"), 1234.5);
  EXPECT_EQ(parse_number("1,234.5"), 1234.5);
  EXPECT_EQ(parse_number("1,234", DecimalMark::comma), 1.234);
  EXPECT_EQ(parse_number("1,234", DecimalMark::unknown), std::nullopt);
  EXPECT_EQ(parse_number("+1.5E2"), 150);
  for (const char* text : {"", "-", "inf", "nan", "1e999", "1.2.3", "12a", "0x10", "1 2"})
    EXPECT_EQ(parse_number(text), std::nullopt) << text;
  EXPECT_EQ(parse_degrees("33°52'30\"S"), -33.875);
  EXPECT_EQ(parse_degrees("東経139度45分"), 139.75);
  EXPECT_EQ(parse_degrees("-35 S"), std::nullopt);

  for (const char* text :
       {"2020-01-31T21:05", "2020/1/31 21:05:00", "2020年1月31日21時05分", "31.01.2020 21:05",
        "1/31/2020 9:05 PM", "31 Jan 2020 21:05", "January 31, 2020 21:05", "202001312105",
        "20200131T210500.000", "令和2年1月31日 21:05", "２０２０／１／３１　２１：０５",
        "31-JAN-20 21:05", "Jan. 31, 2020, 9:05 pm", "2020-01-31T21:04:59.995"}) {
    const std::optional<Stamp> stamp = parse_stamp(text);
    ASSERT_TRUE(stamp) << text;
    EXPECT_EQ(to_unix_time(stamp->at, 0), 1580504700) << text;
  }
  EXPECT_EQ(parse_stamp("2020-01-31T09:00-03:30")->utc_offset_s, -12600);
  EXPECT_EQ(parse_stamp("20200131T0900-0030")->utc_offset_s, -1800);
  EXPECT_EQ(parse_stamp("2020/1/31 9:00 UTC+9")->utc_offset_s, 32400);
  EXPECT_EQ(parse_stamp("1 Sept 2020 12:30 AM")->at.hour, 0);
  for (const char* text :
       {"2023-02-29", "2020-13-01", "2020-01-01 24:30", "1/2/20", "2020-01-01T09:00 EST",
        "2020-01-00", "2020-01 09:00", "2020-01-01 9:75", "Jan 5", "12", "2020", "35.69", "-",
        "2020-01-01 130", "2020-01-01 9:00-", "2020-01-01 13:00:18446744074",
        "20200101 130018446744074"})
    EXPECT_FALSE(parse_stamp(text)) << text;
}

TEST(PlainTable, OrdinaryVariationsReadAsTheCleanFile) {
  const std::string clean = table_of(read_text(clean_months));
  EXPECT_EQ(clean,
            "station_id,name,latitude,longitude,elevation_m,month,global_mj_m2_day,sunshine_h\n"
            "7,,35.5,139.25,,1,9.4,192.6\n7,,35.5,139.25,,2,11.5,\n");
  Texts variants = {replaced(clean_months, ",", "\t"),
                    replaced(replaced(clean_months, ",", ";"), ".", ","),
                    replaced(clean_months, ",", " , "),
                    "# " + clean_months,
                    "Normals, from the office\n\n,,,,,\n" +
                        replaced(clean_months, "\n", "\n,,,,,\n") + "Source: made up\n",
                    clean_months + clean_months};
  variants.emplace_back(
      "Sunshine (h),Month,LON,Lat,Station ID,Global [MJ/m²/day]\n"
      ",Feb,139.25,35.5,7.0,11.5\n"
      "192.6,Jan,139.25,35.5,7.0,9.4");
  variants.emplace_back(
      "地点番号,緯度,経度,月,全天日射量(MJ/㎡),日照時間(時間)\n"
      "７,３５．５,139.25,１月,９．４,192.6 )\n"
      "7,35.5,139.25,2月,11.5,80.1 ]\n");
  variants.emplace_back(
      "id,lat,lon,month,global,sunshine\n"
      ",,,,MJ/m2/day,h\n"
      "\"7\",35°30'N,139°15'E,1,\"9,4\",192.6\n"
      "7,,,2,11.5,\n"
      "7,,,year,10.4,2000\n");
  variants.emplace_back(
      "id lat lon month global_mj_m2_day sunshine_h\n"
      "7  35.5 139.25 1 9.4 192.6\n"
      "7 35.5 139.25 2 11.5 NA\n");
  for (const char* word : {"NA", "-9999", "99999", "///", "--", "NaN", "#N/A", "×", "-999.9"}) {
    variants.push_back(replaced(clean_months, "11.5,", std::string("11.5,") + word));
  }
  for (const std::string& text : variants) EXPECT_EQ(table_of(read_text(text)), clean) << text;
}

TEST(PlainTable, MinutesTakeTheSignOfTheirDegrees) {
  for (const auto& [degrees, latitude] : {std::pair{"-33", -33.5},
                                          {"−33", -33.5},
                                          {"33 S", -33.5},
                                          {"南緯33", -33.5},
                                          {"-0", -0.5},
                                          {"0 S", -0.5},
                                          {"33 N", 33.5}}) {
    const std::string text =
        fmt::format("lat,lat_min,lon,lon_min,month,sunshine_h\n{},30,70 W,15,1,100\n", degrees);
    const Station station = read_text(text).stations.at(0);
    EXPECT_EQ(station.latitude, latitude) << degrees;
    EXPECT_EQ(station.longitude, -70.25);
  }
}

TEST(PlainTable, UnitsComeFromNames) {
  const auto monthly = [](const std::string& column, const std::string& value) {
    return read_text(rows_of("month," + column, {"4," + value}))
        .stations[0]
        .monthly[0]
        .readings[Element::global]
        .value;
  };
  EXPECT_FLOAT_EQ(monthly("global_kwh_m2_day", "4.8"), 200);
  EXPECT_FLOAT_EQ(monthly("global_mj_m2_day", "17.28"), 200);
  EXPECT_FLOAT_EQ(monthly("global_kwh_m2_month", "144"), 200);
  const auto quarter = [](const std::string& column, const std::string& value) {
    const StationSet set = read_text(rows_of(
        "time_end," + column, {"2022-06-01T12:00+09:00," + value, "2022-06-01T12:15+09:00,0"}));
    return set.stations[0].series->columns[Element::global].at(0);
  };
  EXPECT_FLOAT_EQ(quarter("global_w_m2", "800"), 800);
  EXPECT_FLOAT_EQ(quarter("global_wh_m2", "200"), 800);
  EXPECT_FLOAT_EQ(quarter("global_mj_m2", "0.72"), 800);
}

TEST(PlainTable, EveryLabelAndZoneNamesTheSameHours) {
  const UnixTime start = to_unix_time({2024, 12, 31, 22}, 9 * seconds_per_hour);
  const std::vector<std::pair<std::string, Texts>> spellings = {
      {rows_of("time_end,temperature_c", {"2024-12-31T23:00+09:00,1", "2024-12-31T24:00+09:00,2"}),
       {}},
      {rows_of("time_start,temperature_c", {"2024-12-31T14:00Z,2", "2024-12-31T13:00Z,1"}), {}},
      {rows_of("time_mid,temperature_c", {"2024/12/31 22:30,1", "2024/12/31 23:30,2"}),
       {"stations.utc_offset=9"}},
      {rows_of("time_end_utc,temperature_c", {"31.12.2024 14:00,1", "31.12.2024 15:00,2"}), {}},
      {rows_of("date,time_end,utc_offset,temperature_c",
               {"2024-12-31,19:30,5.5,1", "2024-12-31,20:30,+05:30,2"}),
       {}},
      {rows_of("year,month,day,hour,temperature_c", {"2024,12,31,23,1", "2024,12,31,24,2"}),
       {"stations.utc_offset=9", "stations.time_label=end"}},
      {rows_of("time_end,temperature_c", {"2024-12-31 23:00+09:00,1", "2025-01-01,2"}),
       {"stations.utc_offset=9"}}};
  for (const auto& [text, settings] : spellings) {
    const Series series = *read_text(text, settings).stations.at(0).series;
    EXPECT_EQ(series.start, start) << text;
    EXPECT_THAT(series.columns[Element::temperature].values, testing::ElementsAre(1, 2)) << text;
  }
}

TEST(PlainTable, WhatIsAmbiguousNamesTheSettingThatSettlesIt) {
  struct Case {
    std::string text, message, setting;
  };
  const std::vector<Case> cases = {
      {rows_of("date,sunshine_h", {"03/04/2020,5"}), "t.csv:2: \"03/04/2020\"",
       "stations.date_order=dmy"},
      {rows_of("time,global_w_m2", {"2020-06-01T12:00+09:00,500"}), "t.csv:1: column \"time\"",
       "stations.time_label=end"},
      {rows_of("time_end,global_w_m2", {"2020-06-01 12:00,500"}), "t.csv:2: the time has no zone",
       "stations.utc_offset=9"},
      {rows_of("month,global", {"1,9"}), "t.csv:1: \"global\" has no unit",
       "stations.unit=MJ/m2/day"},
      {rows_of("month,sunshine", {"1,90"}), "has no unit", "stations.columns=sunshine=sunshine_h"},
      {rows_of("month,global_mj_m2", {"1,9"}), "daily mean or a monthly total",
       "stations.columns=global_mj_m2=global_mj_m2_day"},
      {rows_of("month,global_kwh_m2_day", {"1,\"2,345\""}),
       "t.csv:2: global_kwh_m2_day is \"2,345\"", "stations.decimal=comma"},
      {rows_of("month,sunshine_h", {"1,90", "1,100"}), "t.csv:3: sunshine_h is 100",
       "stations.on_duplicate=mean"},
      {rows_of("time_end,global_w_m2", {"2020-06-01T12:00+09:00,500", "2020-06-01T03:00Z,510"}),
       "t.csv:2 says global_w_m2 is 500", "stations.on_duplicate=last"},
      {rows_of("time_end,global_mj_m2", {"2020-06-01T09:00+09:00,1", "2020-06-01T12:00+09:00,1",
                                         "2020-06-01T15:00+09:00,1", "2020-06-01T18:00+09:00,0"}),
       "180 minutes apart", "stations.step_seconds=3600"},
      {clean_months + "7,36.5,139.25,3,13,170\n", "t.csv:4: station 7 is at 36.5",
       "stations.on_duplicate=first"}};
  for (const Case& one : cases) {
    EXPECT_THAT(error_of(one.text), AllOf(HasSubstr(one.message),
                                          HasSubstr(one.setting.substr(0, one.setting.find('=')))));
    EXPECT_EQ(error_of(one.text, {one.setting}), "no error");
  }
  EXPECT_EQ(read_text(cases[0].text, {"stations.date_order=mdy"}).stations[0].daily->start,
            to_unix_time({2020, 3, 4}, 9 * seconds_per_hour));
  EXPECT_EQ(read_text(cases[7].text, {cases[7].setting})
                .stations[0]
                .monthly[0]
                .readings[Element::sunshine]
                .value,
            95);
  EXPECT_EQ(read_text(cases[8].text, {cases[8].setting})
                .stations[0]
                .series->columns[Element::global]
                .at(0),
            510);
}

TEST(PlainTable, OtherRowsSettleTheOrderOfDates) {
  const Series days =
      *read_text(rows_of("date,sunshine_h", {"04/12/2020,5", "04/13/2020,6"})).stations[0].daily;
  EXPECT_EQ(days.start, to_unix_time({2020, 4, 12}, days.utc_offset_s));
  const Station firsts =
      read_text(rows_of("date,sunshine_h", {"2020/1/1,150", "2020/2/1,160", "2020/3/1,170"}))
          .stations[0];
  ASSERT_EQ(firsts.monthly.size(), 3U);
  EXPECT_EQ(firsts.monthly[2].year, 2020);
}

TEST(PlainTable, GapsFlagsAndExtras) {
  const std::string text = rows_of(
      "time_end,global_w_m2,global_flag,south40_w_m2,pv_kw,pv_flag",
      {"2020-06-01T10:00+09:00,500,estimated,510,3,",
       "2020-06-01T11:00+09:00,600,missing,,4,corrected", "2020-06-01T13:00+09:00,700,,690,5,"});
  const Series series = *read_text(text).stations[0].series;
  const Column& global = series.columns[Element::global];
  ASSERT_EQ(series.size, 4U);
  EXPECT_THAT((std::array{global.flag(0), global.flag(1), global.flag(2), global.flag(3)}),
              testing::ElementsAre(Flag::estimated, Flag::missing, Flag::missing, Flag::observed));
  EXPECT_EQ(series.extras.at("south40_w_m2").at(3), 690);
  EXPECT_EQ(series.extras.at("pv_kw").flag(1), Flag::corrected);
  const TempDir folder;
  EXPECT_TRUE(read_paths({folder.write("t.csv", text)}, {}, ReadScope::for_maps)
                  .stations[0]
                  .series->extras.empty());
}

TEST(PlainTable, MonthsInTheNamesOfColumns) {
  std::string columns = "year";
  std::string row = "2021";
  for (int month = 1; month <= 12; ++month) {
    columns += fmt::format(",sunshine_h_{}", month);
    row += fmt::format(",{}", 100 + month);
  }
  const Station station = read_text(rows_of(columns, {row})).stations[0];
  EXPECT_EQ(station.monthly.at(10).readings[Element::sunshine].value, 111);
  const std::string bare = rows_of(replaced(columns, "sunshine_h_", ""), {row});
  EXPECT_THAT(error_of(bare), HasSubstr("months=global_mj_m2_day"));
  EXPECT_EQ(read_text(bare, {"stations.columns=months=sunshine_h"}).stations[0].monthly.size(),
            12U);
}

TEST(PlainTable, NoWrittenCellIsAFormula) {
  const std::string text =
      "station_id,name,latitude,longitude,month,temperature_c\n=1+1,\"@SUM(A1),\"\"x\"\"\",-35.5,"
      "139,1,-3\n-2,+a;=b,35.5,139,1,3\n";
  const std::string table = table_of(read_text(text));
  EXPECT_THAT(table, AllOf(HasSubstr("\n'=1+1,\"'@SUM(A1),\"\"x\"\"\",-35.5,139,,1,-3\n"),
                           HasSubstr("\n'-2,\"'+a;=b\",")));
  const Station again = read_text(table).stations.at(1);
  EXPECT_EQ(again.id, "=1+1");
  EXPECT_EQ(again.name, "@SUM(A1),\"x\"");
}

TEST(PlainTable, OrderOfRowsAndFilesChangesNothing) {
  Texts rows;
  std::string head;
  for (unsigned seed = 1; seed <= 5; ++seed) {
    std::istringstream lines(make_sample("hourly_table", seed).files[0].text);
    std::getline(lines, head);
    for (std::string line; std::getline(lines, line);) rows.push_back(line + "\n");
  }
  const auto read_in_parts = [&](std::size_t parts) {
    std::vector<SampleFile> files;
    for (std::size_t part = 0; part < parts; ++part) {
      files.push_back({fmt::format("{}.csv", parts - part), head + "\n"});
      for (std::size_t row = part * rows.size() / parts; row < (part + 1) * rows.size() / parts;
           ++row)
        files.back().text += rows[row];
    }
    return table_of(read_files(files));
  };
  const std::string expected = read_in_parts(1);
  EXPECT_EQ(read_in_parts(7), expected);
  std::shuffle(rows.begin(), rows.end(), std::mt19937(3));
  EXPECT_EQ(read_in_parts(1), expected);
  EXPECT_EQ(read_in_parts(3), expected);
}

TEST(PlainTable, LongFilesAreReadInBlocksOrStreamed) {
  constexpr int count = 200'000;  // 18 MB: three blocks
  const UnixTime start = to_unix_time({2022, 6, 1}, 0);
  std::string text = "station_id,name,latitude,longitude,time_end,temperature_c\n";
  const std::string row_start = "7,\"two\nlines" + std::string(45, '.') + "\",35.5,139.25,";
  for (int row = 1; row <= count; ++row)
    text.append(row_start)
        .append(to_iso8601(start + row, 0))
        .append(row % 2 == 0 ? ",20\n" : ",10\n");
  const TempDir folder;
  const std::string file = folder.write("long.csv", text);
  const std::string bad =
      folder.write("bad.csv", text + row_start + to_iso8601(start + count + 1, 0) + ",99\n");
  for (const int threads : {1, 3}) {
    set_thread_count(threads);
    const Series series = *read_paths({file}).stations.at(0).series;
    EXPECT_EQ(series.start, start);
    EXPECT_EQ(series.size, count);
    EXPECT_EQ(sum_of(series.columns[Element::temperature]), 15.0 * count);
    EXPECT_THAT(input_error_of([&] { read_paths({bad}); }),
                HasSubstr(fmt::format("bad.csv:{}: temperature_c is 99", 2 * count + 2)));
  }
  UnixTime next = start;
  double sum = 0;
  const StationSet rest = stream_readings(config_of({"stations.paths=" + file}),
                                          [&](const std::string&, const Series& piece) {
                                            if (piece.start == next) next = piece.end();
                                            sum += sum_of(piece.columns[Element::temperature]);
                                          });
  EXPECT_EQ(next, start + count);
  EXPECT_EQ(sum, 15.0 * count);
  EXPECT_EQ(rest.stations.at(0).latitude, 35.5);
  EXPECT_FALSE(rest.stations.at(0).series);
}

}  // namespace
}  // namespace sunmesh::test
