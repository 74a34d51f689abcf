// Tables as data loggers and weather services write them.

#include <fmt/format.h>

#include "tests/io/stations/reading.hpp"
#include "tests/support/csv.hpp"

namespace sunmesh::test {
namespace {

const Texts in_london = {"stations.latitude=51.5", "stations.longitude=0", "stations.utc_offset=0",
                         "stations.time_label=end"};
const UnixTime first_of_june = to_unix_time({2022, 6, 1}, 0);

Series series_in(const std::string& text, const std::string& columns = "") {
  Texts keys = in_london;
  if (!columns.empty()) keys.push_back("stations.columns=" + columns);
  return *read_text(text, keys).stations.at(0).series;
}

Outcome stations(const std::string& command, const std::string& text, const Texts& more = {}) {
  const TempDir folder;
  Texts words = {"stations", command, folder.write("t.csv", text)};
  for (const std::string& key : in_london) words.insert(words.end(), {"--set", key});
  for (const std::string& key : more) words.insert(words.end(), {"--set", key});
  return run_sunmesh(words);
}

/// Rows of one value, `step_s` apart after `time`, which moves on to the last.
std::string rows_after(UnixTime& time, int count, int step_s, double value) {
  std::string rows;
  for (int row = 0; row < count; ++row)
    rows += fmt::format("{},{}\n", to_iso8601(time += step_s, 0), value);
  return rows;
}

TEST(LoggerTable, AStepThatChangesIsRefusedForAmountsAndNamedForMeans) {
  for (const int later_step_s : {300, 1200}) {
    UnixTime time = first_of_june;
    std::string rows = rows_after(time, 288, 600, 0.2);
    rows += rows_after(time, 36, later_step_s, 0.2);
    for (const auto& [command, column] : {std::pair{"convert", "global_kj_m2"},
                                          {"aggregate", "global_kj_m2"},
                                          {"aggregate", "precipitation_mm"}}) {
      const Outcome sums = stations(command, fmt::format("time_end,{}\n{}", column, rows));
      EXPECT_EQ(sums.status, 2) << command;
      EXPECT_THAT(sums.err, AllOf(HasSubstr("t.csv:290: rows are"), HasSubstr("but mostly 10")));
    }
    const Outcome air = stations("aggregate", "time_end,temperature_c\n" + rows);
    EXPECT_EQ(air.status, 0);
    EXPECT_THAT(air.err, HasSubstr("t.csv:290: rows are"));
  }
}

TEST(LoggerTable, AGivenStepMakesGapsOfRowsFurtherApart) {
  UnixTime time = first_of_june;
  std::string rows = rows_after(time, 288, 600, 0.5);
  rows += rows_after(time, 36, 1200, 0.5);
  const Outcome rain =
      stations("convert", "time_end,precipitation_mm\n" + rows, {"stations.step_seconds=600"});
  EXPECT_EQ(rain.status, 0);
  EXPECT_EQ(Csv(rain.out).rows.size(), 288 + 2 * 36);
}

TEST(LoggerTable, AggregateWarnsOfAClockThatDoesNotFitTheSun) {
  const auto warnings_with_noon_at = [](int noon) {
    std::string text = "time_end,global_w_m2\n";
    for (int step = 0; step < 20 * 144; ++step) {
      const double height = 0.29 + 0.58 * std::cos(((step + 0.5) / 6 - noon) * M_PI / 12);
      text += fmt::format("{},{:.1f}\n", to_iso8601(first_of_june + 600 * (step + 1), 0),
                          900 * std::max(height, 0.0));
    }
    return stations("aggregate", text).err;
  };
  EXPECT_THAT(warnings_with_noon_at(18), HasSubstr("fits the sun 6 h earlier"));
  EXPECT_THAT(warnings_with_noon_at(12), testing::Not(HasSubstr("fits the sun")));
}

TEST(LoggerTable, OtherWaysToWriteTheTimeGiveTheSameSteps) {
  const std::vector<std::array<const char*, 4>> tables = {
      {"date,hour,min", "2022-06-01,23,00", "2022-06-01,23,30", "2022-06-02,0,0"},
      {"date,hour", "2022-06-01,2300", "2022-06-01,2330", "2022-06-01,2400"},
      {"date,hour", "2022-06-01,2300 UTC", "2022-06-01,2330 UTC", "2022-06-02,0000 UTC"},
      {"year,DOY,time", "2022,152,23:00", "2022,152,23:30", "2022,153,0:00"},
      {"date,time", "2022/06/01,23:00", "2022/06/01,23:30", "2022/06/01,1900/1/1 0:00"},
      {"Time (UTC-6)", "2022-06-01 17:00", "2022-06-01 17:30", "2022-06-01 18:00"},
      {"\"Date Time, GMT+05:30\"", "2022-06-02 04:30", "2022-06-02 05:00", "2022-06-02 05:30"}};
  for (const auto& [header, first, second, third] : tables) {
    const Series series = series_in(
        fmt::format("{},temperature_c\n{},1\n{},2\n{},3\n", header, first, second, third));
    EXPECT_EQ(series.end(), first_of_june + seconds_per_day) << header;
    EXPECT_THAT(series.columns[Element::temperature].values, testing::ElementsAre(1, 2, 3))
        << header;
  }
}

TEST(LoggerTable, AMinimumBesideAMaximumIsNoMinute) {
  const Series series =
      series_in("date,hour,min,max,temperature_c\n2022-06-01,1,12,14,13\n2022-06-01,2,11,13,12\n");
  EXPECT_EQ(series.start, first_of_june);
}

TEST(LoggerTable, MidnightUnderTheDateThatItEndsIsNamed) {
  std::string text = "date,time_end,temperature_c\n";
  for (int hour = 0; hour < 48; ++hour)
    text += fmt::format("2022/06/0{},{}:00,{}\n", 1 + hour / 24, (hour + 1) % 24, hour % 30);
  EXPECT_THAT(stations("convert", text).err, HasSubstr("t.csv:25: the time goes back a day"));
}

TEST(LoggerTable, CampbellsAndKnmisHeadsAreRead) {
  const Series campbell = series_in(
      "\"TOA5\",\"Stn\",\"CR1000\"\nTIMESTAMP,RECORD,AirTC_Avg,WS\nTS,RN,Deg C,km/h\n,,Avg,Smp\n"
      "2022-06-01 00:01:00,0,20.5,36\n2022-06-01 00:02:00,1,21,18\n",
      "AirTC_Avg=temperature_c,WS=wind_speed_km_h");
  EXPECT_THAT(campbell.columns[Element::temperature].values, testing::ElementsAre(20.5, 21));
  EXPECT_THAT(campbell.columns[Element::wind_speed].values, testing::ElementsAre(10, 5));
  const Series knmi = series_in(
      "BRON: KNMI\n\nQ = Globale straling\n\n# STN,YYYYMMDD,   HH,    Q\n\n"
      "  260,20220601,   11,  180\n  260,20220601,   12,  216\n",
      "YYYYMMDD=date,HH=hour,Q=global_j_cm2");
  EXPECT_THAT(knmi.columns[Element::global].values, testing::ElementsAre(500, 600));
}

TEST(LoggerTable, APointThatMayGroupThousandsIsAskedAbout) {
  const std::string text = "date;global_wh_m2\n13.03.2022;931\n14.03.2022;2.400\n";
  EXPECT_THAT(error_of(text, in_london),
              AllOf(HasSubstr("t.csv:3"), HasSubstr("stations.decimal")));
  Texts keys = in_london;
  keys.emplace_back("stations.decimal=comma");
  EXPECT_FLOAT_EQ(read_text(text, keys).stations.at(0).daily->columns[Element::global].at(1), 100);
  const std::string decimals = "date;global_kwh_m2\n13.03.2022;1\n14.03.2022;2.400\n";
  EXPECT_FLOAT_EQ(
      read_text(decimals, in_london).stations.at(0).daily->columns[Element::global].at(1), 100);
}

TEST(LoggerTable, KilowattsTakenForWattsAreNamedInDaysAndHours) {
  std::string hours = "time_end,global_w_m2\n";
  for (int hour = 0; hour < 96; ++hour) {
    hours += fmt::format("{},{:.3f}\n", to_iso8601(first_of_june + 3600 * (hour + 1), 0),
                         std::max(0.26 + 0.52 * std::cos((hour - 11.5) * M_PI / 12), 0.0));
  }
  const std::string days = "date,global_wh_m2\n2022-06-01,6.1\n2022-06-02,5.2\n2022-06-03,7\n";
  for (const std::string& text : {hours, days})
    EXPECT_THAT(stations("list", text).err, HasSubstr("Is it in kW or kWh"));
}

TEST(LoggerTable, ASensorsHeightYieldsToTheElevationAndIsNamedWithoutOne) {
  const std::string both = "lat,lon,Height [m],elevation_ft,month,sunshine_h\n35,139,2,100,1,90\n";
  EXPECT_EQ(read_text(both).stations.at(0).elevation_m, 30.48);
  EXPECT_THAT(stations("list", "Height [m],month,sunshine_h\n2,1,90\n").err,
              HasSubstr("\"Height [m]\" is taken as the height above the sea"));
}

TEST(LoggerTable, SamsUnitsAndGroupedThousandsAreHeeded) {
  const Series series =
      *read_text(
           "Source,Latitude,Longitude,Time Zone\nmine,51.5,0,0\n"
           "Year,Month,Day,Hour,GHI (W/m2),DNI,Temperature,Wind Speed [km/h]\n,,,,,Wh/m2,F,\n"
           "2022,6,1,11,900,\"1,013\",50.0,36\n2022,6,1,12,890,990,68.0,18\n")
           .stations.at(0)
           .series;
  EXPECT_EQ(series.columns[Element::global].at(0), 900);
  EXPECT_EQ(series.columns[Element::dni].at(0), 1013);
  EXPECT_FLOAT_EQ(series.columns[Element::temperature].at(1), 20);
  EXPECT_FLOAT_EQ(series.columns[Element::wind_speed].at(0), 10);
}

TEST(LoggerTable, JmasEmptyCellIsZeroAtNightAndMissingAtNoon) {
  const Texts in_tokyo = {"stations.latitude=35.7", "stations.longitude=139.7"};
  const std::string head = ",東京,東京\n年月日時,日射量(MJ/㎡),日射量(MJ/㎡)\n,,品質情報\n";
  const std::string rows = "2022/6/1 1:00:00,,8\n2022/6/1 12:00:00,,8\n2022/6/1 13:00:00,1.8,8\n";
  const Column global =
      read_text(head + rows, in_tokyo).stations.at(0).series->columns[Element::global];
  EXPECT_EQ(global.at(0), 0);
  EXPECT_TRUE(is_missing(global.at(11)));
  EXPECT_THAT(
      error_of(",府中,府中\n年月日,日照時間(時間),日照時間(時間)\n2022/6/1,3,4\n", in_tokyo),
      HasSubstr("two stations of one name"));
}

TEST(LoggerTable, MonthsMayBeDatedByTheirLastDay) {
  const Station station =
      read_text("date,sunshine_h\n2020-01-31,60\n2020-02-29,80\n2020-03-31,110\n", in_london)
          .stations.at(0);
  ASSERT_EQ(station.monthly.size(), 3);
  EXPECT_EQ(station.monthly[1].month, 2);
  EXPECT_EQ(station.monthly[1].readings[Element::sunshine].value, 80);
}

TEST(LoggerTable, ColumnsThatOnlyRepeatAnotherAreNotTakenForIt) {
  const Series table = series_in(
      "time_end_utc,Time (UTC+9),wind_speed_km_h,wind_speed_m_s\n"
      "2022-06-01 01:00,2022-06-01 10:00,11,3\n2022-06-01 02:00,2022-06-01 11:00,14,4\n");
  EXPECT_EQ(table.start, first_of_june);
  EXPECT_THAT(table.columns[Element::wind_speed].values, testing::ElementsAre(3, 4));
  const Series sam = *read_text(
                          "Source,Latitude,Longitude,Time Zone\nmine,51.5,0,0\n"
                          "Year,Month,Day,Hour,GHI (clear sky),GHI (W/m2)\n"
                          "2022,6,1,11,900,400\n2022,6,1,12,890,300\n")
                          .stations.at(0)
                          .series;
  EXPECT_EQ(sam.columns[Element::global].at(0), 400);
}

}  // namespace
}  // namespace sunmesh::test
