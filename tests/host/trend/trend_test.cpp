#include "host/trend/trend.hpp"

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>
#include <random>

#include "host/session.hpp"
#include "host/trend/correction.hpp"
#include "host/trend/landform.hpp"
#include "host/validation/validate.hpp"
#include "tests/host/engine/fixtures.hpp"
#include "tests/support/made_up_stations.hpp"

namespace sunmesh {
namespace {

using nlohmann::json;
using testing::HasSubstr;
using Surface = std::function<double(Location)>;

class MadeUpTrend final : public Trend {
 public:
  explicit MadeUpTrend(Surface clearness) : clearness_(std::move(clearness)) {}
  std::vector<MonthValues> at(std::span<const Location> places) const override {
    std::vector<MonthValues> all(places.size());
    for (std::size_t i = 0; i < all.size(); ++i) all[i].fill(clearness_(places[i]));
    return all;
  }

 private:
  Surface clearness_;
};

/// 135 to 141 E and 33 to 38 N, in hundredths of a degree.
class MadeUpField final : public Field {
 public:
  using Values = std::function<double(Location, int band)>;
  MadeUpField(Values values, int bands, int band = 1)
      : values_(std::move(values)), bands_(bands), band_(band) {}

  const PixelFrame& frame() const override { return frame_; }
  std::vector<float> read(const Window& window) const override {
    std::vector<float> pixels;
    for (auto row = window.row; row < window.row + window.rows; ++row) {
      for (auto column = window.column; column < window.column + window.columns; ++column) {
        pixels.push_back(values_({38 - 0.01 * row, 135 + 0.01 * column}, band_));
      }
    }
    return pixels;
  }
  std::string name() const override { return "made-up"; }
  int band_count() const override { return bands_; }
  std::unique_ptr<Field> band(int number) const override {
    return std::make_unique<MadeUpField>(values_, bands_, number);
  }

 private:
  PixelFrame frame_{Crs::wgs84(), {134.995, 0.01, 0, 38.005, 0, -0.01}, 601, 501};
  Values values_;
  int bands_;
  int band_;
};

Input<Field> bands_of(const MadeUpField::Values& values, int bands) {
  return Input<Field>::of(std::make_shared<MadeUpField>(values, bands));
}

Input<Field> field_of(const Surface& value, int bands = 1) {
  return bands_of([value](Location at, int) { return value(at); }, bands);
}

/// Rows of eight, 0.2 degree apart, from 35 N, 137 E.
Location place_number(int i) {
  const int row = i / 8;
  return {35 + 0.2 * row, 137 + 0.2 * (i % 8)};
}

std::vector<Station> measuring(int count, const Surface& clearness, const test::Values& more = {}) {
  std::vector<Station> stations;
  stations.reserve(count);
  for (int i = 0; i < count; ++i) {
    const Location at = place_number(i);
    stations.push_back(test::steady_station(fmt::format("s{:03}", i), at.latitude, at.longitude,
                                            missing_value, clearness(at), more));
  }
  return stations;
}

Climate climate_of(std::vector<Station> stations, const Config& config, const Surface& background) {
  Climate climate = make_climate({.stations = std::move(stations)}, config);
  if (!background) return climate;
  climate.background_trend = std::make_shared<MadeUpTrend>(background);
  climate.correction = correction_for(climate, config);
  return climate;
}

struct Mapped {
  Mapped(std::vector<Station> stations, const Config& config, const Surface& background = {})
      : climate(climate_of(std::move(stations), config, background)), engine(climate, config) {}

  Irradiance at(Location location, const Request& request = {}) const {
    const Place place{location};
    return engine.compute({&place, 1}, request);
  }
  double clearness(Location place, int month = 6) const {
    return at(place).of(Quantity::ghi, month - 1)[0] /
           test::textbook_sun(place.latitude, month).extraterrestrial_w_m2;
  }
  double diffuse_share(Location place) const {
    const Irradiance light = at(place);
    return light.of(Quantity::dhi, 5)[0] / light.of(Quantity::ghi, 5)[0];
  }
  json fit() const { return json::parse(climate.network.fits.at("trend")); }

