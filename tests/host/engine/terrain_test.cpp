#include <gmock/gmock.h>

#include "base/log.hpp"
#include "grid/crs.hpp"
#include "host/terrain/horizons.hpp"
#include "tests/host/engine/fixtures.hpp"
#include "tests/support/made_up_stations.hpp"
#include "tests/support/rasters.hpp"

namespace sunmesh::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

constexpr Location site{36, 138};
constexpr double nodata = -32768;
using Heights = std::function<double(double east_m, double north_m)>;

/// A made-up landscape around `site`, which is the centre of the middle pixel.
class Land : public testing::Test {
 protected:
  std::vector<std::string> with_dem(const Heights& heights, double pixel_m = 20,
                                    int half_columns = 150, int half_rows = 150,
                                    const std::string& crs = on_site) {
    Point centre{site.longitude, site.latitude};
    Transform(Crs::wgs84(), Crs(crs)).apply({&centre, 1});
    const RasterShape shape{crs,
                            {centre.x - (half_columns + 0.5) * pixel_m, pixel_m, 0,
                             centre.y + (half_rows + 0.5) * pixel_m, 0, -pixel_m},
                            2 * half_columns + 1,
                            2 * half_rows + 1,
                            nodata};
    const std::string file = write_raster(folder / "dem.tif", shape, [&](int column, int row) {
      return heights((column - half_columns) * pixel_m, (half_rows - row) * pixel_m);
    });
    return {"terrain.shading=true", "grid.elevation=" + file, "terrain.cell=centre",
            "model.sky=isotropic"};
  }

  static Surroundings survey(const std::vector<std::string>& settings) {
    return Terrain(config_of(settings)).survey(std::vector{site}).at(0);
  }

  struct Kept {
    double beam, dni, diffuse, sky_view;
  };

  /// What is left of a steady sky on the day of an equinox.
  static Kept kept_at_equinox(const std::vector<std::string>& settings) {
    const Station station = station_under("a", site, {2023, 3, 21}, 1, fair_sky);
    const Irradiance shaded = Mapper({station}, settings).at({site});
    const Irradiance open = Mapper({station}, {"model.sky=isotropic"}).at({site});
    const auto of = [](const Irradiance& light, Quantity quantity) {
      return light.of(quantity, 2)[0];
    };
    return {(of(shaded, Quantity::ghi) - of(shaded, Quantity::dhi)) /
                (of(open, Quantity::ghi) - of(open, Quantity::dhi)),
            of(shaded, Quantity::dni) / of(open, Quantity::dni),
            of(shaded, Quantity::dhi) / of(open, Quantity::dhi), shaded.sky_view[0]};
  }

  static constexpr const char* on_site = "+proj=tmerc +lat_0=36 +lon_0=138 +datum=WGS84";
  const double angle = radians(25);
  const double cos_latitude = std::cos(radians(site.latitude));
  TempDir folder;
};

/// Level to 0.7 of `crest_m`, then rising to a crest that stands at `angle` from the origin.
double bank(double distance_m, double crest_m, double angle) {
  return crest_m * std::tan(angle) * std::max(1 - std::abs(distance_m / crest_m - 1) / 0.3, 0.0);
}

TEST_F(Land, FlatGroundChangesNothing) {
  std::vector<std::string> settings = with_dem([](double, double) { return 700; });
  settings.pop_back();
  const std::vector<Station> stations{steady_station("a", 36.1, 138, missing_value, 0.5)};
  const Request request{.planes = {{"east", 90, 90}, {"level", 0, 0}}};
  const Irradiance open = Mapper(stations).at({site}, request);
  Request with_ground = request;
  with_ground.planes[1].facing = Facing::ground;
  const Irradiance shaded = Mapper(stations, settings).at({site}, with_ground);
  EXPECT_EQ(shaded.sky_view[0], 1);
  for (std::size_t slot = 0; slot <= 12; ++slot) {
    for (const Quantity quantity : {Quantity::ghi, Quantity::dhi, Quantity::dni,
                                    Quantity::best_tilt, Quantity::at_overall_tilt}) {
      EXPECT_EQ(shaded.of(quantity, slot)[0], open.of(quantity, slot)[0]);
    }
    EXPECT_EQ(shaded.on_plane(0, slot)[0], open.on_plane(0, slot)[0]);
    EXPECT_EQ(shaded.on_plane(1, slot)[0], open.on_plane(1, slot)[0]);
  }
}

