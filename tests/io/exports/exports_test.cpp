#include <gdal.h>
#include <gmock/gmock.h>
#include <ogr_api.h>

#include <set>

#include "io/exports/colour_scale.hpp"
#include "io/geo/features.hpp"
#include "tests/io/exports/small_run.hpp"
#include "tests/support/csv.hpp"

namespace sunmesh::test {
namespace {

using testing::HasSubstr;

double attribute(const std::string& xml, const std::string& name) {
  return std::stod(xml.substr(xml.find(name + "=\"") + name.size() + 2));
}

std::vector<float> all_pixels(const std::string& file, int band = 1) {
  const Raster raster(file, band);
  return raster.read({0, 0, raster.frame().columns(), raster.frame().rows()});
}

TEST(ColourScale, EveryRampGrowsLighterAllTheWay) {
  for (const char* unit : {"kWh/m2/day", "degree", "1"}) {
    const ColourScale scale = colour_scale({.unit = unit}, {0, 1});
    double last = -1;
    for (int step = 0; step <= 30; ++step) {
      const Colour colour = scale.at(step / 30.0);
      const auto linear = [&](int shift) {
        return std::pow(((colour >> shift) & 255) / 255.0, 2.2);
      };
      const double luminance = 0.2126 * linear(16) + 0.7152 * linear(8) + 0.0722 * linear(0);
      EXPECT_GT(luminance, last) << unit << " at " << step;
      last = luminance;
    }
  }
}

TEST(ColourScale, HasRoundEndsAndSomeWidthWhateverTheMapHolds) {
  const MapSpec map{.unit = "kWh/m2/day", .bands = {"Year"}};
  const ColourScale plain = colour_scale(map, {3.17, 4.42});
  EXPECT_NEAR(plain.low, 3.1, 1e-9);
  EXPECT_NEAR(plain.high, 4.5, 1e-9);
  for (const Range range : {Range{0, 0}, Range{-31.5, -31.5}, Range{1, 0}}) {
    EXPECT_GT(colour_scale(map, range).high, colour_scale(map, range).low);
  }
  std::vector<float> look(1000, 3);
  std::fill_n(look.begin(), 400, 4);
  look[0] = 9;
  const ColourScale trimmed = colour_scale(map, {3, 9}, look);
  EXPECT_NEAR(trimmed.high, 4, 1e-9);
  EXPECT_TRUE(trimmed.open_above);
  EXPECT_FALSE(trimmed.open_below);
}

TEST(Exports, EveryRunHasStylesAndQuickLooks) {
  const SmallRun run;
  const Outcome outcome = run({});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  for (const std::string map : {"ghi", "dhi", "dni", "opt_tilt", "gti_opt", "plane_east"}) {
    for (const char* ending : {".qml", "_monthly.qml", ".png"}) {
      EXPECT_TRUE(run.wrote(map + ending)) << map << ending;
    }
  }
  for (const char* name : {"ghi_monthly.png", "maps.nc", "ghi.csv", "ghi.png.aux.xml", "hourly"}) {
    EXPECT_FALSE(run.wrote(name)) << name;
  }

  const std::string style = run.text("ghi_monthly.qml");
  EXPECT_THAT(style, HasSubstr(" kWh/m²/day\""));
  for (int band = 1; band <= 12; ++band) {
    const auto [least, most] = std::ranges::minmax(all_pixels(run.file("ghi_monthly.tif"), band));
    EXPECT_LE(attribute(style, "classificationMin"), least + 1e-4);
    EXPECT_GE(attribute(style, "classificationMax"), most - 1e-4);
  }

  // The ramp reddens with the value, and the stations brighten towards the north-east.
  const Dataset picture = open_raster(run.file("ghi.png"));
  EXPECT_THAT(GDALGetMetadataItem(picture.get(), "Description", nullptr),
              HasSubstr("Global horizontal irradiation [kWh/m2/day]"));
  const auto reds = [&](int x, int y, int width, int height) {
    std::vector<std::uint8_t> found(width * height);
    EXPECT_EQ(GDALRasterIO(GDALGetRasterBand(picture.get(), 1), GF_Read, x, y, width, height,
                           found.data(), width, height, GDT_Byte, 0, 0),
              CE_None);
    return std::set(found.begin(), found.end());
  };
  const int width = GDALGetRasterXSize(picture.get());
  const int height = GDALGetRasterYSize(picture.get());
  EXPECT_GT(*reds(width * 4 / 5, 200, 1, 1).begin(), *reds(width / 4, 620, 1, 1).begin() + 150);
  EXPECT_GT(reds(0, 15, width, 30).size(), 20) << "no title";
  EXPECT_GT(reds(0, height - 76, width, 1).size(), 150) << "no legend";
}

TEST(Exports, PicturesAndStylesCanBeWidenedOrLeftOut) {
  const SmallRun run;
  ASSERT_EQ(run({"export.pictures=all", "export.styles=false"}).status, 0);
  EXPECT_TRUE(run.wrote("ghi_monthly.png"));
  EXPECT_FALSE(run.wrote("ghi.qml"));
  ASSERT_EQ(run({"export.pictures=none"}).status, 0);
  EXPECT_FALSE(run.wrote("ghi.png"));
  EXPECT_TRUE(run.wrote("ghi.qml"));
}

TEST(Exports, CellTablesAreKeyedByMeshCodeAndHoldTheMapsOwnValues) {
  const SmallRun run;
  ASSERT_EQ(run({"export.csv=true", "export.maps=ghi,opt_tilt"}).status, 0);
  EXPECT_FALSE(run.wrote("dhi.csv"));
  const Csv table(run.text("ghi.csv"));
  EXPECT_EQ(table.rows.size(), 80 * 80);
  const std::size_t row = table.find({"53382106"});
  EXPECT_NEAR(table.number(row, "latitude"), station_a.latitude, 1e-6);
  EXPECT_EQ(table.text(row, "unit"), "kWh/m2/day");
  EXPECT_EQ(std::stof(table.text(row, "year")), run.at("ghi", station_a));
  EXPECT_EQ(std::stof(table.text(row, "dec")), run.at("ghi_monthly", station_a, 12));

  ASSERT_EQ(run({"export.csv=true", "grid.crs=EPSG:32654", "grid.resolution=10000",
                 "grid.bounds=240000,3930000,300000,3980000"})
                .status,
            0);
  const Csv projected(run.text("ghi.csv"));
  EXPECT_EQ(projected.rows.size(), 6 * 5);
  EXPECT_EQ(projected.find({"245000", "3975000"}), 0);
}

std::string feature(const std::string& name, double west, double south, double east, double north) {
  return fmt::format(R"({{"type":"Feature","properties":{{"code":7,"label":"{0}"}},"geometry":
      {{"type":"Polygon","coordinates":[[[{1},{2}],[{3},{2}],[{3},{4}],[{1},{4}],[{1},{2}]]]}}}})",
                     name, west, south, east, north);
}

