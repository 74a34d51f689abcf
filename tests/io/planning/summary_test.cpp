// `site --table summary`: a row for each site.

#include <gmock/gmock.h>

#include "tests/io/exports/small_run.hpp"
#include "tests/support/csv.hpp"

namespace sunmesh::test {
namespace {

using testing::HasSubstr;

class Summary : public testing::Test {
 protected:
  Outcome site(const std::string& points, std::vector<std::string> more = {},
               const std::string& stations = four_stations()) const {
    more.insert(more.begin(),
                {"site", "--stations", run.temp.write("stations.csv", stations), "--points",
                 run.temp.write("points.csv", points), "--table", "summary"});
    return run_sunmesh(more);
  }

  SmallRun run;
};

TEST_F(Summary, EachSiteHasItsOwnPlaneAndColumnsAndThePixelsOfTheMaps) {
  ASSERT_EQ(run({"output.extra_maps=pv"}).status, 0);
  const Outcome outcome = site(
      "Site;Mesh;Tilt (°);Azimuth;kWp;Owner;Rank\n"
      "wall;53384364;90;east;2,5;=A;-1\nfield;53384364;;;;007;x\nflat;53384364;0;;10;;\n");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const Csv table(outcome.out);
  ASSERT_EQ(table.rows.size(), 3);
  const auto pixel = [&](const char* map) { return run.at(map, between_stations); };
  EXPECT_NEAR(table.number(0, "ghi_kwh_m2_day"), pixel("ghi"), 1e-4);
  EXPECT_NEAR(table.number(0, "ghi_uncertainty_kwh_m2_day"), pixel("ghi_uncertainty"), 1e-4);
  EXPECT_NEAR(table.number(0, "gti_kwh_m2_day"), pixel("plane_east"), 1e-4);
  EXPECT_NEAR(table.number(0, "yield_kwh_kwp"), pixel("pv_plane_east"), 0.06);
  EXPECT_NEAR(table.number(0, "yield_kwh"), 2.5 * pixel("pv_plane_east"), 0.06);
  EXPECT_NEAR(table.number(1, "tilt"), pixel("opt_tilt"), 0.01);
  EXPECT_NEAR(table.number(1, "gti_kwh_m2_day"), pixel("gti_opt"), 1e-4);
  EXPECT_NEAR(table.number(1, "yield_kwh_kwp"), pixel("pv_opt"), 0.06);
  EXPECT_EQ(table.text(1, "yield_kwh") + table.text(1, "shading_loss_percent"), "");
  EXPECT_EQ(table.text(0, "rank") + table.text(1, "rank") + table.text(2, "rank"), "312");
  EXPECT_EQ(table.text(0, "Owner") + table.text(1, "Owner") + table.text(0, "own_Rank"),
            "'=A007-1");
}

TEST_F(Summary, TheShadingLossIsThatOfTheSitesOwnPlane) {
  const std::string points = "site,mesh,tilt,azimuth\neast,53384364,90,90\nwest,53384364,90,270\n";
  const std::string ridge =
      run.temp.write("ridge.csv", "azimuth_deg,horizon_deg\n0,0\n30,30\n150,30\n180,0\n");
  const Csv open(site(points).out);
  const Csv shaded(site(points, {"--set", "terrain.horizon=" + ridge}).out);
  for (const std::size_t row : {0, 1}) {
    EXPECT_NEAR(
        shaded.number(row, "shading_loss_percent"),
        100 * (1 - shaded.number(row, "gti_kwh_m2_day") / open.number(row, "gti_kwh_m2_day")),
        0.02);
  }
  EXPECT_GT(shaded.number(0, "shading_loss_percent"),
            shaded.number(1, "shading_loss_percent") + 10);
}

TEST_F(Summary, PointsMayBeProjected) {
  const Csv listed(
      site("name,easting,northing\nhere,-7542.02,-34201.16\n", {"--crs", "EPSG:6677"}).out);
  const Csv layer(
      site(R"({"type":"FeatureCollection","crs":{"type":"name","properties":{"name":"EPSG:6677"}},
      "features":[{"type":"Feature","properties":{"name":"here","kwp":4},
      "geometry":{"type":"Point","coordinates":[-7542.02,-34201.16]}}]})")
          .out);
  for (const Csv& table : {listed, layer}) {
    EXPECT_EQ(table.text(0, "site"), "here");
    EXPECT_NEAR(table.number(0, "latitude"), 35.6917, 1e-4);
    EXPECT_NEAR(table.number(0, "longitude"), 139.75, 1e-5);
  }
  EXPECT_EQ(layer.number(0, "kwp"), 4);
  EXPECT_THAT(site("name,x,y\nhere,-7542,-34201\n").err, HasSubstr("with --crs"));
}

TEST_F(Summary, ABadArrayIsToldByLine) {
  const auto error_of = [&](const std::string& array) {
    return site("mesh,tilt,azimuth,kwp\n53384364," + array + "\n").err;
  };
  EXPECT_THAT(error_of("95,180,1"), HasSubstr("points.csv:2: the tilt is 95"));
  EXPECT_THAT(error_of("30,-45,1"), HasSubstr("90 is east, 180 south"));
  EXPECT_THAT(error_of(",180,1"), HasSubstr("an azimuth but no tilt"));
  EXPECT_THAT(error_of("30,180,lots"), HasSubstr("the kWp is \"lots\""));
  EXPECT_THAT(error_of("30,0,1"), HasSubstr("1 of 1 planes face the pole"));
}

TEST_F(Summary, AColumnUnderAnotherNameIsPointedOut) {
  const std::string points = "mesh,roof_tilt\n53384364,12\n";
  EXPECT_THAT(site(points).err, HasSubstr("stations.columns = [\"roof_tilt=tilt\"]"));
  EXPECT_EQ(Csv(site(points, {"--set", "stations.columns=roof_tilt=tilt"}).out).number(0, "tilt"),
            12);
}

TEST_F(Summary, WithoutATemperatureTheYieldIsEmpty) {
  const Outcome outcome = site("mesh\n53384364\n", {}, four_stations(false));
  EXPECT_THAT(outcome.err, HasSubstr("pv.air_temperature"));
  EXPECT_EQ(Csv(outcome.out).text(0, "yield_kwh_kwp"), "");
  EXPECT_EQ(Csv(outcome.out).text(0, "rank"), "1");
}

TEST_F(Summary, ARowOfTotalsIsPassedOverAndAPointAmongCommasGroupsThousands) {
  EXPECT_EQ(Csv(site("site,latitude,longitude,kwp\na,35.7,138.5,5\nTotal,,,5\n").out).rows.size(),
            1);
  const std::string points = "site;mesh;kwp\na;53384364;1.250\nb;53384365;5,5\n";
  EXPECT_EQ(Csv(site(points).out).number(0, "kwp"), 1250);
}

TEST_F(Summary, AHorizonThatWouldBeMisreadIsRefusedOrNamed) {
  const auto with = [&](const std::string& horizon) {
    return site("mesh\n53384364\n",
                {"--set", "terrain.horizon=" + run.temp.write("h.csv", horizon)});
  };
  for (const std::string header :
       {"Azimuth (0=S),Elevation", "方位角(南=0),仰角", "azimuth,horizon (%)"})
    EXPECT_THAT(with(header + "\n0,30\n90,5\n").err, HasSubstr("in degrees from north")) << header;
  for (const std::string row : {"112,5,28", "180"})
    EXPECT_THAT(with("azimuth,horizon\n90,4\n" + row).err, HasSubstr("h.csv:3: the row has"));
  EXPECT_THAT(with("azimuth,horizon\n270,0\n225,0\n225,30\n135,30\n135,0\n").err,
              HasSubstr("anticlockwise"));
  const Outcome plain = with("azimuth,horizon\n90,20\n180,30\n");
  ASSERT_EQ(plain.status, 0);
  EXPECT_EQ(
      with("Azimuth (N=0 S=180),horizontal offset,elevation\n90°,1,20°,house\n180°,2,30°\n").out,
      plain.out);
}

}  // namespace
}  // namespace sunmesh::test