/// The sun clears the rim while cos(latitude) cos(hour angle) > sin(angle).
TEST_F(Land, ACraterMatchesItsClosedForms) {
  const auto settings = with_dem(
      [&](double east, double north) {
        return bank(std::min(std::hypot(east, north), 2000.0), 2000, angle);
      },
      10, 250, 250);
  const Kept kept = kept_at_equinox(settings);
  const double rising = std::acos(std::sin(angle) / cos_latitude);
  EXPECT_NEAR(kept.beam, std::sin(rising), 3e-3);
  EXPECT_NEAR(kept.dni, rising / (pi / 2), 3e-3);
  EXPECT_NEAR(kept.diffuse, std::pow(std::cos(angle), 2), 2e-3);
  EXPECT_NEAR(kept.sky_view, kept.diffuse, 1e-5);

  const Irradiance wall = Mapper({station_under("a", site, {2023, 3, 21}, 1, fair_sky)}, settings)
                              .at({site}, {{{"north", 90, 0}}, true});
  const double open_diffuse = wall.of(Quantity::dhi, 2)[0] / kept.diffuse;
  EXPECT_NEAR(wall.on_plane(0, 2, Component::isotropic)[0] / open_diffuse,
              0.5 - (angle + std::sin(angle) * std::cos(angle)) / pi, 2e-3);
}

/// To the east. The sun clears it at tan(hour angle) = cos(latitude) / tan(angle).
TEST_F(Land, ALongRidgeMatchesItsClosedForms) {
  const auto settings =
      with_dem([&](double east, double) { return bank(east, 400, angle); }, 20, 30, 400);
  const Kept kept = kept_at_equinox(settings);
  const double rising = std::atan(cos_latitude / std::tan(angle));
  EXPECT_NEAR(kept.beam, (1 + std::sin(rising)) / 2, 3e-3);
  EXPECT_NEAR(kept.dni, 0.5 + rising / pi, 3e-3);
  EXPECT_NEAR(kept.diffuse, (1 + std::cos(angle)) / 2, 1e-3);
  const Surroundings seen = survey(settings);
  for (int i = 2; i <= 34; ++i) {
    EXPECT_NEAR(seen.elevation(i), degrees(std::atan(std::tan(angle) * std::sin(radians(5 * i)))),
                0.7)
        << i;
  }
  EXPECT_NEAR(seen.elevation(18), 25, 0.01);
  EXPECT_EQ(seen.elevation(54), 0);
}

TEST_F(Land, ARidgeBeforeTheSunTakesCircumsolarLightWithTheBeam) {
  std::vector<std::string> settings =
      with_dem([](double, double north) { return bank(-north, 200, radians(60)); }, 20, 600, 20);
  settings.back() = "model.sky=perez";
  const Irradiance light = Mapper({station_under("a", site, {2023, 12, 1}, 31, fair_sky)}, settings)
                               .at({site}, {{{"south", 30, 180}}, true});
  EXPECT_EQ(light.of(Quantity::dni, 11)[0], 0);
  EXPECT_EQ(light.on_plane(0, 11, Component::circumsolar)[0], 0);
  EXPECT_GT(light.on_plane(0, 11, Component::isotropic)[0], 0);
  EXPECT_LT(light.of(Quantity::best_tilt, 11)[0], 0);
}

TEST_F(Land, ASlopeIsItsOwnPlaneAndHidesNothingFromItself) {
  const auto settings =
      with_dem([&](double east, double) { return 2000 - east * std::tan(angle); });
  const Direction<double> normal = survey(settings).ground;
  EXPECT_NEAR(zenith_degrees(normal), 25, 0.01);
  EXPECT_NEAR(azimuth_degrees(normal), 90, 0.01);
  const std::vector<Station> stations{steady_station("a", 36, 138, missing_value, 0.5)};
  const Irradiance shaded =
      Mapper(stations, settings).at({site}, {planes_for(config_of(settings)), true});
  const Irradiance open =
      Mapper(stations, {"model.sky=isotropic"}).at({site}, {{{"", 25, 90}}, true});
  for (const Component part : {Component::beam, Component::isotropic}) {
    EXPECT_NEAR(shaded.on_plane(0, 12, part)[0] / open.on_plane(0, 12, part)[0], 1, 3e-3);
  }
}