TEST(Exports, PolygonStatisticsWeighEachCellByTheAreaCovered) {
  const SmallRun run;
  const std::string polygons = run.temp.write(
      "parts.geojson", R"({"type":"FeatureCollection","features":[)" +
                           feature("all", 137, 35, 140, 37) + "," +
                           feature("parcel", 138.43, 35.72, 138.4301, 35.7201) + "," +
                           feature("astride", 138.4997, 35.72, 138.5001, 35.7201) + "," +
                           feature("away", 130, 33, 131, 34) + "]}");
  const Outcome outcome = run({"export.polygons=" + polygons});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const Csv table(run.text("polygons.csv"));

  const std::size_t all = table.find({"0", "all", "ghi", "Year"});
  const std::vector<float> pixels = all_pixels(run.file("ghi.tif"));
  double sum = 0;
  double weights = 0;
  for (std::size_t at = 0; at < pixels.size(); ++at) {
    const std::size_t row = at / 80;
    const double weight = std::cos((36 - (row + 0.5) / 120) * std::numbers::pi / 180);
    sum += weight * pixels[at];
    weights += weight;
  }
  EXPECT_NEAR(table.number(all, "mean"), sum / weights, 2e-5);
  EXPECT_EQ(std::stof(table.text(all, "min")), std::ranges::min(pixels));
  EXPECT_EQ(std::stof(table.text(all, "max")), std::ranges::max(pixels));
  // At 35.67 N a degree is 110.953 km north and 90.541 km east.
  EXPECT_NEAR(table.number(all, "mapped_km2"), 110.953 * 90.541 * 2 / 3, 1);
  EXPECT_NEAR(table.number(all, "area_km2"), 60020, 10);

  const std::size_t parcel = table.find({"1", "parcel", "ghi_monthly", "March"});
  EXPECT_NEAR(table.number(parcel, "area_km2"), 110.954 * 90.48e-8, 1e-7);
  EXPECT_NEAR(table.number(parcel, "mapped_km2"), table.number(parcel, "area_km2"), 1e-8);
  EXPECT_EQ(std::stof(table.text(parcel, "mean")), run.at("ghi_monthly", between_stations, 3));

  EXPECT_NEAR(table.number(table.find({"2", "astride", "ghi"}), "mean"),
              0.75 * run.at("ghi", {35.72, 138.499}) + 0.25 * run.at("ghi", {35.72, 138.501}),
              1e-6);
  const std::size_t away = table.find({"3", "away", "ghi"});
  EXPECT_EQ(table.number(away, "mapped_km2"), 0);
  EXPECT_EQ(table.text(away, "mean"), "");

  const Outcome refused = run({"export.polygons=" + polygons, "export.polygon_name=town"});
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("it has: code, label"));
}

