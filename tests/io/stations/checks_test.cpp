#include <fmt/format.h>

#include "base/log.hpp"
#include "host/limits.hpp"
#include "tests/io/stations/reading.hpp"

namespace sunmesh::test {
namespace {

std::string one_value(const std::string& columns, const std::string& cells) {
  return "station_id,name,latitude,longitude," + columns + "\n1,Sapporo,43.06,141.33," + cells +
         "\n";
}

float month_value(const std::string& column, const std::string& cells, Element element) {
  return read_text(one_value("month," + column, cells))
      .stations.at(0)
      .monthly.at(0)
      .readings[element]
      .value;
}

TEST(Checks, ImpossibleValuesNameFileLineAndCause) {
  const std::string noon = "2022-06-21T12:00+09:00,";
  const std::vector<std::array<std::string, 3>> cases = {
      {"month,sunshine_h", "1,912",
       "sunshine_h is 912 for station 1 (Sapporo) in January, but the sun is up for only 290 h"},
      {"month,global_kwh_m2_day", "1,6", "global_mj_m2_day is 21.6"},
      {"month,global_mj_m2_day", "1,-1", "global_mj_m2_day is -1"},
      {"month,global_mj_m2_day,diffuse_mj_m2_day", "1,5,6", "diffuse_mj_m2_day is 6"},
      {"month,cloud_tenths", "1,80", "cloud_tenths is 80"},
      {"month,snow10_days", "2,29.5", "snow10_days is 29.5"},
      {"month,temperature_c", "1,270", "temperature_c is 270"},
      {"month,sunshine_h", "13,100", "month \"13\" is not"},
      {"month,sunshine_h", "1,1O0", "sunshine_h is \"1O0\", which is not a number"},
      {"month,sunshine_h", "1,100,5", "the row has 7 cells"},
      {"month,sunshine_h,sunshine_flag", "1,100,good", "sunshine_flag is \"good\""},
      {"date,sunshine_h", "2023-02-29,5", "date \"2023-02-29\" is not a real date"},
      {"date,sunshine_h", "2023-12-21,9.5", "sunshine_h is 9.5"},
      {"time_end,global_w_m2", noon + "2100", "global_w_m2 is 2100"},
      {"time_end,dni_w_m2", noon + "1400", "dni_w_m2 is 1400"},
      {"time_end,global_w_m2", noon + "-5", "global_w_m2 is -5"},
      {"time_end,sunshine_h", noon + "1.2", "sunshine_h is 1.2"},
      {"time_end,global_w_m2", "2022-06-21T01:00+09:00,101", "global_w_m2 is 101"}};
  for (const auto& [columns, cells, message] : cases)
    EXPECT_THAT(error_of(one_value(columns, cells)), HasSubstr("t.csv:2: " + message));
  EXPECT_THAT(error_of("id,lat,lon,month,sunshine_h\n1,141.33,43.06,1,90\n"),
              AllOf(HasSubstr("t.csv:2: "), HasSubstr("swapped")));
}

TEST(Checks, RealFilesMayBendTheLimits) {
  EXPECT_EQ(month_value("snow10_days", "2,28.3", Element::snow10_days), 28);
  EXPECT_NEAR(month_value("sunshine_h", "1,292", Element::sunshine), 290, 0.6);
  const auto hour = [](const std::string& column, const std::string& cells, Element element) {
    return read_text(one_value("time_end," + column, cells))
        .stations.at(0)
        .series->columns[element]
        .at(0);
  };
  EXPECT_EQ(hour("global_w_m2", "2022-06-21T01:00+09:00,-3", Element::global), 0);
  EXPECT_EQ(hour("global_w_m2", "2022-06-21T01:00+09:00,20", Element::global), 20);
  EXPECT_EQ(hour("sunshine_h", "2022-06-21T12:00+09:00,1.1", Element::sunshine), 1);
  EXPECT_EQ(error_of("id,lat,lon,month,global_mj_m2_day,sunshine_h\n1,78.2,15.5,12,0,0\n1,78.2,15."
                     "5,6,22,700\n"),
            "no error");
}

TEST(Checks, BsrnLimits) {
  EXPECT_DOUBLE_EQ(bsrn_limit(Element::global, 1367, 1), 2150.5);
  EXPECT_DOUBLE_EQ(bsrn_limit(Element::diffuse, 1367, -0.2), 50);
  EXPECT_DOUBLE_EQ(bsrn_limit(Element::dni, 1367, 1, BsrnLevel::extremely_rare), 1308.65);
}

TEST(Checks, BlundersShowInTheWholeSeries) {
  const std::string clean = make_sample("hourly_table", 4).files[0].text;
  ASSERT_EQ(error_of(clean), "no error");
  EXPECT_THAT(error_of(replaced(clean, "global_mj_m2", "global_kwh_m2")),
              AllOf(HasSubstr("extraterrestrial"), HasSubstr("unit")));
  EXPECT_THAT(error_of(replaced(clean, "+09:00", "Z")),
              AllOf(HasSubstr("daylight at night"), HasSubstr("9 h earlier"),
                    HasSubstr("stations.utc_offset")));
  EXPECT_THAT(error_of(replaced(clean, "time_end", "time_start")),
              AllOf(HasSubstr("lopsided about noon"), HasSubstr("1 h earlier")));
  EXPECT_THAT(error_of(replaced(replaced(clean, "+09:00", "+12:00"), "global_mj_m2", "x")),
              AllOf(HasSubstr("sunshine"), HasSubstr("later")));

  std::string months = "id,lat,lon,month,global_mj_m2_day\n";
  for (int month = 1; month <= 12; ++month) months += fmt::format("1,35,139,{},3.6\n", month);
  clear_warnings();
  read_text(months);
  EXPECT_THAT(warnings(), testing::Contains(HasSubstr("kWh")));
}

TEST(Checks, SkippingListsEachBadValueAndKeepsTheRest) {
  const std::string text =
      "id,lat,lon,month,sunshine_h,temperature_c\n1,43,141,1,912,-3\n1,43,141,2,oops,-2\n1,43,141,"
      "3,150,1\n"
      "1,43,141,4,170,7\n1,43,141,4,180,7\n2,141,43,1,90,0\n";
  const StationSet set = read_text(text, {"stations.on_error=skip"});
  EXPECT_THAT(set.skipped_values,
              testing::UnorderedElementsAre(HasSubstr("t.csv:2:"), HasSubstr("t.csv:3:"),
                                            HasSubstr("t.csv:6:"), HasSubstr("t.csv:7:")));
  ASSERT_EQ(set.stations.size(), 1U);
  const std::vector<MonthlyRecord>& months = set.stations[0].monthly;
  for (const int month : {0, 1, 3})
    EXPECT_TRUE(is_missing(months.at(month).readings[Element::sunshine].value));
  EXPECT_EQ(months[0].readings[Element::temperature].value, -3);
  EXPECT_EQ(months[2].readings[Element::sunshine].value, 150);
  EXPECT_EQ(set.left_out.at(0).id, "2");
}

TEST(Checks, ExcludedStationsAndRawValuesAreNotJudged) {
  const std::string text = "id,lat,lon,month,sunshine_h\n1,43,141,1,912\n2,43,142,1,90\n3,,,1,90\n";
  const StationSet set = read_text(text, {"stations.exclude=1"});
  ASSERT_EQ(set.stations.size(), 1U);
  EXPECT_THAT(set.left_out.at(0).reason, HasSubstr("stations.exclude"));
  EXPECT_THAT(set.left_out.at(1).reason, HasSubstr("no position"));
  EXPECT_THAT(error_of(text, {"stations.exclude=1,2,3"}), HasSubstr("no usable station"));
  const TempDir folder;
  EXPECT_EQ(read_paths({folder.write("t.csv", text)}, {}, ReadScope::raw)
                .stations[0]
                .monthly[0]
                .readings[Element::sunshine]
                .value,
            912);
}

TEST(Checks, LimitsAreStated) {
  EXPECT_THAT(error_of(one_value("month,sunshine_h", "1," + std::string(1 << 21, '1'))),
              HasSubstr("t.csv:2: the line is longer than the limit"));
  EXPECT_THAT(error_of("id,lat,lon,time_end,temperature_c\n1,35,139,1900-01-01T00:00:00Z,1\n1,35,"
                       "139,1900-01-01T00:00:01Z,1\n1,35,139,2100-01-01T00:00:00Z,1\n"),
              HasSubstr("limit on the length of a series"));
  std::string many = "id,lat,lon\n";
  for (int station = 0; station <= 200'000; ++station)
    many.append(std::to_string(station)).append(",1,1\n");
  EXPECT_THAT(error_of(many), HasSubstr("more stations than the limit"));
}

const std::string download_head =
    "ダウンロードした時刻：2024/01/05 10:00:00\n\n,,,山田,山田,山田,川口,川口,川口\n"
    "年,月,日,日照時間(時間),日照時間(時間),日照時間(時間),平均雲量(10分比),平均雲量(10分比),"
    "平均雲量(10分比)\n"
    ",,,,品質情報,均質番号,,品質情報,均質番号\n";
const SampleFile jma_places = {
    "places.csv", "id,name,lat,lon\n1,山田,39.45,141.95\n2,川口,35.8,139.7\n3,山田,33.6,130.7\n"};

TEST(Jma, QualityFlagsHomogeneityAndNamesakes) {
  const SampleFile days = {
      "data.csv", download_head +
                      "2021,3,1,5.5,8,1,0+,8,1\n2021,3,2,4.0,5,1,10-,8,1\n2021,3,3,1.0,4,1,3,2,1\n"
                      "2021,3,4,0,1,1,,0,1\n2021,3,5,7.5,8,2,4,8,1\n"};
  EXPECT_THAT(input_error_of([&] { read_files({days, jma_places}); }),
              AllOf(HasSubstr("several stations are named 山田"), HasSubstr("stations.prefer")));
  EXPECT_THAT(input_error_of([&] { read_files({days}); }), HasSubstr("ame_master.csv"));
  clear_warnings();
  const StationSet set = read_files({days, jma_places}, {"stations.prefer=3"});
  ASSERT_EQ(set.stations.size(), 2U);
  const auto missing = testing::IsNan();
  EXPECT_THAT(set.stations[0].daily->columns[Element::cloud].values,
              testing::ElementsAre(0, 10, missing, missing, 4));
  EXPECT_EQ(set.stations[1].latitude, 33.6);
  EXPECT_THAT(set.stations[1].daily->columns[Element::sunshine].values,
              testing::ElementsAre(5.5, 4, missing, missing, 7.5));
  EXPECT_THAT(warnings(),
              testing::ElementsAre(HasSubstr(
                  "data.csv:10: the homogeneity number of sunshine at 山田 changes from 1 to 2")));
}

TEST(Jma, AnOfficeInBothArchivesIsOneStation) {
  StationSample sample = make_sample("jma_normals", 1);
  const std::string& id = sample.station.id;
  const auto row = [](const std::string& start, const std::string& cell) {
    return start + replaced(std::string(13, '*'), "*", cell) + "\n";
  };
  sample.files.push_back({"nml_amd_m_99001.csv", row("21,99001,3500,30,1991,2020", ",1000,8") +
                                                     row("21,99001,5100,30,1991,2020", ",25,8")});
  sample.files.push_back({"amedas_station_index.csv", replaced(sample.files[1].text, id, "99001")});
  sample.files.push_back(
      {"nml_sfc_d_" + id + ".csv", row("15," + id + ",3500,30,1991,2020,1", ",50,8")});
  const StationSet set = read_files(sample.files);
  ASSERT_EQ(set.stations.size(), 1U);
  const MonthlyRecord& january = set.stations[0].monthly.at(0);
  EXPECT_EQ(set.stations[0].id, id);
  EXPECT_EQ(january.readings[Element::sunshine].value,
            sample.station.monthly[0].readings[Element::sunshine].value);
  EXPECT_EQ(january.readings[Element::snow10_days].value, 2.5);
  EXPECT_EQ(january.last_year, 2020);
}

TEST(Nedo, WorldMetPositionsAndSharedNumbers) {
  const StationSample sample = make_sample("world_met", 1);
  const std::string& text = sample.files[0].text;
  const std::string rows = text.substr(text.find('\n'));
  for (const char* position :
       {"18081 178301", "18 08 1 178 30 1", "18 81 178301", "18081,178301"}) {
    const Station station =
        read_files({{"WRDC.txt", sample.station.id + ",FIJI,SUVA," + position + ",9" + rows}})
            .stations.at(0);
    EXPECT_DOUBLE_EQ(station.latitude, -(18 + 8 / 60.0)) << position;
    EXPECT_DOUBLE_EQ(station.longitude, -178.5) << position;
  }
  const StationSet both = read_files({sample.files[0], {"WRDC.txt", text}});
  EXPECT_EQ(both.stations.at(1).id, sample.station.id + "-WRDC");
}

TEST(Nedo, MetpvAsiaNeedsItsZoneAndMarksGapsWithNine) {
  StationSample sample = make_sample("metpv_asia", 1);
  EXPECT_THAT(input_error_of([&] { read_files(sample.files); }), HasSubstr("stations.utc_offset"));
  std::string& text = sample.files[0].text;
  text[text.find("\n00005") + 20] = '9';
  const Column temperature =
      read_files(sample.files, sample.settings).stations[0].series->columns[Element::temperature];
  EXPECT_EQ(temperature.flag(0), Flag::missing);
  EXPECT_EQ(temperature.flag(1), Flag::observed);
  text.resize(text.rfind('\n', text.size() - 2) + 1);
  EXPECT_THAT(input_error_of([&] { read_files(sample.files, sample.settings); }),
              HasSubstr("no line has element 9 for 31 December"));
}

TEST(Epw, MonthsOfSeveralYearsAreATypicalYear) {
  std::string text = replaced(make_sample("epw", 1).files[0].text, "2021,1,4,", "1995,1,4,");
  const Series series = *read_files({{"a.epw", text}}).stations.at(0).series;
  EXPECT_TRUE(series.typical);
  EXPECT_EQ(series.start, to_unix_time({typical_year}, 9 * seconds_per_hour));
  text.resize(text.find("2021,1,3,"));
  EXPECT_THAT(input_error_of([&] { read_files({{"a.epw", text}}); }),
              HasSubstr("before the end of DATA PERIODS"));
}

}  // namespace
}  // namespace sunmesh::test
