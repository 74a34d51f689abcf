#include <gdal.h>
#include <gmock/gmock.h>

#include "base/log.hpp"
#include "host/stations/monthly/network.hpp"
#include "io/geo/gdal.hpp"
#include "tests/support/made_up_stations.hpp"
#include "tests/support/support.hpp"

namespace sunmesh {
namespace {

using test::steady_station;
using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

Network network_of(const std::vector<Station>& stations, const Config& settings) {
  clear_warnings();
  return monthly_network(stations, period_for(settings, stations), settings);
}

Network monsola(const std::vector<Station>& stations, std::vector<std::string> keys = {}) {
  keys.emplace_back("model.method=monsola11");
  return network_of(stations, test::config_of(keys));
}

Station in_zone(Station station, int zone) {
  station.climate_zone = zone;
  return station;
}

/// The same line in every month.
std::string coefficient_rows(const std::string& zone, int months = 12) {
  std::string text = "zone,month,constant,sunshine,noon_altitude,snow\n";
  for (int month = 1; month <= months; ++month)
    text += fmt::format("{},{},0.25,0.5,0,\n", zone, month);
  return text;
}

TEST(Monsola, FollowsTheHandbookByHand) {
  // 17 January at 43 N, by eq. 5-8 and the first rows of tables 5-5 and 5-7.
  const double declination = radians(-20.86);
  const double sines = std::sin(radians(43)) * std::sin(declination);
  const double cosines = std::cos(radians(43)) * std::cos(declination);
  const double sunset = std::acos(-sines / cosines);
  const double h0 = 1382 / pi * (1 + 0.033 * std::cos(2 * pi * 15 / 365)) *
                    (cosines * std::sin(sunset) + sunset * sines);
  const double sk = 90 / (31 * possible_sunshine_hours(43, -20.86));
  const double h = h0 * (0.2792 + 0.5777 * sk - 0.1655 * (sines + cosines) + 0.0224);
  const double hd =
      (h - 0.0533 * h0) * (0.9194 - 1.2697 * sk + 0.6689 * sk * sk + 0.1076 * (sk + 0.8 - 1)) +
      0.0533 * h0;

  Station station{.id = "a", .latitude = 43, .longitude = 141, .climate_zone = 1};
  station.monthly = {test::record_of(
      1, {{Element::sunshine, 90}, {Element::cloud, 8}, {Element::snow10_days, 31}})};
  const StationMonth january = monsola({station}).stations.at(0).months[0];
  EXPECT_NEAR(january.global.value / h, 1, 1e-3);
  EXPECT_NEAR(january.diffuse.value / hd, 1, 1e-3);
  EXPECT_EQ(january.diffuse.source, "zone I");
  EXPECT_THAT(warnings(), IsEmpty());
}

TEST(Monsola, EachZoneHasItsDiffuseFormula) {
  // Table 5-7 at Sk 0.5, H/H0 0.5, Ci 0.2 and G10 1.
  const auto with_snow = [](double snow, double rest) { return (1 - 2 * snow) * rest + 2 * snow; };
  const std::array<double, 5> shares = {with_snow(0.0533, 0.473295), with_snow(0.1143, 0.490475),
                                        with_snow(0.0587, 0.47105), with_snow(0.2854, 0.47134),
                                        0.4715};
  for (int zone = 1; zone <= 5; ++zone) {
    const Station station =
        steady_station("a", 35, 139, 0.5, 0.5, {{Element::cloud, 7}, {Element::snow10_days, 31}});
    EXPECT_NEAR(network_of({in_zone(station, zone)}, {}).stations.at(0).months[6].diffuse_share,
                shares[zone - 1], 1e-3);
  }
}

TEST(Monsola, SaysWhenOneZonesFormulasAreUsedEverywhere) {
  monsola({steady_station("a", 35, 139, 0.5), steady_station("b", 36, 139, 0.5)});
  EXPECT_THAT(warnings(), Contains(HasSubstr("global irradiation is used everywhere, at 2")));
  EXPECT_THAT(warnings(), Contains(HasSubstr("diffuse irradiation is used everywhere, at 2")));
}

TEST(Monsola, TakesOtherZonesFromAFileOrAFit) {
  const test::TempDir folder;
  std::vector<Station> stations = test::angstrom_network(11, 8);
  for (Station& station : stations) station.climate_zone = 2;
  stations[9].climate_zone = 3;
  stations[10].climate_zone = 4;
  const Network network = monsola(
      stations, {"monthly.coefficients=" + folder.write("zones.csv", coefficient_rows("III"))});
  EXPECT_EQ(network.fits.at("global_from_sunshine"),
            R"({"zone I":1,"zone II fit":1,"zone III file":1})");
  const StationMonth& fitted = network.stations[8].months[3];
  EXPECT_NEAR(fitted.clearness, 0.2 + 0.5 * fitted.sunshine_fraction.value, 0.008);
  const StationMonth& given = network.stations[9].months[3];
  EXPECT_NEAR(given.clearness, 0.25 + 0.5 * given.sunshine_fraction.value, 1e-9);
  EXPECT_THAT(warnings(), Contains(HasSubstr("is used at 1 station without")));
}

TEST(Monsola, RefusesBadCoefficients) {
  const test::TempDir folder;
  const auto error_of = [&](const std::string& text) {
    return test::input_error_of([&] {
      monsola({steady_station("a", 35, 139, 0.5)},
              {"monthly.coefficients=" + folder.write("zones.csv", text)});
    });
  };
  EXPECT_THAT(error_of(coefficient_rows("2", 11)), HasSubstr("zone 2 has no row for December"));
  EXPECT_THAT(error_of(coefficient_rows("VI")), HasSubstr("zones.csv:2: the zone is"));
  EXPECT_THAT(error_of(coefficient_rows("2", 13)), HasSubstr("zones.csv:14: month is"));
  EXPECT_THAT(error_of(coefficient_rows("2") + "2,1,0,0,0,0\n"), HasSubstr("January twice"));
  EXPECT_THAT(error_of(coefficient_rows("2") + "3,1,,0,0,0\n"), HasSubstr(":14: constant is"));
  EXPECT_THAT(error_of("zone,month,a,b\n"), HasSubstr("has no column constant"));
}

TEST(Recorders, FactorsApplyToTheirStationsAndMonths) {
  const test::TempDir folder;
  std::vector<Station> stations;
  for (const char* id : {"a", "b"}) {
    Station& station = stations.emplace_back(Station{.id = id, .latitude = 35, .longitude = 139});
    station.monthly = {test::record_of(6, {{Element::sunshine, 200}}, 1985),
                       test::record_of(6, {{Element::sunshine, 160}}, 1986)};
  }
  const Network network = network_of(stations, test::config_in(folder.write("run.toml", R"(
[[recorder]]
stations = ["a", "z"]
to = "1986-05"
factor = [1, 1, 1, 1, 1, 0.8, 1, 1, 1, 1, 1, 1]
)")));
  EXPECT_NEAR(*network.stations[0].months[5].global_max, *network.stations[0].months[5].global_min,
              1e-9);
  EXPECT_GT(*network.stations[1].months[5].global_max,
            *network.stations[1].months[5].global_min + 10);
  EXPECT_THAT(warnings(), Contains(HasSubstr("names z")));
}

TEST(Recorders, BadTablesNameTheirLine) {
  const test::TempDir folder;
  const auto error_of = [&](const std::string& keys) {
    return test::input_error_of([&] {
      network_of({steady_station("a", 35, 139, 0.5)},
                 test::config_in(folder.write("run.toml", "[[recorder]]\n" + keys)));
    });
  };
  EXPECT_THAT(error_of("to = 1990\n"), HasSubstr("needs a factor"));
  EXPECT_THAT(error_of("factor = [1, 1]\n"), HasSubstr("run.toml:2: recorder.factor takes one"));
  EXPECT_THAT(error_of("factor = 1\nto = \"1990-13\"\n"), HasSubstr("run.toml:3: recorder.to is"));
  EXPECT_THAT(error_of("factor = 1\nfrom = 1991\nto = 1990\n"), HasSubstr("is before"));
}

TEST(Asia, TakesItsOwnFormulasInJapanTooAndPageForGivenDiffuse) {
  const Station station =
      steady_station("a", 35, 139, 0.5, missing_value, {{Element::diffuse, 50}});
  const StationMonth month =
      network_of({station}, test::config_of({"model.method=asia"})).stations.at(0).months[6];
  const double sunshine = month.sunshine_fraction.value;
  EXPECT_NEAR(month.clearness, 0.37022 + (0.00506 * sunshine - 0.00313) * 35 + 0.32029 * sunshine,
              1e-9);
  EXPECT_NEAR(month.diffuse_share, 1 - 1.13 * month.clearness, 1e-9);
  const Config given = test::config_of({"model.method=asia", "monthly.use_given_diffuse=true"});
  EXPECT_EQ(network_of({station}, given).stations.at(0).months[6].diffuse.value, 50);
}

TEST(StationMaps, ZonesComeFromPolygonsUnlessAStationHasItsOwn) {
  const test::TempDir folder;
  const std::string key = "monthly.zones=" + folder.write("zones.geojson", R"({
    "type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"zone": "IV"},
    "geometry": {"type": "Polygon",
                 "coordinates": [[[138, 35], [140, 35], [140, 36], [138, 36], [138, 35]]]}}]})");
  const std::vector<Station> stations = {steady_station("a inside", 35.5, 139, 0.5),
                                         steady_station("b on the shore", 34.99, 139, 0.5),
                                         in_zone(steady_station("c own", 35.6, 139, 0.5), 2),
                                         steady_station("d outside", 37, 139, 0.5)};
  const Network network = network_of(stations, test::config_of({key}));
  EXPECT_EQ(network.fits.at("diffuse_from_global"), R"({"zone I":1,"zone II":1,"zone IV":2})");
  EXPECT_THAT(test::input_error_of(
                  [&] { network_of(stations, test::config_of({key, "monthly.zone_field=area"})); }),
              HasSubstr("no polygon with a field \"area\""));
}

TEST(StationMaps, ASnowMapServesStationsWithoutAGauge) {
  const test::TempDir folder;
  const std::string file = folder / "snow.tif";
  start_gdal();
  {
    const Dataset map(
        GDALCreate(GDALGetDriverByName("GTiff"), file.c_str(), 2, 2, 12, GDT_Float32, nullptr));
    std::array<double, 6> place = {138, 1, 0, 37, 0, -1};
    GDALSetGeoTransform(map.get(), place.data());
    GDALSetProjection(map.get(), Crs::wgs84().wkt().c_str());
    GDALFillRaster(GDALGetRasterBand(map.get(), 1), 15.5, 0);
  }
  const std::vector<Station> stations = {
      steady_station("a", 36, 139, 0.5),
      steady_station("b", 36.1, 139, 0.5, missing_value, {{Element::snow10_days, 0}})};
  const Network network = network_of(
      stations, test::config_of({"monthly.snow_map=" + file, "monthly.snow_map_unit=days"}));
  EXPECT_NEAR(network.stations[0].months[0].snow_index.value, 0.5, 1e-6);
  EXPECT_EQ(network.stations[0].months[0].snow_index.source, "map");
  EXPECT_EQ(network.stations[1].months[0].snow_index.source, "measured");
  EXPECT_THAT(test::input_error_of(
                  [&] { network_of(stations, test::config_of({"monthly.snow_map=" + file})); }),
              HasSubstr("band 1 is 15.5 at station a"));
}

}  // namespace
}  // namespace sunmesh
