// Tables by municipality: joined features, fields, percentiles, thresholds and mesh lists.

#include "io/exports/polygons.hpp"

#include <gmock/gmock.h>

#include <numbers>

#include "base/log.hpp"
#include "tests/io/exports/small_run.hpp"
#include "tests/support/csv.hpp"

namespace sunmesh::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string box(const std::string& properties, Bounds at) {
  return fmt::format(R"({{"type":"Feature","properties":{{{0}}},"geometry":{{"type":"Polygon",
      "coordinates":[[[{1},{2}],[{3},{2}],[{3},{4}],[{1},{4}],[{1},{2}]]]}}}})",
                     properties, at.west, at.south, at.east, at.north);
}

std::string collection(const std::vector<std::string>& features) {
  std::string text;
  for (const std::string& feature : features) text += (text.empty() ? "" : ",") + feature;
  return R"({"type":"FeatureCollection","features":[)" + text + "]}";
}

Grid mesh_5338() {
  return snap_outwards(mesh_lattice(MeshLevel::km1), {138, 35.34, 139, 36});
}

double cells_of(const Polygon& polygon) {
  double cells = 0;
  for (const CoveredRun& run : polygon.cover) cells += run.cells * run.share;
  return cells;
}

TEST(PolygonTable, FeaturesThatShareAKeyAreOneRowWithTheirFields) {
  const SmallRun run;
  const std::string polygons = run.temp.write(
      "towns.geojson",
      collection(
          {box(R"("code":"01","name":"Isles","mean":-2.5,"isle":"a")", {138.1, 35.5, 138.3, 35.6}),
           box(R"("code":"02","name":"Whole","mean":1,"isle":"=c")", {138.1, 35.5, 138.4, 35.6}),
           box(R"("code":"01","name":"Isles","mean":-2.5,"isle":"b")",
               {138.2, 35.5, 138.4, 35.6})}));
  const Outcome outcome = run({"export.polygons=" + polygons, "export.polygon_key=code",
                               "export.polygon_fields=mean,ISLE", "export.maps=ghi"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err, HasSubstr("\"isle\" is left empty where it differs"));
  const Csv table(run.text("polygons.csv"));
  ASSERT_EQ(table.rows.size(), 2 * 13);
  const std::size_t joined = table.find({"0", "Isles", "ghi"});
  const std::size_t whole = table.find({"1", "Whole", "ghi"});
  // The two parts overlap, and the overlap counts once.
  for (const char* column : {"area_km2", "mapped_km2", "mean", "min", "max"})
    EXPECT_NEAR(table.number(joined, column) / table.number(whole, column), 1, 1e-6) << column;
  EXPECT_EQ(table.text(joined, "key"), "01");
  EXPECT_EQ(table.text(joined, "own_mean"), "-2.5");
  EXPECT_EQ(table.text(joined, "ISLE"), "");
  EXPECT_EQ(table.text(whole, "ISLE"), "'=c");
}

TEST(PolygonTable, PercentilesAndThresholdsGoByArea) {
  const SmallRun run;
  const std::string polygons = run.temp.write(
      "parts.geojson", collection({box(R"("name":"all")", {134, 35, 140, 37}),
                                   box(R"("name":"astride")", {138.4997, 35.72, 138.5001, 35.7201}),
                                   box(R"("name":"away")", {130, 33, 131, 34})}));
  // Wide enough for two tiles.
  const Outcome outcome = run({"export.polygons=" + polygons, "export.percentiles=0,30,70,100",
                               "export.thresholds=ghi=3.7", "grid.bounds=135,35.5,139,36"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const Csv table(run.text("polygons.csv"));
  const std::vector<float> pixels = Raster(run.file("ghi.tif")).read({0, 0, 320, 60});
  const auto share_up_to = [&](float limit) {
    double within = 0;
    double whole = 0;
    for (std::size_t at = 0; at < pixels.size(); ++at) {
      const std::size_t row = at / 320;
      const double weight = std::cos((36 - (row + 0.5) / 120) * std::numbers::pi / 180);
      within += pixels[at] <= limit ? weight : 0;
      whole += weight;
    }
    return within / whole;
  };
  const std::size_t all = table.find({"0", "all", "ghi"});
  EXPECT_NEAR(share_up_to(std::stof(table.text(all, "percentile_30"))), 0.3, 3e-4);
  EXPECT_EQ(table.text(all, "percentile_0"), table.text(all, "min"));
  EXPECT_EQ(table.text(all, "percentile_100"), table.text(all, "max"));
  ASSERT_THAT(share_up_to(3.7F), testing::AllOf(testing::Gt(0.02), testing::Lt(0.98)));
  EXPECT_NEAR(table.number(all, "ghi_above_3.7_km2") / table.number(all, "mapped_km2"),
              1 - share_up_to(3.7F), 1e-4);
  EXPECT_EQ(table.text(table.find({"0", "all", "dhi"}), "ghi_above_3.7_km2"), "");

  // Three quarters of it lie in the western cell.
  const std::size_t astride = table.find({"1", "astride", "ghi"});
  for (const char* column : {"percentile_30", "percentile_70"})
    EXPECT_EQ(std::stof(table.text(astride, column)), run.at("ghi", {35.72, 138.499}));
  const std::size_t away = table.find({"2", "away", "ghi"});
  EXPECT_EQ(table.text(away, "percentile_30") + table.text(away, "ghi_above_3.7_km2"), "");

  EXPECT_THAT(run({"export.polygons=" + polygons, "export.thresholds=gti=3"}).err,
              HasSubstr("The maps exported are ghi,"));
  EXPECT_THAT(run({"export.percentiles=50"}).err, HasSubstr("needs export.polygons"));
}

TEST(PolygonTable, AMeshListServesAsPolygonsDoOnAnyGrid) {
  const SmallRun run;
  const std::string list = run.temp.write("zones.csv", "Towns\nMesh code;Town\n533843;Kofu\n");
  const std::string outline =
      run.temp.write("zones.geojson",
                     collection({box(R"("name":"Kofu")", {138.375, 35 + 2.0 / 3, 138.5, 35.75})}));
  std::vector<Csv> tables;
  for (const std::string& file : {list, outline}) {
    const Outcome outcome = run({"export.polygons=" + file, "grid.crs=EPSG:6676",
                                 "grid.resolution=700", "grid.bounds=-20000,-45000,10000,-20000"});
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    tables.emplace_back(run.text("polygons.csv"));
  }
  EXPECT_EQ(tables[0].text(0, "name"), "Kofu");
  // At 35.71 N a degree is 110.954 km north and 90.495 km east.
  EXPECT_NEAR(tables[0].number(0, "mapped_km2"), 110.954 * 90.495 / 96, 0.1);
  for (const char* column : {"area_km2", "mean", "min", "max"})
    EXPECT_NEAR(tables[0].number(0, column) / tables[1].number(0, column), 1, 1e-5) << column;
}

TEST(MeshZones, ASquareInTwoZonesIsSharedAndARepeatCountsOnce) {
  clear_warnings();
  const TempDir folder;
  const std::vector<Polygon> zones = read_polygons(
      {folder.write("list.csv",
                    "meshcode,city_name,city_code\n53384300,Fuchu,10\n53384301,Fuchu,10\n"
                    "53384301,Fuchu,9\n53384301,Fuchu,9\n53384302,,\n")},
      mesh_5338());
  ASSERT_EQ(zones.size(), 2);
  EXPECT_EQ(zones[0].key, "9");
  EXPECT_EQ(zones[0].name, "Fuchu");
  EXPECT_NEAR(cells_of(zones[0]), 0.5, 1e-6);
  EXPECT_NEAR(cells_of(zones[1]), 1.5, 1e-6);
  EXPECT_NEAR(zones[1].area_km2 / zones[0].area_km2, 3, 1e-6);
  EXPECT_THAT(warnings(), ElementsAre(HasSubstr("1 row(s) have no zone")));
}

TEST(MeshZones, ABadListIsToldByLine) {
  const TempDir folder;
  const auto error_of = [&](const std::string& text) {
    return input_error_of([&] { check_polygons({folder.write("list.csv", text)}); });
  };
  EXPECT_THAT(error_of("mesh,zone\n53384300,a\n53388300,a\n"),
              HasSubstr("list.csv:3: \"53388300\" is not"));
  EXPECT_THAT(error_of("mesh,zone\n53384300,a\n53384301,a,b\n"),
              HasSubstr("list.csv:3: the row has 3 cells"));
  EXPECT_THAT(error_of("mesh\n53384300\n"), HasSubstr("no column of zones"));
  EXPECT_EQ(error_of("53384300,a\n53384301,b\n"), "no error");
}

TEST(MeshZones, JapansMunicipalitiesTileItsMeshes) {
  SKIP_WITHOUT_DATA();
  const Grid japan = snap_outwards(mesh_lattice(MeshLevel::km1), {122, 20, 154, 46});
  const std::vector<Polygon> zones =
      read_polygons({data_file("geo/mesh_municipality.csv.gz")}, japan);
  EXPECT_EQ(zones.size(), 1903);
  double cells = 0;
  for (const Polygon& zone : zones) cells += cells_of(zone);
  EXPECT_NEAR(cells, 387286, 0.01);
  // The Geospatial Information Authority gives Matsumoto 978.47 km2.
  EXPECT_NEAR(std::ranges::find(zones, "20202", &Polygon::key)->area_km2, 978.47, 10);
}

}  // namespace
}  // namespace sunmesh::test
