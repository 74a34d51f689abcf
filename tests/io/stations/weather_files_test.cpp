// Clocks, nominal years, faulty columns and headers of hourly files, on a made-up sky whose
// mornings equal its afternoons. Expected values are that sky's own.

#include <fmt/format.h>

#include <functional>

#include "base/log.hpp"
#include "kernels/physics/ephemeris.hpp"
#include "tests/io/stations/reading.hpp"
#include "tests/support/csv.hpp"

namespace sunmesh::test {
namespace {

using enum Element;
using testing::ElementsAre;
using testing::IsEmpty;

struct Light {
  double global = 0, dni = 0, diffuse = 0;
};

struct Sky {
  double latitude = 41;
  double longitude = 14;
  double clear = 1;

  double height(UnixTime time) const {
    const SunPosition sun = sun_position(static_cast<double>(time));
    return std::max(frame_at(latitude, longitude).up(sun.direction), 0.0);
  }
  Light at(UnixTime time) const {
    const double up = height(time);
    const double sunny = clear * std::array{1.0, 0.9, 0.3, 0.05, 0.7}[time / seconds_per_day % 5];
    const double beam = up > 0 ? sunny * 1150 * std::exp(-0.2 / up) : 0;
    const double scattered = (260 - 140 * sunny) * std::pow(up, 0.8);
    return {beam * up + scattered, beam, scattered};
  }
  Light hour_before(UnixTime end) const {
    Light mean;
    for (const int back_s : {600, 1800, 3000}) {
      const Light part = at(end - back_s);
      mean = {mean.global + part.global / 3, mean.dni + part.dni / 3,
              mean.diffuse + part.diffuse / 3};
    }
    return mean;
  }
};

/// An EPW file of station 7, in UTC+1.
struct Epw {
  Sky sky;
  int year = 2011;
  int days = 31;
  std::string last_day = "1/31";
  std::string location = "Made up,7,41,14,1,40";
  std::string comment;
  std::function<Light(UnixTime end)> light;