TEST(Exports, StationsBecomePointsWithTheirMonths) {
  const SmallRun run;
  ASSERT_EQ(run({"export.stations=true"}, four_stations(false)).status, 0);
  const Dataset package = open_vector(run.file("stations.gpkg"));
  OGRLayerH layer = GDALDatasetGetLayerByName(package.get(), "stations");
  ASSERT_EQ(OGR_L_GetFeatureCount(layer, 1), 4);
  const Feature first(OGR_L_GetNextFeature(layer), OGR_F_Destroy);
  const auto field = [&](const char* name) { return OGR_F_GetFieldIndex(first.get(), name); };
  EXPECT_STREQ(OGR_F_GetFieldAsString(first.get(), field("name")), "甲府, east");
  EXPECT_NEAR(OGR_G_GetX(OGR_F_GetGeometryRef(first.get()), 0), station_a.longitude, 1e-6);
  EXPECT_NEAR(OGR_F_GetFieldAsDouble(first.get(), field("snow_jan")), 0.1, 1e-4);
  EXPECT_NEAR(OGR_F_GetFieldAsDouble(first.get(), field("ghi_year")), 3.4, 0.02);
  EXPECT_FALSE(OGR_F_IsFieldSetAndNotNull(first.get(), field("temperature_year")));
}

TEST(Exports, HourlyMapsAreTheHoursOfSite) {
  const SmallRun run;
  // Wide enough for two tiles.
  const Outcome outcome = run({"export.hours_from=2022-06-20T22:00", "export.hours_to=2022-06-21",
                               "grid.bounds=135.1,35.7,138.6,35.75"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(Raster(run.file("hourly/ghi_2006-06-20T2200.tif")).band_count(), 2);
  EXPECT_EQ(attribute(run.text("hourly/dni_2006-06-20T2200.qml"), "classificationMax"),
            attribute(run.text("hourly/dni_2006-06-21T0000.qml"), "classificationMax"));

  const Location centre{35.72083333333, 138.43125};
  const Outcome site =
      run_sunmesh({"site", run.temp / "run.toml", "--stations", run.temp / "normals.csv", "--mesh",
                   "53384364", "--table", "hourly"});
  ASSERT_EQ(site.status, 0) << site.err;
  const Csv hours(site.out);
  const std::size_t midnight = (day_of_year({typical_year, 6, 21}) - 1) * 24;
  for (const auto& [map, column] : {std::pair{"ghi", "global_w_m2"},
                                    {"dni", "dni_w_m2"},
                                    {"gti_opt", "gti_opt_w_m2"},
                                    {"plane_east", "plane_east_w_m2"}}) {
    for (const int hour : {1, 6, 8, 12, 17}) {
      EXPECT_NEAR(run.at(fmt::format("hourly/{}_2006-06-21T0000", map), centre, hour),
                  hours.number(midnight + hour - 1, column), 0.3)
          << map << " at " << hour;
    }
  }
}

TEST(Exports, BadRequestsAreRefusedBeforeAnyWork) {
  const SmallRun run;
  const std::string points =
      run.temp.write("points.geojson", R"({"type":"Point","coordinates":[138,35]})");
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases = {
      {{"output.extra_maps=wind"}, "takes only seasons"},
      {{"export.maps=gti"}, "takes only ghi, dhi"},
      {{"export.pictures=yes"}, "yearly, all, none"},
      {{"export.polygons=" + points}, "has no polygons"},
      {{"export.polygons=nowhere.shp"}, "no such file"},
      {{"export.polygon_name=name"}, "needs export.polygons"},
      {{"export.hours_to=2020-01-01"}, "needs export.hours_from"},
      {{"export.hours_from=noon"}, "must be a date"},
      {{"export.hours_from=2020-02-29"}, "29 February"},
      {{"export.hours_from=2020-03-02", "export.hours_to=2020-03-01"}, "must be later"},
      {{"export.hours_from=2020-03-02", "model.method=monsola11"}, "only mean days"},
      {{"pv.system_loss=140"}, "the most is 99"}};
  for (const auto& [settings, cause] : cases) {
    const Outcome outcome = run(settings);
    EXPECT_EQ(outcome.status, 2) << settings[0];
    EXPECT_THAT(outcome.err, HasSubstr(cause));
    EXPECT_FALSE(run.wrote("")) << settings[0];
  }
}

}  // namespace
}  // namespace sunmesh::test
