// Records with the holes and mixtures of real networks, against the sky they were made from.

#include <gmock/gmock.h>

#include "tests/support/site_tables.hpp"

namespace sunmesh::test {
namespace {

using testing::HasSubstr;
using Words = std::vector<std::string>;
/// The values of an hour that begins at this time; none leaves its row out.
using Cells = std::function<std::string(const DateTime&, const StepSun&)>;

constexpr Location munich{48, 11};

std::string hours(const std::string& columns, const Cells& cells, int year = 2021, int years = 1,
                  Location place = munich) {
  std::string rows = "station_id,latitude,longitude,elevation_m,time_end," + columns + "\n";
  UnixTime time = to_unix_time({year}, seconds_per_hour);
  const UnixTime count = (to_unix_time({year + years}, seconds_per_hour) - time) / seconds_per_hour;
  for (const StepSun& sun : sun_through(time, seconds_per_hour, count, place)) {
    const std::string values = cells(to_date_time(time, seconds_per_hour), sun);
    time += seconds_per_hour;
    if (values.empty()) continue;
    rows += fmt::format("h{0},{0},{1},100,{2},{3}\n", place.latitude, place.longitude,
                        to_iso8601(time, seconds_per_hour), values);
  }
  return rows;
}

std::string half_clear(const DateTime& /*time*/, const StepSun& sun) {
  return fmt::format("{:.2f}", 0.5 * sun.horizontal());
}

class MessyRecords : public testing::Test {
 protected:
  Outcome site(const Words& tables, const Words& more = {}, const std::string& at = "48,11") const {
    Words words = {"site", "--at", at, "--stations"};
    for (const std::string& table : tables)
      words.push_back(dir.write(fmt::format("{}.csv", words.size()), table));
    words.insert(words.end(), more.begin(), more.end());
    return run_sunmesh(words);
  }
  static double clearness(const Outcome& outcome, const std::string& row, int month,
                          const std::string& name, double latitude = munich.latitude) {
    return cell(Csv(outcome.out), {row}, name) / kwh_per_day_per_watt /
           textbook_sun(latitude, month).extraterrestrial_w_m2;
  }