  SampleFile file(const std::string& name = "a.epw") const {
    std::string text =
        fmt::format("LOCATION,Town,-,XXX,{}\nCOMMENTS 2,{}\nDATA PERIODS,1,1,Data,Sunday,1/1,{}\n",
                    location, comment, last_day);
    for (int hour = 0; hour < days * 24; ++hour) {
      const UnixTime start = to_unix_time({year, 1, 1, hour}, seconds_per_hour);
      const UnixTime end = start + seconds_per_hour;
      const DateTime date = to_date_time(start, seconds_per_hour);
      const Light value = light ? light(end) : sky.hour_before(end);
      text += fmt::format(
          "{},{},{},{},60,?,12,6,66,101000,9999,9999,300,{:.0f},{:.0f},{:.0f},0,0,0,0,180,2,5,4,"
          "20,77777,9,999999999,10,0.1,0,88,0.2,0,1\n",
          date.year, date.month, date.day, date.hour + 1, value.global, value.dni, value.diffuse);
    }
    return {name, text};
  }
};

Epw with_light(std::function<Light(UnixTime)> light) {
  return {.light = std::move(light)};
}

/// Forgets earlier warnings.
Series series_of(const SampleFile& file, const Texts& assignments = {}) {
  clear_warnings();
  return *read_files({file}, assignments).stations.at(0).series;
}

const UnixTime new_year = to_unix_time({2011}, seconds_per_hour);

/// The month's kWh/m2/day on the ground and on the east and west walls.
std::vector<double> walls_of(const SampleFile& file, const std::string& setting = "") {
  const TempDir folder;
  Texts arguments = {"site",
                     "--stations",
                     folder.write(file.name, file.text),
                     "--at",
                     "41,14",
                     "--plane",
                     "E=90,90",
                     "W=90,270",
                     "--set",
                     "model.albedo=0.2"};
  if (!setting.empty()) arguments.insert(arguments.end(), {"--set", setting});
  const Outcome outcome = run_sunmesh(arguments);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  const Csv table(outcome.out);
  std::vector<double> values;
  for (const char* row : {"ghi", "plane_E", "plane_W"})
    values.push_back(table.number(table.find({row}), "jan"));
  return values;
}

void expect_as_control(const std::vector<double>& values) {
  static const std::vector<double> control = walls_of(Epw().file());
  EXPECT_NEAR(values[0] / control[0], 1, 0.005);
  // The sky is even about noon. Half an hour on the clock parts the walls by over 40 %.
  EXPECT_NEAR(values[1] / values[2], 1, 0.02);
  EXPECT_NEAR((values[1] + values[2]) / (control[1] + control[2]), 1, 0.025);
}

TEST(Clocks, AShiftIsNamedAndTheKeyAppliesIt) {
  const Sky sky;
  const std::vector<std::tuple<Epw, std::string, int>> cases = {
      {with_light([&](UnixTime end) { return sky.hour_before(end - 1800); }), "30 min earlier",
       -30},
      {with_light([&](UnixTime end) { return sky.hour_before(end + 2400); }), "40 min later", 40},
      {with_light([&](UnixTime end) { return sky.at(end); }), "30 min later", 30}};
  for (const auto& [epw, words, minutes] : cases) {
    SCOPED_TRACE(words);
    const SampleFile file = epw.file();
    const std::string error = input_error_of([&] { series_of(file); });
    EXPECT_THAT(warnings().empty() ? error : warnings().front(),
                AllOf(HasSubstr(words),
                      HasSubstr(fmt::format("stations.clock_shift = \"7={:+}\"", minutes))));
    const std::string setting = fmt::format("stations.clock_shift=7={:+}", minutes);
    EXPECT_EQ(series_of(file, {setting}).start, new_year + 60 * minutes);
    EXPECT_THAT(warnings(), IsEmpty());
    EXPECT_EQ(series_of(file, {"stations.clock_shift=auto"}).start, new_year + 60 * minutes);
    expect_as_control(walls_of(file, setting));
  }
  EXPECT_EQ(series_of(Epw().file(), {"stations.clock_shift=8=30"}).start, new_year);
  EXPECT_THAT(warnings(), ElementsAre(HasSubstr("clock_shift names 8")));
  EXPECT_THAT(input_error_of([] { series_of(Epw().file(), {"stations.clock_shift=7=0.5"}); }),
              HasSubstr("whole minutes"));
}

TEST(Clocks, NeitherAProducersWrongSunNorAfternoonCloudIsAShift) {
  const Sky sky;
  const Epw decoy = with_light([&](UnixTime end) {
    Light light = sky.hour_before(end);
    const double up = sky.height(end);
    light.dni = up > 0.1 ? std::min((light.global - light.diffuse) / up, 1000.0) : 0;
    return light;
  });
  const Epw cloudy = with_light([&](UnixTime end) {
    const Light light = sky.hour_before(end);
    const bool afternoon = end % seconds_per_day > 11 * seconds_per_hour;
    return afternoon ? Light{light.diffuse, 0, light.diffuse} : light;
  });
  for (const Epw& epw : {decoy, cloudy}) {
    EXPECT_EQ(series_of(epw.file(), {"stations.clock_shift=auto"}).start, new_year);
    EXPECT_THAT(warnings(), IsEmpty());
  }
}

TEST(Clocks, SettingsReplaceAWeatherFilesZoneAndLabel) {
  const SampleFile file =
      with_light([](UnixTime end) { return Sky().hour_before(end + 3600); }).file();
  EXPECT_THAT(input_error_of([&] { series_of(file); }), HasSubstr("1 h later"));
  for (const char* setting : {"stations.utc_offset=0", "stations.time_label=start"}) {
    EXPECT_EQ(series_of(file, {setting}).start, new_year + seconds_per_hour) << setting;
    EXPECT_THAT(warnings(), IsEmpty());
  }
  const SampleFile table = {"t.csv", "id,lat,lon,time,temperature_c\nt,35,139,2011-01-01 9:00,1\n"};
  const StationSet mixed =
      read_files({Epw().file(), table}, {"stations.utc_offset=9", "stations.time_label=start"});
  EXPECT_EQ(mixed.stations.at(0).series->start, new_year) << "the keys are meant for the table";
}

TEST(Clocks, PvgisDeclaresTheOffsetOfItsEpw) {
  for (const int zone_s : {seconds_per_hour, 0}) {  // hours counted in UTC, or in the stated zone
    Epw epw = with_light([&](UnixTime end) { return Sky().at(end + zone_s - 3000); });
    epw.comment = "Irradiance Time Offset (h):-0.8333";
    EXPECT_EQ(series_of(epw.file()).start, new_year + zone_s - 1200);
    EXPECT_THAT(warnings(), IsEmpty());
  }
}

TEST(Clocks, SummerTimeIsNamedAndAZoneNameTakesItOut) {
  const Sky munich{48, 11};
  const UnixTime start = to_unix_time({2021}, seconds_per_hour);
  std::string text = "id,lat,lon,time_end,global_w_m2\n";
  std::vector<float> written;
  for (UnixTime end = start + 3600; written.size() < 8760; end += 3600) {
    const bool summer =
        end >= to_unix_time({2021, 3, 28, 1}, 0) && end < to_unix_time({2021, 10, 31, 1}, 0);
    written.push_back(std::round(static_cast<float>(munich.hour_before(end).global)));
    text += fmt::format("D,48,11,{},{}\n", to_iso8601(end, summer ? 7200 : 3600).substr(0, 16),
                        written.back());
  }
  const SampleFile file = {"t.csv", text};
  for (const char* offset : {"stations.utc_offset=1", "stations.utc_offset=2"}) {
    const std::string error = input_error_of([&] { series_of(file, {offset}); });
    EXPECT_THAT(warnings().empty() ? error : warnings().front(), HasSubstr("keeps summer time"));
  }
  const Series zoned = series_of(file, {"stations.utc_offset=europe/berlin"});
  EXPECT_THAT(warnings(), IsEmpty());
  EXPECT_EQ(zoned.start, start);
  EXPECT_EQ(zoned.utc_offset_s, seconds_per_hour);
  EXPECT_TRUE(zoned.columns[global].values == written);
  const SampleFile places = {"p.csv", "id,lat,lon,utc_offset\nD,48,11,Europe/Berlin\n"};
  EXPECT_TRUE(read_files({file, places}).stations.at(0).series->columns[global].values == written);

  const Series moved = series_of(file, {"stations.utc_offset=1", "stations.clock_shift=auto"});
  EXPECT_THAT(warnings(), ElementsAre(HasSubstr("1 h earlier from 2021-03-28 to 2021-10-30")));
  for (std::size_t noon = 12; noon < written.size(); noon += 24) {
    ASSERT_EQ(moved.columns[global].at(noon + (start - moved.start) / 3600), written[noon]) << noon;
  }
  EXPECT_THAT(error_of(text, {"stations.utc_offset=Europe/Munich"}), HasSubstr("zone's name"));
}

TEST(NominalYears, SingleYearsThatNoOtherSharesAreTypical) {
  const SampleFile a = Epw{.year = 1993, .days = 365, .last_day = "12/31"}.file();
  const SampleFile b = Epw{{46, 12, 0.4}, 2008, 366, "12/31", "Made up,8,46,12,1,40"}.file("b.epw");
  const Series alone = series_of(a);
  EXPECT_FALSE(alone.typical);
  const StationSet both = read_files({a, b});
  for (const Station& station : both.stations) {
    EXPECT_TRUE(station.series->typical);
    EXPECT_EQ(station.series->start, to_unix_time({typical_year}, seconds_per_hour));
    EXPECT_EQ(station.series->columns[global].values.size(), 8760U);
  }
  EXPECT_TRUE(both.stations[0].series->columns[global].values == alone.columns[global].values);
  const UnixTime march_noon = to_unix_time({2008, 3, 1, 12}, seconds_per_hour);
  const Sky dull{46, 12, 0.4};
  EXPECT_NEAR(both.stations[1].series->columns[global].at(59 * 24 + 11),
              dull.hour_before(march_noon).global, 0.5);
  EXPECT_TRUE(series_of({"c.epw", replaced(a.text, "Made up", "SWEC")}).typical);
}

/// The made-up sky with a change to each hour.
Epw changed(const std::function<void(Light&, int hour)>& change) {
  return with_light([change](UnixTime end) {
    Light light = Sky().hour_before(end);
    change(light, static_cast<int>((end - new_year) / seconds_per_hour) - 1);
    return light;
  });
}

TEST(FaultyColumns, ZeroedColumnsAreMissing) {
  const SampleFile no_global = changed([](Light& light, int) { light.global = 0; }).file();
  EXPECT_TRUE(series_of(no_global).columns[global].empty());
  EXPECT_THAT(warnings(),
              ElementsAre(HasSubstr("global irradiance at station 7 (Town) stays at 0")));
  expect_as_control(walls_of(no_global));

  const Series no_parts =
      series_of(changed([](Light& light, int) { light.dni = light.diffuse = 0; }).file());
  EXPECT_TRUE(no_parts.columns[dni].empty());
  EXPECT_TRUE(no_parts.columns[diffuse].empty());
  EXPECT_FALSE(no_parts.columns[global].empty());
}

TEST(FaultyColumns, AStuckSensorIsMissing) {
  const Series series = series_of(changed([](Light& light, int hour) {
                                    if (hour / 24 >= 5 && hour / 24 < 19 && light.global > 0)
                                      light.global = 95;
                                  }).file());
  EXPECT_THAT(warnings(), ElementsAre(HasSubstr("stays at 95 W/m2 from 2011-01-06")));
  for (std::size_t day = 0; day < 31; ++day)
    EXPECT_EQ(is_missing(series.columns[global].at(24 * day + 12)), day >= 5 && day < 19) << day;
}

TEST(FaultyColumns, NightDniAndAFailedClosureAreNamed) {
  const SampleFile night = changed([](Light& light, int hour) {
                             if (hour % 24 > 16) light.dni = 300;
                           }).file();
  EXPECT_TRUE(series_of(night).columns[dni].empty());
  EXPECT_THAT(warnings(), ElementsAre(HasSubstr("above zero at night")));
  expect_as_control(walls_of(night));

  series_of(changed([](Light& light, int hour) { light.global *= hour < 120 ? 0.85 : 1; }).file());
  EXPECT_THAT(warnings(), ElementsAre(AllOf(HasSubstr("does not close"), HasSubstr("on 5 days"))));
}

TEST(Epw, HeadersAsProducersWriteThem) {
  for (const char* location : {"Made up,7,41,14,1,40,Cfa", "more,Made up,7,41,14,1,40"}) {
    const Station station = read_files({Epw{.location = location}.file()}).stations.at(0);
    EXPECT_EQ(station.id, "7") << location;
    EXPECT_EQ(station.latitude, 41);
    EXPECT_EQ(station.elevation_m, 40);
    EXPECT_EQ(station.series->start, new_year);
    EXPECT_EQ(station.series->columns[relative_humidity].at(0), 66);
    EXPECT_EQ(station.series->columns[pressure].at(0), 1010);
    EXPECT_EQ(station.series->columns[infrared].at(0), 300);
    EXPECT_EQ(station.series->columns[opaque_cloud].at(0), 4);
  }
  EXPECT_EQ(series_of(Epw{.location = "MN8,999,41,81.5,5,5,49"}.file()).utc_offset_s, 19800);
  EXPECT_EQ(series_of(Epw{.days = 10, .last_day = "01/11"}.file()).size, 240U);
  EXPECT_THAT(warnings(), ElementsAre(HasSubstr("DATA PERIODS ends on 11 January")));
  EXPECT_THAT(input_error_of([] { series_of(Epw{.days = 10, .last_day = "1/12"}.file()); }),
              HasSubstr("cut short"));
}

TEST(Pvgis, ATypicalYearHoldsInstantsAtItsDeclaredOffset) {
  const std::string csv =
      "Latitude (decimal degrees): 41.000\nLongitude (decimal degrees): 14.000\n"
      "Elevation (m): 40.0\nIrradiance Time Offset (h): 0.2\nmonth,year\n1,2018\n"
      "time(UTC),T2m,G(h),Gb(n),Gd(h),SP,note\n20180101:1000,2,300,500,100,99870,checked\n"
      "20180101:1100,3,320,510,105,99800,\n\nG(h): Global irradiance (W/m2)\n";
  const std::string json =
      R"j({"inputs":{"location":{"latitude":41,"longitude":14,"irradiance_time_offset":0.2}},
          "outputs":{"tmy_hourly":[{"time(UTC)":"20180101:1000","G(h)":300,"Gb(n)":500,"SP":99870},
                     {"time(UTC)":"20180101:1100","G(h)":320,"Gb(n)":510,"SP":99800}]}})j";
  for (const SampleFile& file : {SampleFile{"p.csv", csv}, SampleFile{"p.json", json}}) {
    const Series series = series_of(file, {"stations.utc_offset=1"});
    EXPECT_TRUE(series.typical);
    EXPECT_EQ(series.start, to_unix_time({typical_year, 1, 1, 9, 42}, 0));
    EXPECT_THAT(series.columns[dni].values, ElementsAre(500, 510));
    EXPECT_THAT(series.columns[pressure].values, ElementsAre(998.7F, 998));
    EXPECT_THAT(warnings(), ElementsAre(HasSubstr("cut short")));
  }
}