TEST_F(Land, TheEarthCurvesAwayAndReachEndsTheSearch) {
  std::vector<std::string> settings =
      with_dem([](double east, double) { return east >= 40000 ? 1000 : 0; }, 200, 220, 5);
  EXPECT_NEAR(survey(settings).elevation(18), degrees(std::atan(1000 / 40e3 - 40e3 / (2 * 6371e3))),
              0.002);
  settings.emplace_back("terrain.reach_km=39");
  EXPECT_EQ(survey(settings).elevation(18), 0);
}

/// In this polar projection the grid's north is 30 degrees east of true north at the site.
TEST_F(Land, AzimuthsAreFromTrueNorth) {
  const Surroundings seen =
      survey(with_dem([](double, double north) { return 1000 + 0.3 * north; }, 20, 150, 150,
                      "+proj=stere +lat_0=90 +lat_ts=36 +lon_0=108 +datum=WGS84"));
  EXPECT_EQ(std::ranges::max_element(seen.sines) - seen.sines.begin(), 6);
  EXPECT_NEAR(seen.elevation(6), degrees(std::atan(0.3)), 0.01);
  EXPECT_NEAR(azimuth_degrees(seen.ground), 210, 0.01);
}

TEST_F(Land, VoidsAndTheSeaHideNothingAndAreNoPit) {
  const auto holed = [](double east, double north) {
    if (east > 500) return nodata;
    return std::hypot(east, north) < 25 ? (east > 0 ? -9999 : nodata) : 800;
  };
  const Surroundings in_a_void = survey(with_dem(holed));
  EXPECT_TRUE(in_a_void.surveyed);
  EXPECT_EQ(std::ranges::max(in_a_void.sines), 0);

  std::vector<std::string> bay =
      with_dem([](double east, double) { return east >= 1000 ? 100 : -300; });
  bay.emplace_back("terrain.sea_level_m=0");
  EXPECT_NEAR(survey(bay).elevation(18), degrees(std::atan(0.1)), 0.01);

  EXPECT_FALSE(survey(with_dem([](double, double) { return nodata; })).surveyed);
}

TEST_F(Land, ADemThatEndsNearTheCellsGetsAWarningAndNoneIsAnError) {
  clear_warnings();
  survey(with_dem([](double, double) { return 0; }, 100));
  EXPECT_THAT(warnings(), testing::IsEmpty());
  survey(with_dem([](double, double) { return 0; }, 20));
  EXPECT_THAT(warnings(), Contains(HasSubstr("dem.tif ends within 5 km")));
  EXPECT_THAT(input_error_of([] { survey({"terrain.shading=true"}); }),
              HasSubstr("grid.elevation"));
}

/// The places span two of the tiles that the DEM is read in.
TEST_F(Land, APlacesHorizonDoesNotDependOnTheOthers) {
  std::vector<std::string> settings = with_dem(
      [](double east, double north) {
        return 500 + 300 * std::sin(east / 410) * std::cos(north / 170);
      },
      20, 1200, 40);
  settings.emplace_back("terrain.reach_km=3");
  const Terrain terrain(config_of(settings));
  std::vector<Location> places;
  for (int i = -26; i <= 26; ++i) places.push_back({36 + i * 2.5e-4, 138 + i * 0.0102});
  const std::vector<Surroundings> together = terrain.survey(places);
  for (std::size_t i = 0; i < places.size(); ++i) {
    ASSERT_TRUE(together[i].surveyed);
    EXPECT_EQ(terrain.survey({&places[i], 1}).at(0).sines, together[i].sines) << i;
  }
}

}  // namespace
}  // namespace sunmesh::test
