#include "host/validation/validate.hpp"

#include <gmock/gmock.h>

#include <random>

#include "base/log.hpp"
#include "host/session.hpp"
#include "host/stations/station_sun.hpp"
#include "kernels/physics/ephemeris.hpp"
#include "tests/support/made_up_stations.hpp"
#include "tests/support/support.hpp"

namespace sunmesh {
namespace {

using test::steady_station;
using testing::Contains;
using testing::HasSubstr;
using testing::Not;

Validation validated(std::vector<Station> stations, const std::vector<std::string>& keys = {},
                     Against against = Against::all) {
  return validate({.stations = std::move(stations)}, test::config_of(keys), against);
}

/// The row "test quantity reference scope key".
const Errors& row_of(const Validation& validation, const std::string& wanted) {
  for (const ErrorRow& row : validation.rows) {
    const std::string name =
        fmt::format("{} {} {} {} {}", row.test, row.quantity, row.reference, row.scope, row.key);
    if (name == wanted || name == wanted + ' ') return row.errors;
  }
  throw std::out_of_range("no row " + wanted);
}

/// June 2020 in hours, with one clearness and diffuse share throughout.
Station steady_hours(const std::string& id, double longitude, double clearness,
                     double diffuse_share = missing_value) {
  Station station{.id = id, .latitude = 35, .longitude = longitude};
  Series& series = station.series.emplace(
      Series{to_unix_time({2020, 6}, 9 * 3600), seconds_per_hour, 720, 9 * 3600});
  for (const StepSun& sun :
       sun_through(series.start, series.step_s, series.size, {35, longitude})) {
    const double global = clearness * sun.horizontal();
    series.columns[Element::global].values.push_back(static_cast<float>(global));
    if (is_missing(diffuse_share)) continue;
    series.columns[Element::diffuse].values.push_back(static_cast<float>(diffuse_share * global));
  }
  return station;
}

TEST(Scores, MatchAWorkedExample) {
  Errors errors;
  for (const Pair pair : {Pair{1, 2}, Pair{2, 2}, Pair{3, 5}, Pair{4, 3}, Pair{5, missing_value}}) {
    errors.add(pair);
  }
  EXPECT_EQ(errors.count(), 4U);
  EXPECT_DOUBLE_EQ(errors.slope(), 33.0 / 30);
  EXPECT_NEAR(errors.r2(), 1 - (0.81 + 0.04 + 2.89 + 1.96) / 6, 1e-12);
  EXPECT_DOUBLE_EQ(errors.correlation(), 3 / std::sqrt(5.0 * 6));
  EXPECT_DOUBLE_EQ(errors.rmse(), std::sqrt(1.5));
  EXPECT_DOUBLE_EQ(errors.mae(), 1);
  EXPECT_DOUBLE_EQ(errors.bias(), 0.5);
  EXPECT_DOUBLE_EQ(errors.percent(errors.bias()), 20);
  EXPECT_DOUBLE_EQ(errors.rms_percent(), 100 * std::sqrt((1 + 4.0 / 9 + 1.0 / 16) / 4));
}

TEST(Scores, OnePairHasNoCorrelation) {
  Errors errors;
  errors.add(Pair{0.1, 0.3});
  EXPECT_TRUE(is_missing(errors.correlation()));
  EXPECT_TRUE(is_missing(errors.r2()));
}

TEST(HiddenMonths, ComeFromTheOthersAloneAndKeepTheirKindsApart) {
  std::vector<Station> stations = {steady_station("a", 35, 139, missing_value, 0.4),
                                   steady_station("b", 35, 139.1, missing_value, 0.6),
                                   steady_station("c", 35, 139.3, missing_value, 0.5),
                                   steady_station("d", -35, 20, 0.5)};
  const Validation validation = validated(stations);
  // b is twice as far from c as from a.
  EXPECT_NEAR(row_of(validation, "hidden ghi measured station b").slope(), 0.42 / 0.6, 1e-3);
  EXPECT_EQ(row_of(validation, "hidden ghi measured overall").count(), 36U);
  EXPECT_EQ(row_of(validation, "hidden ghi measured month 7").count(), 3U);
  EXPECT_EQ(row_of(validation, "hidden ghi sunshine overall").count(), 12U);
  EXPECT_THROW(row_of(validation, "hidden ghi sunshine within_50km"), std::out_of_range);
  EXPECT_THAT(validation.remarks, Contains(HasSubstr("Diffuse irradiation (dhi) is not checked")));
  EXPECT_THAT(validation.remarks, Not(Contains(HasSubstr("(ghi)"))));
  EXPECT_THROW(row_of(validated(stations, {"interpolation.max_distance_km=100"}),
                      "hidden ghi sunshine overall"),
               std::out_of_range);
}

TEST(HiddenMonths, AFaultyPyranometerDoesNotExcuseItself) {
  std::vector<Station> stations = test::angstrom_network(24, 20);
  for (MonthlyRecord& record : stations[9].monthly) record.readings[Element::global].value *= 1.25F;
  EXPECT_NEAR(row_of(validated(stations), "own_sunshine ghi measured station s009").slope(), 0.8,
              0.003);
}

TEST(HiddenMonths, AreWhatTheEngineGivesWithoutTheStation) {
  for (const std::string method : {"hourly", "monsola11", "asia"}) {
    const std::vector<std::string> keys = {"model.method=" + method};
    std::vector<Station> stations = test::angstrom_network(56, 24);
    const HiddenStation hidden = validated(stations, keys).hidden.at(19);
    stations.erase(stations.begin() + 19);
    const Irradiance result =
        Session(test::config_of(keys), {.stations = stations}).at({&hidden.location, 1});
    for (std::size_t month = 0; month < months_per_year; ++month) {
      const HiddenValues& values = hidden.slots[month];
      EXPECT_NEAR(values.global.estimate / result.of(Quantity::ghi, month)[0], 1, 2e-5) << method;
      EXPECT_NEAR(values.diffuse.estimate / result.of(Quantity::dhi, month)[0], 1, 2e-5) << method;
    }
    if (method != "hourly") continue;  // The published procedures weigh the months equally.
    EXPECT_NEAR(
        hidden.slots[whole_period].global.estimate / result.of(Quantity::ghi, whole_period)[0], 1,
        2e-5);
  }
}

TEST(HiddenMonths, AreTheSameByTheWeightsAsByTheEngine) {
  for (const std::string method : {"hourly", "monsola11", "asia"}) {
    const Config config = test::config_of({"model.method=" + method});
    const Climate climate = make_climate({.stations = test::angstrom_network(56, 24)}, config);
    const HiddenStation weighed = leave_one_out(climate, config, {19}, Estimation::refits).at(0);
    const HiddenStation walked = leave_one_out(climate, config, {19}, Estimation::engine).at(0);
    for (std::size_t month = 0; month < months_per_year; ++month) {
      for (const auto pair : {&HiddenValues::global, &HiddenValues::diffuse}) {
        EXPECT_NEAR((weighed.slots[month].*pair).estimate / (walked.slots[month].*pair).estimate, 1,
                    2e-5)
            << method;
      }
    }
  }
}

TEST(HiddenMonths, LackAMonthThatOnlyTheHiddenStationHas) {
  std::vector<Station> stations = {steady_station("a", 35, 139, missing_value, 0.4),
                                   steady_station("b", 35, 139.1, missing_value, 0.6)};
  stations[1].monthly.pop_back();
  const HiddenStation hidden = validated(stations).hidden.at(0);
  EXPECT_TRUE(is_missing(hidden.slots[11].global.estimate));
  EXPECT_NEAR(hidden.slots[10].global.estimate / hidden.slots[10].global.truth, 1.5, 1e-3);
}

TEST(HiddenHours, AreComparedOnlyWhereTheyWereMeasured) {
  std::vector<Station> stations = {steady_hours("a", 139, 0.4, 0.5),
                                   steady_hours("b", 139.1, 0.6, 0.5),
                                   steady_hours("c", 139.3, 0.5, 0.5)};
  std::vector<float>& gappy = stations[1].series->columns[Element::global].values;
  const auto lit =
      std::count_if(gappy.begin() + 48, gappy.end(), [](float one) { return one > 0; });
  std::fill_n(gappy.begin(), 48, missing_value);
  clear_warnings();
  const Validation validation = validated(stations, {}, Against::stations);
  const Errors& steps = validation.hidden.at(1).steps;
  EXPECT_NEAR(steps.slope(), 0.42 / 0.6, 2e-3);
  EXPECT_NEAR(static_cast<double>(steps.count()), static_cast<double>(lit), 3);
  EXPECT_NEAR(row_of(validation, "hidden ghi measured station b").slope(), 0.42 / 0.6, 2e-3);
  EXPECT_EQ(row_of(validation, "hidden dhi measured overall").count(), 3U);
  EXPECT_EQ(std::ranges::count_if(warnings(),
                                  [](const std::string& warning) {
                                    return warning.find("were filled") != std::string::npos;
                                  }),
            1);
}

TEST(Ranking, FindsTheSkyThatMadeTheMeasurements) {
  Station station = steady_hours("a", 139, 0.6, 0.4);
  Series& series = *station.series;
  const std::vector<StepSun> suns = sun_through(series.start, 3600, series.size, {35, 139});
  for (std::size_t i = 0; i < series.size; ++i) {
    // A uniform sky on an east wall, in MJ/m2.
    const double global = series.columns[Element::global].values[i];
    const double beam = global > 0 ? 0.6 * global / suns[i].sun.up : 0;
    const double wall = beam * std::max(suns[i].sun.east, 0.0) + (0.4 + 0.2) * global / 2;
    series.extras["east90_mj_m2"].values.push_back(static_cast<float>(wall * 0.0036));
    series.extras["roof_w_m2"].values.push_back(1);
  }
  clear_warnings();
  const Validation validation = validated({station});
  const ErrorRow& best = validation.rows.at(0);
  EXPECT_EQ(best.split + " " + best.sky, "measured isotropic");
  EXPECT_LT(best.errors.rmse(), 1);
  EXPECT_EQ(std::ranges::count_if(
                validation.rows,
                [](const ErrorRow& row) { return row.test == "planes" && row.scope == "model"; }),
            30);
  EXPECT_EQ(std::ranges::count(validation.rows, "split", &ErrorRow::test), 5);
  EXPECT_THAT(warnings(), Contains(HasSubstr("add a [[plane]] named \"roof\"")));
}

TEST(Ranking, TakesSensorsInKilowatts) {
  Station station = steady_hours("a", 139, 0.6, 0.4);
  for (const float global : station.series->columns[Element::global].values) {
    for (const char* level : {"south0_kw_m2", "east0_kwh_m2"})
      station.series->extras[level].values.push_back(global / 1000);
  }
  const Validation validation = validated({station});
  EXPECT_EQ(validation.planes.size(), 2U);
  EXPECT_LT(validation.rows.at(0).errors.rmse(), 0.1);
}

TEST(Ranking, PassesOverStepsOfMoreThanAnHour) {
  std::vector<Station> stations = {steady_hours("a", 139, 0.4, 0.5),
                                   steady_hours("b", 139.1, 0.6, 0.5)};
  for (Station& station : stations) {
    Series& series = *station.series;
    series.step_s *= 3;
    series.size /= 3;
    for (const Element element : {Element::global, Element::diffuse}) {
      std::vector<float>& values = series.columns[element].values;
      for (std::size_t i = 0; i < series.size; ++i)
        values[i] = (values[3 * i] + values[3 * i + 1] + values[3 * i + 2]) / 3;
      values.resize(series.size);
    }
  }
  EXPECT_NEAR(row_of(validated(stations), "hidden ghi measured station a").slope(), 1.5, 0.01);
}

TEST(Ranking, ReadsPlanesFromColumnNames) {
  EXPECT_EQ(plane_named("south40").value().azimuth, 180);
  EXPECT_EQ(plane_named("south_west_25").value().azimuth, 225);
  EXPECT_EQ(plane_named("tilt30_az165").value().azimuth, 165);
  EXPECT_EQ(plane_named("tilt30_az165").value().tilt, 30);
  for (const char* name :
       {"south", "south120", "tilt30", "poa1", "east90_az10", "tilt5_az999", ""}) {
    EXPECT_FALSE(plane_named(name)) << name;
  }
}

TEST(Validate, RefusesWhereThereIsNothingToCompare) {
  EXPECT_THAT(test::input_error_of([] { validated({steady_station("a", 35, 139, 0.5)}); }),
              HasSubstr("two usable stations"));
  EXPECT_THAT(
      test::input_error_of([] { validated(test::angstrom_network(3, 0), {}, Against::planes); }),
      HasSubstr("south40_w_m2"));
}

/// Stations whose error is normal, with a deviation of 3 % at 20 km that grows with the root of
/// the distance.
std::vector<HiddenStation> drawn(std::size_t count, Reference reference, unsigned seed = 7,
                                 double by_height = 0) {
  std::mt19937 random(seed);
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  std::vector<HiddenStation> stations(count);
  for (HiddenStation& station : stations) {
    station.location.latitude = between(30, 40);
    station.nearest_km = between(2, 150);
    station.elevation_m = station.rise_m =
        between(0, 1) < 0.75 ? between(0, 250) : between(750, 1750);
    const double deviation =
        std::hypot(0.03 * std::sqrt(station.nearest_km / 20),
                   by_height * std::sqrt(std::max(station.rise_m - 250, 0.0) / 1000));
    station.slots[whole_period] = {
        reference, {100 * (1 + std::normal_distribution(0.0, deviation)(random)), 100}};
  }
  return stations;
}

/// The share within one deviation in the last class of a kind.
double last_within_one(const std::vector<Coverage>& classes, Coverage::By by) {
  return std::ranges::find(classes.rbegin(), classes.rend(), by, &Coverage::by)->within_one;
}

TEST(Uncertainty, RecoversAKnownDeviationAndHoldsOnAnotherNetwork) {
  const std::vector<HiddenStation> stations = drawn(2000, Reference::measured);
  const Uncertainty model = calibrate(stations, stations, whole_period);
  EXPECT_EQ(model.basis, Uncertainty::Basis::measured);
  EXPECT_NEAR(model.relative(20), 0.03, 0.003);
  EXPECT_NEAR(model.relative(80), 0.06, 0.006);
  EXPECT_EQ(model.relative(0), 0);
  const std::vector<Coverage> classes = judge(model, drawn(2000, Reference::measured, 8));
  ASSERT_EQ(classes.size(), 9U);
  for (const Coverage& one : classes) {
    // Three standard errors of a share of 300.
    EXPECT_NEAR(one.within_one, 0.68, 0.08);
    EXPECT_NEAR(one.within_95, 0.95, 0.04);
  }
}

TEST(Uncertainty, HoldsOnHighGroundOnlyIfItGrowsWithHeight) {
  const std::vector<HiddenStation> stations = drawn(2000, Reference::measured, 7, 0.12);
  const std::vector<HiddenStation> others = drawn(2000, Reference::measured, 8, 0.12);
  const auto judged = [&](Growth growth) {
    return judge(calibrate(stations, stations, whole_period, growth), others);
  };
  EXPECT_LT(last_within_one(judged({}), Coverage::By::height), 0.5);
  for (const Coverage& one : judged({.with_height = true})) {
    EXPECT_NEAR(one.within_one, 0.68, 0.08);
    EXPECT_NEAR(one.within_95, 0.95, 0.04);
  }
}

TEST(Uncertainty, IsFoundWantingInARegionUnlikeTheRest) {
  std::vector<HiddenStation> stations = drawn(2000, Reference::measured);
  for (HiddenStation& station : stations) {
    const bool north = station.location.latitude > 38;
    station.elevation_m = north ? 1000 : 0;
    Pair& global = station.slots[whole_period].global;
    if (north) global.truth = 100 + 4 * (global.truth - 100);
  }
  // A normal error lies within a quarter of its deviation 20 % of the time.
  EXPECT_NEAR(last_within_one(judge_by_region(stations, stations), Coverage::By::height), 0.2,
              0.06);
}

TEST(Uncertainty, GrowsAsAssumedWhereAllStationsAreEquallyFarApart) {
  for (unsigned seed = 0; seed < 10; ++seed) {
    std::vector<HiddenStation> stations = drawn(50, Reference::measured, seed);
    for (HiddenStation& station : stations) station.nearest_km = 22.239;
    EXPECT_EQ(calibrate(stations, stations, whole_period).exponent, 0.5);
  }
}

TEST(Uncertainty, SaysWhenItRestsOnNoMeasurement) {
  const Uncertainty derived = calibrate(drawn(50, Reference::sunshine), {}, whole_period);
  EXPECT_THAT(derived.description(), HasSubstr("not checked against measurements"));
  EXPECT_GT(derived.relative(0), 0.02);
  const std::vector<HiddenStation> few = drawn(3, Reference::measured);
  EXPECT_THAT(calibrate(few, few, whole_period).description(), HasSubstr("not calibrated"));
}

TEST(Uncertainty, IsZeroNotUndefinedWhereAllStationsAgree) {
  std::vector<HiddenStation> stations = drawn(20, Reference::measured);
  for (HiddenStation& station : stations) station.slots[whole_period].global.truth = 100;
  EXPECT_EQ(calibrate(stations, stations, whole_period).relative(30), 0);
}

}  // namespace
}  // namespace sunmesh