TEST(Pvgis, ATiltedPlaneIsNotGlobal) {
  const SampleFile level = make_sample("pvgis_csv", 1).files[0];
  const Series series = series_of({level.name, replaced(level.text, "Slope: 0", "Slope: 30")});
  EXPECT_TRUE(series.columns[global].empty());
  EXPECT_THAT(warnings(), ElementsAre(HasSubstr("slope of 0")));
  EXPECT_EQ(series.extras.at("tilted_w_m2").values, series_of(level).columns[global].values);
}

TEST(SamAndSolarAnywhere, LabelsAndYears) {
  const Series sam = series_of(
      {"s.csv",
       "Source,Location ID,Latitude,Longitude,Time Zone\nTMY3,5,41,14,1\n"
       "Year,Month,Day,Hour,GHI,Tdry\n1999,1,31,23,0,1\n1987,2,1,0,0,2\n1987,2,1,1,0,3\n"});
  EXPECT_TRUE(sam.typical);
  EXPECT_EQ(sam.start, to_unix_time({typical_year, 1, 31, 23}, seconds_per_hour));

  const Series vendor =
      series_of({"v.csv",
                 "0,Town,NA,1,41,14,40,\"Type: Timeseries / Averaging Method: End of Period\",,\n"
                 "Date (MM/DD/YYYY),Time (HH:MM),DNI (W/m^2)),Dry-bulb (C),RHum (%)\n"
                 "12/31/2011,23:00,0,1,70\n01/01/2012,00:00,0,2,72\n"});
  EXPECT_FALSE(vendor.typical);
  EXPECT_EQ(vendor.end(), to_unix_time({2012}, seconds_per_hour));
  EXPECT_THAT(vendor.columns[relative_humidity].values, ElementsAre(70, 72));
}

}  // namespace
}  // namespace sunmesh::test
