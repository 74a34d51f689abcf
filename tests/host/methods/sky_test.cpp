#include <random>

#include "base/calendar.hpp"
#include "kernels/physics/ephemeris.hpp"
#include "kernels/physics/transposition.hpp"
#include "tests/support/csv.hpp"
#include "tests/support/support.hpp"

namespace sunmesh {
namespace {

constexpr std::array all_skies{SkyModel::perez, SkyModel::perez_1987, SkyModel::perez_ea,
                               SkyModel::hay, SkyModel::isotropic};

double sky_of(const Parts<double>& parts) {
  return parts.circumsolar + parts.isotropic + parts.horizon;
}

TEST(Skies, AgreeWithPvlibHourByHour) {
  const test::Csv hours(test::read_file(test::source_file("tests/data/pvlib_hours.csv")));
  const std::map<std::string, SkyModel> skies{
      {"isotropic", SkyModel::isotropic}, {"hay", SkyModel::hay}, {"perez", SkyModel::perez}};
  const std::map<std::string, Direction<double>> planes{{"south30", direction_of(30, 180)},
                                                        {"east90", direction_of(90, 90)},
                                                        {"north90", direction_of(90, 0)}};
  ASSERT_GT(hours.rows.size(), 300);
  for (std::size_t row = 0; row < hours.rows.size(); ++row) {
    const auto value = [&](const std::string& column) { return hours.number(row, column); };
    const Moment moment{direction_of(value("zenith"), value("azimuth")), value("dni"), value("dhi"),
                        value("extraterrestrial")};
    for (const auto& [sky, model] : skies) {
      for (const auto& [plane, normal] : planes) {
        EXPECT_NEAR(transpose(model, moment, normal).total(), value(sky + "_" + plane), 0.02)
            << sky << " on " << plane << ", hour " << value("hour");
      }
    }
  }
}

/// Meteorological Data System (2020), table 5-1, in MJ/m2h.
struct TiltradCase {
  double tilt;
  double azimuth_from_south;
  /// Beam, sky and total: under an isotropic sky, then with circumsolar as beam, then as sky.
  std::array<std::array<double, 3>, 3> printed;
};

TEST(Skies, GiveAllCasesOfTheEaTable) {
  const std::vector<TiltradCase> cases{
      {90, 0, {{{0.52, 0.53, 1.38}, {0.70, 0.27, 1.30}, {0.52, 0.45, 1.30}}}},
      {90, -90, {{{0.43, 0.53, 1.29}, {0.58, 0.27, 1.17}, {0.43, 0.42, 1.17}}}},
      {90, 90, {{{0, 0.53, 0.86}, {0, 0.27, 0.59}, {0, 0.27, 0.59}}}},
      {90, 180, {{{0, 0.53, 0.86}, {0, 0.27, 0.59}, {0, 0.27, 0.59}}}},
      {30, 0, {{{2.16, 0.99, 3.19}, {2.91, 0.34, 3.29}, {2.16, 1.09, 3.29}}}},
      {30, -90, {{{2.11, 0.99, 3.14}, {2.85, 0.34, 3.23}, {2.11, 1.07, 3.23}}}},
      {30, 90, {{{1.68, 0.99, 2.71}, {2.27, 0.34, 2.65}, {1.68, 0.92, 2.65}}}},
      {30, 180, {{{1.63, 0.99, 2.67}, {2.20, 0.34, 2.58}, {1.63, 0.91, 2.58}}}}};
  // Day 194 of 2006.
  const double distance = sun_position(to_unix_time({2006, 7, 13, 12}, 32400)).distance_au;
  const Moment moment{direction_of(90 - 72.8, 180 - 39.5), 2.29, 1.06, 4.92 / distance / distance};
  for (const auto& [tilt, azimuth, printed] : cases) {
    for (int choice = 0; choice < 3; ++choice) {
      SCOPED_TRACE(testing::Message() << tilt << ", " << azimuth << ", def " << choice);
      const Parts<double> parts = transpose(choice == 0 ? SkyModel::isotropic : SkyModel::perez_ea,
                                            moment, direction_of(tilt, 180 + azimuth));
      const double moved = choice == 1 ? parts.circumsolar : 0;
      EXPECT_NEAR(parts.beam + moved, printed[choice][0], 0.01);
      EXPECT_NEAR(sky_of(parts) - moved, printed[choice][1], 0.01);
      EXPECT_NEAR(parts.ground, tilt == 90 ? 0.33 : 0.04, 0.01);
      EXPECT_NEAR(parts.total(), printed[choice][2], 0.01);
    }
  }
}

/// NEDO's Asian database manual, eq. 3.19 to 3.29, as printed, for the fourth bin of table 3-12.
double printed_perez_1987(const Moment& moment, double tilt, double azimuth) {
  const double radius = radians(25);
  const double zenith = std::acos(moment.sun.up);
  const double incidence = std::acos(dot(moment.sun, direction_of(tilt, azimuth)));
  const double air_mass = std::pow(1 - moment.elevation_m / 44308, 5.257) /
                          (moment.sun.up + 0.15 * std::pow(93.885 - degrees(zenith), -1.253));
  const double brightness = moment.dhi * air_mass / moment.extraterrestrial;
  const double f1 = 0.419 + 0.646 * brightness - 0.262 * zenith;
  const double f2 = 0.140 - 0.167 * brightness - 0.042 * zenith;
  const double risen = std::min((pi / 2 - zenith + radius) / (2 * radius), 1.0);
  const double seen = std::max((pi / 2 - incidence + radius) / (2 * radius), 0.0);
  const double on_plane = risen * (seen > 1 ? std::cos(incidence) : seen * std::sin(seen * radius));
  const double on_level = risen < 1 ? risen * std::sin(risen * radius) : moment.sun.up;
  return moment.dhi * (0.5 * (1 + std::cos(radians(tilt))) * (1 - f1) + f1 * on_plane / on_level +
                       f2 * std::sin(radians(tilt)));
}

TEST(Skies, Perez1987FollowsThePrintAtAnyHeightOfSunAndSite) {
  for (const double elevation : {0, 3000}) {
    for (const double zenith : {10, 50, 70, 84}) {
      const Moment moment{direction_of(zenith, 150), 80, 100, 1367, 0.2, elevation};
      for (const double tilt : {0, 30, 90}) {
        for (int azimuth = 0; azimuth < 360; azimuth += 30) {
          EXPECT_NEAR(sky_of(transpose(SkyModel::perez_1987, moment, direction_of(tilt, azimuth))),
                      printed_perez_1987(moment, tilt, azimuth), 0.02);
        }
      }
    }
  }
}

TEST(Skies, NoLightGivesExactlyNone) {
  for (const SkyModel model : all_skies) {
    EXPECT_EQ(transpose(model, {direction_of(40, 120), 0, 0}, direction_of(30, 180)).total(), 0);
  }
}

TEST(Skies, BeamWithoutDiffuseLeavesTheSkyDark) {
  for (const SkyModel model : all_skies) {
    const auto parts = transpose(model, {direction_of(40, 120), 800, 0}, direction_of(30, 180));
    EXPECT_NEAR(parts.beam, 659.289, 0.001);
    EXPECT_EQ(sky_of(parts), 0);
  }
}

TEST(Skies, HorizonTermIsNegativeUnderCloudExceptInTheEaListing) {
  const Moment overcast{direction_of(60, 180), 0, 100};
  const auto parts = transpose(SkyModel::perez, overcast, direction_of(30, 180));
  EXPECT_NEAR(parts.isotropic, 92.102, 0.001);
  EXPECT_NEAR(parts.circumsolar, 2.227, 0.001);
  EXPECT_NEAR(parts.horizon, -3.627, 0.001);
  EXPECT_EQ(transpose(SkyModel::perez_ea, overcast, direction_of(30, 180)).horizon, 0);
}

TEST(Skies, AnEasternSunLightsOnlyTheEastWall) {
  for (const double azimuth : {0, 90, 180, 270}) {
    const auto parts =
        transpose(SkyModel::perez, {direction_of(60, 90), 800, 0}, direction_of(90, azimuth));
    EXPECT_NEAR(parts.beam, azimuth == 90 ? 692.820 : 0, 0.001);
  }
}

TEST(Skies, AreNeverNegativeKeepTheHorizontalAndMirror) {
  std::mt19937 random(5);
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  for (int round = 0; round < 4000; ++round) {
    const double zenith = between(0, 90);
    Moment moment{direction_of(zenith, between(0, 360)), std::max(0.0, between(-300, 1100))};
    moment.dhi = between(0, 1) * (1367 - moment.dni) * moment.sun.up;
    moment.elevation_m = between(0, 4000);
    const Direction<double> normal = direction_of(between(0, 180), between(0, 360));
    Moment mirrored = moment;
    mirrored.sun.north *= -1;
    for (const SkyModel model : all_skies) {
      SCOPED_TRACE(testing::Message() << "round " << round << ", sky " << static_cast<int>(model));
      const Parts<double> parts = transpose(model, moment, normal);
      for (const double part : {parts.beam, parts.circumsolar, parts.isotropic, parts.ground}) {
        ASSERT_GE(part, 0);
      }
      if (normal.up >= 0) {
        ASSERT_GE(sky_of(parts), -1e-9);
      }
      ASSERT_EQ(transpose(model, mirrored, {normal.east, -normal.north, normal.up}).total(),
                parts.total());
      // The EA listing keeps a negative F1 in the isotropic term, and so gains a little.
      if (model == SkyModel::perez_ea) continue;
      // Below these heights the models, as printed, lose circumsolar light.
      if (zenith > (model == SkyModel::perez_1987 ? 65 : 85)) continue;
      ASSERT_NEAR(transpose(model, moment, {0, 0, 1}).total(),
                  moment.dni * moment.sun.up + moment.dhi, 0.01);
    }
  }
}

}  // namespace
}  // namespace sunmesh
