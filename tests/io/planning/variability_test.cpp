// The deviation between years, P50 to P99, and each year's map.

#include <gmock/gmock.h>

#include <map>

#include "base/statistics.hpp"
#include "host/stations/year_ratios.hpp"
#include "tests/io/exports/small_run.hpp"
#include "tests/support/csv.hpp"

namespace sunmesh::test {
namespace {

using testing::HasSubstr;

constexpr Location station_b{35.50416666667, 138.80625};
constexpr Location halfway{35.50416666667, 138.50625};

/// Ten years, alternately 5 % above and below their mean.
double swing(int year) {
  return year % 2 == 0 ? 1.05 : 0.95;
}
const double swing_deviation = 0.05 * std::sqrt(10.0 / 9);

/// The same kWh/m2/day in every month of a year.
std::string years_at(const std::string& id, Location place, int first, int last,
                     const std::function<double(int)>& global) {
  std::string rows;
  for (int year = first; year <= last; ++year) {
    for (int month = 1; month <= 12; ++month)
      rows += fmt::format("{},{},{},{},{},{}\n", id, place.latitude, place.longitude, year, month,
                          global(year));
  }
  return rows;
}
const std::string header = "station_id,latitude,longitude,year,month,global_kwh_m2_day\n";

TEST(Variability, ACellHasTheDeviationOfItsOwnYears) {
  const SmallRun run;
  const Outcome outcome =
      run({"output.extra_maps=variability,years"},
          header + years_at("a", station_a, 2001, 2010, [](int year) { return 3 * swing(year); }) +
              years_at("b", station_b, 2001, 2010, [](int year) { return 3 * swing(year + 1); }));
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const double deviation = 3 * swing_deviation;
  EXPECT_NEAR(run.at("ghi_variability", station_a), deviation, 1e-4);
  EXPECT_NEAR(run.at("ghi_by_year", station_a, 2), 3.15, 1e-4);
  EXPECT_NEAR(run.at("ghi_p50", station_a), 3, 1e-4);
  EXPECT_NEAR(run.at("ghi_p90", station_a), 3 - 1.282 * deviation, 2e-4);
  EXPECT_NEAR(run.at("ghi_p99", station_a), 3 - 2.326 * deviation, 2e-4);
  const auto between = [&](const char* map) { return run.at(map, between_stations); };
  const double both = std::hypot(between("ghi_variability"), between("ghi_uncertainty"));
  EXPECT_GT(both, 1.02 * between("ghi_variability"));
  EXPECT_NEAR(between("ghi_p90_with_uncertainty"), between("ghi") - 1.282 * both, 3e-4);
  EXPECT_NEAR(between("ghi_p99_with_uncertainty"), between("ghi") - 2.326 * both, 3e-4);
  // The two stations' weather cancels.
  EXPECT_LT(run.at("ghi_variability", halfway), 0.01 * deviation);
}

TEST(Variability, AYearsMapIsThatOfARunOnTheYearAlone) {
  const std::string stations =
      header + years_at("a", station_a, 2001, 2003, [](int year) { return 2.5 * swing(year); }) +
      years_at("b", station_b, 2001, 2003, [](int year) { return 3 + 0.2 * (year - 2001); });
  const SmallRun all;
  const SmallRun one;
  ASSERT_EQ(all({"output.extra_maps=years", "output.unit=MJ/m2"}, stations).status, 0);
  ASSERT_EQ(one({"period.years=2003,2003", "output.unit=MJ/m2"}, stations).status, 0);
  EXPECT_NEAR(all.at("ghi_by_year", between_stations, 3) / one.at("ghi", between_stations), 1,
              1e-5);
}

TEST(Variability, StationsThatComeAndGoAreNoWeather) {
  const SmallRun run;
  const auto level = [](double mean) { return [=](int year) { return mean * swing(year); }; };
  const Outcome outcome = run({"output.extra_maps=variability,years"},
                              header + years_at("a", station_a, 2001, 2005, level(2.5)) +
                                  years_at("b", station_b, 2004, 2008, level(3.5)) +
                                  years_at("c", {35.9, 138.5}, 2008, 2010, level(2)));
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  for (const Location place : {station_a, halfway, between_stations})
    EXPECT_NEAR(run.at("ghi_variability", place) / run.at("ghi_p50", place), swing_deviation, 1e-4);
  EXPECT_NEAR(run.at("ghi_p50", station_a), 2.5, 1e-3);
  EXPECT_NEAR(run.at("ghi_by_year", station_a, 10), 2.5 * swing(2010), 1e-3);
}

TEST(Variability, FewerThanTenYearsAreRefused) {
  const SmallRun run;
  const Outcome nine =
      run({"output.extra_maps=variability"}, header + years_at("a", station_a, 2001, 2009, swing) +
                                                 "a,35.50416666667,138.20625,2010,1,1\n");
  EXPECT_EQ(nine.status, 2);
  EXPECT_THAT(nine.err, HasSubstr("needs 10 or more whole dated years, but the records have 9"));
  EXPECT_THAT(run({"output.extra_maps=variability"}).err,
              HasSubstr("Normals and typical years have none"));
}

/// Two hours of light a day, in steps of `step_s`.
Station recording(std::string id, Location place, int first, int last, double level, int step_s) {
  Series series{.start = to_unix_time({first}, jst), .step_s = step_s, .utc_offset_s = jst};
  series.size = (to_unix_time({last + 1}, jst) - series.start) / step_s;
  std::vector<float>& values = series.columns[Element::global].values;
  for (std::size_t step = 0; step < series.size; ++step) {
    const DateTime time = to_date_time(series.step_start(step), jst);
    const double share = step_s == seconds_per_day ? 1.0 / 12 : time.hour == 11 || time.hour == 12;
    values.push_back(static_cast<float>(share * level * swing(time.year)));
  }
  Station station{.id = std::move(id), .latitude = place.latitude, .longitude = place.longitude};
  (step_s == seconds_per_day ? station.daily : station.series) = std::move(series);
  return station;
}

TEST(Variability, HourlyAndDailyStationsThatComeAndGoAreNoWeatherEither) {
  for (const int step_s : {seconds_per_hour, seconds_per_day}) {
    const Config config = config_of({"model.split=erbs"});
    const Climate climate =
        make_climate({.stations = {recording("a", station_a, 2001, 2004, 300, step_s),
                                   recording("b", station_b, 2001, 2002, 500, step_s)}},
                     config);
    EXPECT_EQ(climate.hourly, step_s == seconds_per_hour);
    const YearRatios ratios(climate, config);
    ASSERT_EQ(ratios.years().size(), 4);
    const std::vector<ByMonth> years = ratios.at(station_b);
    EXPECT_NEAR(years[2][5] / years[0][5], 1, 1e-3);
    EXPECT_NEAR(years[3][5] / years[0][5], 1.05 / 0.95, 1e-3);
  }
}

}  // namespace
}  // namespace sunmesh::test
