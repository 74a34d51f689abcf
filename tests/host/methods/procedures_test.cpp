#include <gmock/gmock.h>

#include <random>

#include "grid/mesh.hpp"
#include "host/products/procedure_request.hpp"
#include "host/stations/year_parts.hpp"
#include "io/geo/raster.hpp"
#include "tests/support/site_tables.hpp"

namespace sunmesh {
namespace {

using test::cell;
using test::Csv;
using test::site_table;
using test::steady_months;
using testing::HasSubstr;

constexpr Location dull{35.6, 139.7};
constexpr Location bright{35.9, 139.9};

class Procedures : public testing::Test {
 protected:
  test::Outcome run(const std::string& stations, const std::vector<std::string>& settings) const {
    std::vector<std::string> arguments{"run",
                                       "--stations",
                                       stations,
                                       "--output",
                                       folder / "maps",
                                       "--bounds",
                                       "139.65,35.55,139.95,35.95"};
    for (const std::string& setting : settings)
      arguments.insert(arguments.end(), {"--set", setting});
    return test::run_sunmesh(arguments);
  }
  double pixel(const std::string& map, Location place, int band = 1) const {
    return Raster(folder / ("maps/" + map + ".tif"), band).sample(place, Resampling::nearest);
  }

  test::TempDir folder;
  std::string normals =
      folder.write("normals.csv", test::monthly_header + steady_months("a", dull, 0.3) +
                                      steady_months("b", bright, 0.55));
};

constexpr const char* wall = R"(plane=[{name="wall",tilt=87,azimuth=100}])";

TEST_F(Procedures, SiteAgreesWithItsPixelUnderEveryMethod) {
  const Location place = centre(*parse_mesh_code("53394611"));
  for (const std::string method : {"hourly", "monsola11", "asia", "bri"}) {
    const std::vector<std::string> settings{"model.method=" + method, wall,
                                            "output.components=true"};
    const test::Outcome outcome = run(normals, settings);
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    const Csv table = site_table(normals, {"--mesh", "53394611", "--set", settings[0], "--set",
                                           settings[1], "--set", settings[2]});
    std::map<std::string, std::string> rows{{"gti_opt", "at_annual_opt_tilt"}};
    for (const char* same : {"ghi", "dhi", "dni", "opt_tilt", "plane_wall", "plane_wall_beam",
                             "plane_wall_circumsolar", "plane_wall_isotropic", "plane_wall_horizon",
                             "plane_wall_ground"}) {
      rows[same] = same;
    }
    if (method == "asia") rows["gti_latitude"] = "at_latitude_tilt";
    for (const auto& [map, row] : rows) {
      EXPECT_NEAR(pixel(map, place), cell(table, {row}), 1e-4) << method << ", " << map;
      EXPECT_NEAR(pixel(map + "_monthly", place, 2), cell(table, {row}, "feb"), 1e-4)
          << method << ", " << map;
    }
  }
}

TEST_F(Procedures, CircumsolarCountsAsBeamOrAsSky) {
  const auto parts = [&](const std::string& counted_as) {
    const Csv table = site_table(
        normals, {"--station", "b", "--set", wall, "--set", "output.circumsolar=" + counted_as});
    return [table](const std::string& part) { return cell(table, {"plane_wall" + part}); };
  };
  const auto five = parts("separate");
  const auto as_beam = parts("beam");
  const auto as_sky = parts("sky");
  EXPECT_GT(five("_circumsolar"), 0.1);
  EXPECT_NEAR(as_beam("_beam"), five("_beam") + five("_circumsolar"), 2e-4);
  EXPECT_NEAR(as_beam("_sky"), five("_isotropic") + five("_horizon"), 2e-4);
  EXPECT_NEAR(as_sky("_sky"), as_beam("_sky") + five("_circumsolar"), 2e-4);
  EXPECT_NEAR(as_sky("_beam") + as_sky("_sky") + as_sky("_ground"), five(""), 3e-4);
}

TEST_F(Procedures, BriRoundsPlanesAsItsTableDoes) {
  const auto rounded = [](double tilt, double from_south) {
    const Plane plane = rounded_as_bri({"", tilt, std::fmod(from_south + 180, 360)});
    return std::pair(plane.tilt, std::fmod(plane.azimuth + 180, 360));
  };
  EXPECT_EQ(rounded(24.9, 14.9), std::pair(20.0, 0.0));
  EXPECT_EQ(rounded(25, 15), std::pair(30.0, 30.0));
  EXPECT_EQ(rounded(4, 345), std::pair(0.0, 0.0));
  EXPECT_EQ(rounded(120, 344), std::pair(90.0, 330.0));
  EXPECT_EQ(rounded(90, 170), std::pair(90.0, 180.0));
}

TEST_F(Procedures, BriIsBeamAndIsotropicSkyOnTheRoundedPlane) {
  const std::string stations = folder.write("hours.csv", test::bright_mornings(2021, 31));
  const Csv hours = site_table(stations, {"--station", "h", "--table", "hourly", "--set",
                                          "model.method=bri", "--plane", "roof=27,140"});
  for (std::size_t hour = 8; hour < 16; ++hour) {
    const double altitude = radians(90 - hours.number(hour, "sun_zenith_deg"));
    const double apart = radians(150 - hours.number(hour, "sun_azimuth_deg"));
    const double tilt = radians(30);
    const double beam =
        hours.number(hour, "dni_w_m2") * (std::sin(altitude) * std::cos(tilt) +
                                          std::cos(altitude) * std::sin(tilt) * std::cos(apart));
    EXPECT_NEAR(hours.number(hour, "plane_roof_w_m2"),
                std::max(beam, 0.0) + hours.number(hour, "diffuse_w_m2") * (1 + std::cos(tilt)) / 2,
                0.1);
  }
  const Csv watanabe = site_table(
      stations, {"--station", "h", "--table", "hourly", "--set", "model.split=watanabe"});
  EXPECT_EQ(hours.text(10, "dni_w_m2"), watanabe.text(10, "dni_w_m2"));
}

TEST_F(Procedures, AsiaTiltsByLatitudeButAtLeastTenDegrees) {
  const std::string stations =
      folder.write("tropics.csv", test::monthly_header + steady_months("s", {-4, 120}, 0.5));
  const Csv table = site_table(stations, {"--station", "s", "--set", "model.method=asia"});
  EXPECT_NEAR(cell(table, {"at_latitude_tilt", "180", "10"}, "jun"),
              cell(table, {"tilted", "180", "10"}, "jun"), 0.002);
  EXPECT_EQ(latitude_tilt({{-25, 120}}), 25);
}

TEST_F(Procedures, YearByYearRecordsGiveMaximaAndMinima) {
  const std::string stations =
      folder.write("years.csv", test::monthly_header + steady_months("a", dull, 0.4, "2001") +
                                    steady_months("a", dull, 0.3, "2002") +
                                    steady_months("a", dull, 0.5, "2003"));
  const Csv table = site_table(stations, {"--station", "a", "--set", "model.method=monsola11"});
  for (const char* column : {"may", "year", "jja"}) {
    EXPECT_NEAR(cell(table, {"ghi_max"}, column) / cell(table, {"ghi"}, column), 1.25, 0.001);
    EXPECT_NEAR(cell(table, {"ghi_min"}, column) / cell(table, {"ghi"}, column), 0.75, 0.001);
  }
  // The brightest winter has the December of the dullest year.
  EXPECT_NEAR(3 * cell(table, {"ghi_max"}, "djf"),
              cell(table, {"ghi_min"}, "dec") + cell(table, {"ghi_max"}, "jan") +
                  cell(table, {"ghi_max"}, "feb"),
              0.002);
  ASSERT_EQ(run(stations, {"model.method=monsola11"}).status, 0);
  EXPECT_NEAR(pixel("ghi_max", bright) / pixel("ghi", bright), 1.25, 0.001);
  EXPECT_NEAR(pixel("ghi_min_monthly", bright, 7) / pixel("ghi_monthly", bright, 7), 0.75, 0.001);
  EXPECT_THAT(run(normals, {"output.extremes=true"}).err, HasSubstr("year by year"));
}

TEST_F(Procedures, BriClassesGoByCellOrPolygonAndAreMarkedUnofficial) {
  // Clearness 0.3 and 0.55 come to about 3,400 and 6,200 MJ/m2 a year.
  const test::Outcome by_cell = run(normals, {"bri.classes=true"});
  EXPECT_THAT(by_cell.err, HasSubstr("not the official"));
  EXPECT_EQ(pixel("bri_class", dull), 1);
  EXPECT_EQ(pixel("bri_class", bright), 5);

  const std::string town = folder.write("town.geojson", R"({"type": "Feature",
    "properties": {"town": "Both"}, "geometry": {"type": "Polygon", "coordinates":
    [[[139.68, 35.58], [139.92, 35.58], [139.92, 35.92], [139.68, 35.92], [139.68, 35.58]]]}})");
  const test::Outcome by_polygon = run(normals, {"bri.polygons=" + town, "bri.polygon_field=town",
                                                 "bri.class_limits=[3000,4400,5200,6000]"});
  ASSERT_EQ(by_polygon.status, 0) << by_polygon.err;
  EXPECT_EQ(pixel("bri_class", dull), 3);
  EXPECT_EQ(pixel("bri_class", bright), 3);
  EXPECT_TRUE(std::isnan(pixel("bri_class", {35.56, 139.66})));
  EXPECT_THAT(test::read_file(folder / "maps/run.json"),
              testing::AllOf(HasSubstr("\"Both\""), HasSubstr("\"official\": false")));