  Climate climate;
  Engine engine;
};

/// From -1 to 1, and too quick for the stations to follow.
double ripple(Location at) {
  return std::sin(23 * (at.longitude - 137)) * std::cos(17 * (at.latitude - 35));
}

double rippled_sky(Location at) {
  return 0.45 + 0.08 * ripple(at);
}

double flat_sky(Location /*at*/) {
  return 0.45;
}

/// Normal, and the same at each call for one station.
double noise(Location at) {
  std::mt19937 random(std::lround(1000 * at.latitude + 10 * at.longitude));
  return std::normal_distribution()(random);
}

constexpr Location between{35.33, 137.47};

TEST(Trend, IsAbsentUnlessAskedFor) {
  EXPECT_EQ(Mapped(measuring(4, rippled_sky), {}).climate.correction, nullptr);
}

TEST(Trend, ShowsBetweenTheStationsAtTheirLevel) {
  const Mapped map(measuring(24, [](Location at) { return 1.1 * rippled_sky(at); }), {},
                   rippled_sky);
  for (const Location place : {between, Location{35.11, 138.09}, Location{39, 141}}) {
    EXPECT_NEAR(map.clearness(place), 1.1 * rippled_sky(place), 5e-4);
    // The stations' diffuse is Page's, so the corrected one must be too.
    EXPECT_NEAR(map.diffuse_share(place), 1 - 1.13 * 1.1 * rippled_sky(place), 2e-3);
  }
  // The textbook's H0, which made the records, is 0.2 % below the sum over hours.
  EXPECT_NEAR(map.fit()["mean_ratio"][5].get<double>(), 1.1, 3e-3);
}

TEST(Trend, RatiosReachAsFarAsTheyHelp) {
  const Surface erratic = [](Location at) { return 0.45 * (1 + 0.03 * noise(at)); };
  const Mapped unrelated(measuring(64, erratic), {}, flat_sky);
  EXPECT_LE(unrelated.fit()["range_km"].get<double>(), 50);
  EXPECT_NEAR(unrelated.clearness(place_number(9)), erratic(place_number(9)), 5e-4);
  EXPECT_NEAR(unrelated.clearness({35, 145}), 0.45, 0.005);

  const Surface sloping = [](Location at) { return 0.45 + 0.05 * (at.longitude - 137.7); };
  EXPECT_GT(Mapped(measuring(64, sloping), {}, flat_sky).clearness({35.7, 139.4}), 0.47);
}

TEST(Trend, OneOddStationCountsOnlyAtHome) {
  const Location odd = place_number(11);
  const Mapped map(
      measuring(24, [&](Location at) { return distance_km(at, odd) < 1 ? 0.6 : 0.45; }), {},
      flat_sky);
  EXPECT_EQ(map.fit()["confined"], json({"s011"}));
  EXPECT_NEAR(map.clearness(odd), 0.6, 1e-3);
  EXPECT_NEAR(map.clearness({odd.latitude + 0.1, odd.longitude}), 0.45, 1e-3);
}

TEST(Trend, AStationOutsideTakesNoPart) {
  const Surface western = [](Location at) { return at.longitude < 137.55 ? 0.4 : missing_value; };
  const Mapped map(measuring(16, [](Location at) { return at.longitude < 137.55 ? 0.5 : 0.3; }), {},
                   western);
  EXPECT_NEAR(map.clearness(between), 0.5, 5e-4);
  EXPECT_EQ(map.fit()["stations"], 6);
}

TEST(Trend, KeepsTheMonthButNoHoursBeamGrowsPastTheClearest) {
  const auto sky = [](std::size_t step) {
    return step / 24 % 2 == 0 ? test::SkyShares{0.72, 0.08} : test::SkyShares{0, 0.2};
  };
  const std::vector<Station> stations = {test::station_under("a", {35, 139}, {2020, 6}, 30, sky)};
  const Mapped map(stations, {}, [](Location at) { return at.longitude < 139.1 ? 0.5 : 0.7; });
  const Location bright{35, 139.2};
  const UnixTime noon = to_unix_time({2020, 6, 1, 11}, test::jst);
  const Request hour{.steps = TimeRange{noon, noon + seconds_per_hour}};
  const Mapped plain(stations, {});
  EXPECT_NEAR(map.at(bright).of(Quantity::ghi, 5)[0] / plain.at(bright).of(Quantity::ghi, 5)[0],
              1.4, 1e-3);
  EXPECT_NEAR(
      map.at(bright, hour).of(Quantity::dni, 0)[0] / plain.at(bright, hour).of(Quantity::dni, 0)[0],
      0.85 / 0.72, 1e-3);
}

Config with_raster(Input<Field> raster) {
  Config config;
  config.interpolation.predictors.rasters = {std::move(raster)};
  return config;
}

TEST(Predictors, ARastersEffectIsFoundAndNotExtrapolated) {
  const Location peak{35.5, 137.5};
  const Surface value = [&](Location at) { return distance_km(at, peak) < 3 ? 50 : ripple(at); };
  const Surface sky = [](Location at) { return 0.45 * std::exp(0.1 * ripple(at)); };
  const Mapped map(measuring(40, sky), with_raster(field_of(value)));
  EXPECT_NEAR(map.clearness(between), sky(between), 5e-4);
  double highest = 0;
  for (int i = 0; i < 40; ++i) highest = std::max(highest, sky(place_number(i)));
  EXPECT_NEAR(map.clearness(peak), highest, 5e-4);
  EXPECT_NEAR(map.fit()["predictors"][0]["percent_per_unit"][5].get<double>(), 10, 0.05);
}

TEST(Predictors, TwelveBandsAreTheMonthsAndNodataChangesNothing) {
  const Location hole{35.5, 137.5};
  const auto value = [&](Location at, int band) {
    if (distance_km(at, hole) < 3) return double{missing_value};
    return ripple({at.latitude, at.longitude + 0.2 * band});
  };
  const auto sky = [&](Location at, int month) { return 0.45 * std::exp(0.1 * value(at, month)); };
  std::vector<Station> stations;
  stations.reserve(40);
  for (int i = 0; i < 40; ++i) {
    const Location at = place_number(i);
    stations.push_back(test::normals_at(
        fmt::format("s{:02}", i), at.latitude, at.longitude,
        [&](int month, const test::TextbookSun& sun) {
          return test::Values{{Element::global, sky(at, month) * sun.extraterrestrial_w_m2}};
        }));
  }
  const Mapped map(stations, with_raster(bands_of(value, 12)));
  for (const int month : {1, 6, 12}) {
    EXPECT_NEAR(map.clearness(between, month), sky(between, month), 2e-3);
  }
  EXPECT_NEAR(map.clearness(hole, 6), Mapped(stations, {}).clearness(hole, 6), 2e-3);
}

TEST(Predictors, ServeHourlyStationsToo) {
  const Surface sky = [](Location at) { return 0.45 * std::exp(0.1 * ripple(at)); };
  std::vector<Station> stations;
  stations.reserve(16);
  for (int i = 0; i < 16; ++i) {
    const double half = sky(place_number(i)) / 2;
    stations.push_back(
        test::station_under(fmt::format("s{:02}", i), place_number(i), {2020, 6}, 30,
                            [&](std::size_t) { return test::SkyShares{half, half}; }));
  }
  const Config config = with_raster(field_of(ripple));
  const Location place{35.07, 137.71};
  EXPECT_NEAR(Mapped(stations, config).clearness(place), sky(place), 2e-3);
  const Validation errors = validate({.stations = stations}, config, Against::stations);
  // The stations at the ends of the range are given back only as far as the others reach.
  EXPECT_LT(errors.rows.at(0).errors.rms_percent(), 1);
  EXPECT_GT(validate({.stations = stations}, {}, Against::stations).rows[0].errors.rms_percent(),
            4);
}

TEST(Predictors, AreRefusedWhereTheyCannotServe) {
  const auto error_with = [](const Config& config) {
    return test::input_error_of([&] { Mapped(measuring(8, flat_sky), config); });
  };
  EXPECT_THAT(error_with(with_raster(field_of(ripple, 3))), HasSubstr("made-up: has 3 bands"));
  EXPECT_THAT(error_with(with_raster(field_of([](Location) { return missing_value; }))),
              HasSubstr("no value at any station"));
  EXPECT_THAT(error_with(test::config_of({"interpolation.predictors=relief"})),
              HasSubstr("needs grid.elevation"));
}

TEST(Landform, OfARampAndOfAShore) {
  const double km_per_degree = 111.195;
  const Landform ramp(
      field_of([&](Location at) { return 100 + 4 * km_per_degree * (at.latitude - 33); }).open(),
      {});
  for (const Location place : {Location{35.9999, 138}, Location{36, 137.9999}}) {
    const Landform::Terms terms = ramp.at({&place, 1})[0];
    for (const int height : {0, 1, 2, 3}) EXPECT_NEAR(terms[height], 100 + 12 * km_per_degree, 0.5);
    EXPECT_NEAR(terms[6], 0, 0.01);
    EXPECT_NEAR(terms[7], 4, 0.01);
  }
  // One deviation inland, the normal distribution has 84 % on land; the sea lowers no height.
  const Landform shore(
      field_of([](Location at) { return at.latitude > 35.506 ? 300 : missing_value; }).open(), {});
  const Location inland{35.508 + 10 / km_per_degree, 138};
  EXPECT_NEAR(shore.at({&inland, 1})[0][5], 0.841, 0.005);
  EXPECT_NEAR(shore.at({&inland, 1})[0][3], 300, 0.01);
}

TEST(Relief, SnowFollowsHeightOntoAWall) {
  const Location hill{35.1, 137.1};
  Config config = test::config_of({"model.sky=isotropic"});
  config.interpolation.predictors.relief = true;
  config.grid.elevation =
      field_of([&](Location at) { return distance_km(at, hill) < 3 ? 600 : 100; });
  const Mapped map(measuring(16, flat_sky, {{Element::snow10_days, 6.2}}), config);
  const Irradiance light = map.at(hill, {.planes = {{"wall", 90, 0}}, .components = true});
  const double odds = 0.2 / 0.8 * std::exp(0.7 * 0.0065 * 500);
  EXPECT_NEAR(2 * light.on_plane(0, 0, Component::ground)[0] / light.of(Quantity::ghi, 0)[0],
              0.2 + 0.5 * odds / (1 + odds), 1e-3);
}

TEST(HiddenTrend, IsWhatTheEngineGivesWithoutTheStation) {
  std::vector<Station> stations = test::angstrom_network(56, 24);
  for (Station& station : stations) {
    for (MonthlyRecord& record : station.monthly) {
      const auto more = static_cast<float>(1 + 0.3 * ripple({station.latitude, station.longitude}));
      record.readings[Element::sunshine].value *= more;
      record.readings[Element::global].value *= std::sqrt(more);
    }
  }
  const Config config = with_raster(field_of(ripple));
  const HiddenStation hidden = validate({.stations = stations}, config, Against::all).hidden.at(19);
  stations.erase(stations.begin() + 19);
  const Irradiance result = Mapped(stations, config).at(hidden.location);
  for (std::size_t slot = 0; slot <= whole_period; ++slot) {
    EXPECT_NEAR(hidden.slots[slot].global.estimate / result.of(Quantity::ghi, slot)[0], 1, 2e-4);
  }
  EXPECT_GT(std::abs(hidden.slots[0].global.estimate / hidden.slots[0].by_source[0] - 1), 0.01);
}

TEST(HiddenTrend, SaysWhereItIsNotFittedAgain) {
  const Config config = with_raster(field_of(ripple));
  const auto remarks = [&](int count) {
    std::vector<Station> stations = measuring(count, rippled_sky);
    for (Station& station : stations) station.latitude = 35 + (station.latitude - 35) / 10;
    const Region first_row = [](Location at) { return at.latitude == 35; };
    return validate({.stations = stations}, config, Against::stations, first_row).remarks;
  };
  const auto said = testing::Contains(HasSubstr("the trend is not fitted again"));
  EXPECT_THAT(remarks(most_single_refits + 1), said);
  EXPECT_THAT(remarks(16), testing::Not(said));
}

TEST(HiddenTrend, RanksStationsBackgroundAndBoth) {
  const auto ranked = [](const Surface& sky, const Surface& background) {
    const Climate climate = climate_of(measuring(24, sky), {}, background);
    return source_rows(
        leave_one_out(climate, {}, stations_in(climate.network), Estimation::engine));
  };
  const auto biased = ranked([](Location at) { return 1.05 * rippled_sky(at); }, rippled_sky);
  ASSERT_EQ(biased.size(), 3U);
  EXPECT_EQ(biased[0].key + " " + biased[1].key + " " + biased[2].key, "both background stations");
  EXPECT_LT(biased[0].errors.rms_percent(), 0.05);
  EXPECT_NEAR(biased[1].errors.slope(), 1 / 1.05, 3e-3);
  EXPECT_EQ(ranked(flat_sky, rippled_sky)[0].key, "stations");
}

}  // namespace
}  // namespace sunmesh