  TempDir dir;
  const std::string normals = monthly_header + steady_months("n", {49, 12}, 0.4);
};

TEST_F(MessyRecords, AMonthOfNightsAloneIsMissingAndNotDark) {
  const auto without_june_days = [](const DateTime& time, const StepSun& sun) {
    const bool lost = time.year == 2021 && time.month == 6 && sun.lit_fraction > 0;
    return lost ? "" : half_clear(time, sun);
  };
  const Csv one_year(site({hours("global_w_m2", without_june_days)}).out);
  EXPECT_EQ(one_year.text(one_year.find({"ghi"}), "jun"), "");
  const Outcome two_years = site({hours("global_w_m2", without_june_days, 2021, 2)});
  EXPECT_NEAR(clearness(two_years, "ghi", 6, "jun"), 0.5, 0.01);
}

TEST_F(MessyRecords, AGapBesideThePolarNightTakesTheSkyOfItsSeason) {
  const auto without_december = [](const DateTime& time, const StepSun& sun) {
    return time.month == 12 ? "" : half_clear(time, sun);
  };
  const Outcome outcome = site({hours("global_w_m2", half_clear, 2021, 1, {70, 19}),
                                hours("global_w_m2", without_december, 2021, 1, {58, 11})},
                               {}, "58,11");
  EXPECT_NEAR(clearness(outcome, "ghi", 12, "dec", 58), 0.5, 0.02);
}

TEST_F(MessyRecords, MonthlyMeansTakeTheThirdComponentFromDni) {
  for (const auto& [column, share] : {std::pair{"global_w_m2", 0.6}, {"diffuse_w_m2", 0.15}}) {
    const std::string table = hours(
        std::string(column) + ",dni_w_m2", [own = share](const DateTime&, const StepSun& sun) {
          const double top = sun.horizontal();
          return fmt::format("{:.2f},{:.2f}", own * top, top > 0 ? 0.45 * top / sun.sun.up : 0);
        });
    const Outcome outcome = site({table, normals});
    EXPECT_NEAR(clearness(outcome, "ghi", 6, "jun"), 0.6, 0.01) << column;
    EXPECT_NEAR(clearness(outcome, "dhi", 6, "jun"), 0.15, 0.01) << column;
  }
}

TEST_F(MessyRecords, HoursThatMakeNoMonthAreNamed) {
  const auto gappy = [](const DateTime& time, const StepSun& sun) {
    return time.day < 6 ? "" : half_clear(time, sun);
  };
  EXPECT_THAT(site({hours("global_w_m2", gappy), normals}).err,
              HasSubstr("left out of the monthly means, such as h48"));
}

TEST_F(MessyRecords, MonthsBeyondAStationsHoursAreUsedOrNamed) {
  const Words tables = {hours("global_w_m2", half_clear),
                        monthly_header + steady_months("h48", munich, 0.35, "2018")};
  EXPECT_THAT(site(tables).err, HasSubstr("beyond their hours"));
  EXPECT_NEAR(clearness(site(tables, {"--set", "period.years=2018"}), "ghi", 6, "jun"), 0.35,
              0.002);
}

TEST_F(MessyRecords, OneYearThatStandsForThirtyIsNamed) {
  const Words tables = {normals, monthly_header + steady_months("d", munich, 0.5, "2018")};
  EXPECT_THAT(site(tables, {"--set", "period.years=[1991,2020]"}).err,
              HasSubstr("station d has only 1 of the 30 years"));
  EXPECT_THAT(site(tables, {"--set", "period.years=2018"}).err,
              testing::Not(HasSubstr("has only")));
}

TEST_F(MessyRecords, MeanMonthsHaveTheWindOfThePeriodAndNotOfTheNominalYear) {
  const auto windier = [](const DateTime& time, const StepSun& sun) {
    return fmt::format("{},{}", half_clear(time, sun), time.year - 2004);
  };
  const Csv table(site({hours("global_w_m2,wind_speed_m_s", windier, 2006, 2), normals},
                       {"--set", "period.years=2007", "--table", "hourly", "--weather"})
                      .out);
  EXPECT_EQ(table.number(4000, "wind_speed_m_s"), 3);
}

TEST_F(MessyRecords, AWeatherFileNamesTheHoursThatTookTheirMonthsMean) {
  const auto gap = [](const DateTime& time, const StepSun& sun) {
    const bool lost = time.month == 7 && time.day > 2 && time.day < 30;
    return fmt::format("{},{},60,2", half_clear(time, sun), lost ? "" : "15");
  };
  const std::string table =
      hours("global_w_m2,temperature_c,relative_humidity_percent,wind_speed_m_s", gap, 2022);
  EXPECT_THAT(site({table}, {"--output", dir / "site.epw"}).err,
              HasSubstr("hours of temperature lie in gaps too long to fill"));
}

TEST_F(MessyRecords, DaysAreSpreadOverTheHoursOfAHalfHourZone) {
  std::string weights = "station_id,latitude,longitude,time_end,weight\n";
  for (int hour = 1; hour <= 24; ++hour)
    weights += fmt::format("d,28.6,77.2,2021-06-01T{:02}:00+05:30,{}\n", hour, int{hour == 12});
  const Csv spread(
      run_sunmesh({"stations", "aggregate", dir.write("weights.csv", weights),
                   dir.write("days.csv", "station_id,date,global_wh_m2\nd,2021-06-01,900\n"),
                   "--weights", "weight"})
          .out);
  EXPECT_EQ(spread.text(11, "time_end"), "2021-06-01T12:00+05:30");
  EXPECT_NEAR(spread.number(11, "global_w_m2"), 900, 0.01);
}

TEST_F(MessyRecords, ATypicalYearHoldsNoBeamAboveItsGlobalAndReadsBackAsMetpv) {
  const auto one_clear_day = [](const DateTime& time, const StepSun& sun) {
    const double top = sun.horizontal();
    if (time.month == 7 && time.day == 11) return fmt::format(",{},15,60,2", top > 200 ? 800 : 0);
    return fmt::format("{:.1f},0,15,60,2", 0.25 * top);
  };
  const std::string file = dir.write(
      "t.csv", hours("global_w_m2,dni_w_m2,temperature_c,relative_humidity_percent,wind_speed_m_s",
                     one_clear_day));
  ASSERT_EQ(run_sunmesh({"stations", "typical-year", file, "--output", dir / "y.epw"}).status, 0);
  const Csv year(run_sunmesh({"stations", "convert", dir / "y.epw"}).out);
  const std::size_t noon = (181 + 10) * 24 + 11;
  EXPECT_LT(0.85 * year.number(noon, "dni_w_m2"), year.number(noon, "global_w_m2"));

  ASSERT_EQ(run_sunmesh({"stations", "typical-year", file, "--output", dir / "y.txt"}).status, 0);
  EXPECT_THAT(
      run_sunmesh({"stations", "list", dir / "y.txt", "--set", "stations.utc_offset=1"}).out,
      HasSubstr("METPV"));
}

}  // namespace
}  // namespace sunmesh::test