  EXPECT_THAT(run(normals, {"bri.class_limits=[4000,3000,5000,6000]"}).err, HasSubstr("rising"));
  EXPECT_THAT(run(normals, {"bri.polygons=" + town, "bri.polygon_field=city"}).err,
              HasSubstr("no polygon with a field"));
}

void expect_physical(const Config& settings, double latitude, double clearness) {
  const Station station =
      test::normals_at("a", latitude, 135, [&](int, const test::TextbookSun& sun) {
        const double global = clearness * sun.extraterrestrial_w_m2;
        return test::Values{{Element::global, global},
                            {Element::diffuse, (1 - clearness) * global}};
      });
  const Climate climate = make_climate({.stations = {station}}, settings);
  const Place place{{latitude, 135}};
  const Request request{
      .planes = {{"roof", 35, 150, Facing::equator}, {"back", 90, 0, Facing::equator}},
      .components = true};
  const Irradiance found = Engine(climate, settings).compute({&place, 1}, request);
  for (std::size_t plane = 0; plane < request.planes.size(); ++plane) {
    for (std::size_t slot = 0; slot <= whole_year; ++slot) {
      double sum = found.on_plane(plane, slot, Component::horizon)[0];
      for (const Component part :
           {Component::beam, Component::circumsolar, Component::isotropic, Component::ground}) {
        ASSERT_GE(found.on_plane(plane, slot, part)[0], 0);
        sum += found.on_plane(plane, slot, part)[0];
      }
      ASSERT_NEAR(found.on_plane(plane, slot)[0], sum, 0.01);
      ASSERT_GE(sum, 0);
    }
  }
}

TEST_F(Procedures, EveryMethodAndSkyGivesPartsThatSumToTheWhole) {
  std::mt19937 random(5);
  for (const std::string method : {"hourly", "monsola11", "asia", "bri"}) {
    for (const std::string sky : {"perez", "perez-1987", "perez-ea", "hay", "isotropic"}) {
      const double latitude = std::uniform_real_distribution(-80.0, 80.0)(random);
      const double clearness = std::uniform_real_distribution(0.25, 0.65)(random);
      SCOPED_TRACE(
          fmt::format("{}, {}, latitude {}, clearness {}", method, sky, latitude, clearness));
      expect_physical(test::config_of({"model.method=" + method, "model.sky=" + sky}), latitude,
                      clearness);
    }
  }
}

}  // namespace
}  // namespace sunmesh
