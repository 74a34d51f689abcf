#include <gmock/gmock.h>

#include <filesystem>

#include "host/stations/year_parts.hpp"
#include "tests/support/site_tables.hpp"

namespace sunmesh {
namespace {

using test::cell;
using test::Csv;
using test::site_table;
using testing::HasSubstr;

class Site : public testing::Test {
 protected:
  test::Outcome site(std::vector<std::string> arguments) const {
    arguments.insert(arguments.begin(), {"site", "--stations", normals});
    return test::run_sunmesh(arguments);
  }
  void expect_refusal(const std::vector<std::string>& arguments, const std::string& cause) const {
    const test::Outcome outcome = site(arguments);
    EXPECT_EQ(outcome.status, 2) << cause;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
    EXPECT_EQ(outcome.out, "");
  }

  test::TempDir folder;
  std::string normals = folder.write(
      "normals.csv", test::monthly_header + test::steady_months("a", {35.6, 139.7}, 0.4) +
                         test::steady_months("b", {35.9, 139.9}, 0.55));
};

int rows_named(const Csv& table, const std::string& name) {
  return std::ranges::count_if(table.rows, [&](const auto& row) { return row[0] == name; });
}

TEST_F(Site, MonthlyTableHasNedosLayoutAndTheStationsOwnValues) {
  EXPECT_THAT(site({"--station", "a"}).out,
              testing::StartsWith("row,azimuth_from_south,tilt,jan,feb,mar,apr,may,jun,jul,aug,sep,"
                                  "oct,nov,dec,year,djf,mam,jja,son\nghi,,,"));
  const Csv table = site_table(normals, {"--station", "Town a"});
  EXPECT_EQ(rows_named(table, "tilted"), 13 * 9);
  EXPECT_EQ(rows_named(table, "ghi_max"), 0);
  const double june = 0.4 * test::textbook_sun(35.6, 6).extraterrestrial_w_m2 * 0.024;
  EXPECT_NEAR(cell(table, {"ghi"}, "jun"), june, 0.003 * june);
  EXPECT_NEAR(cell(table, {"dhi"}, "jun"), 0.4 * june, 0.003 * june);
  EXPECT_NEAR(cell(table, {"temperature"}, "djf"), (31 * 12 + 31 + 28 * 2) / 90.0, 0.06);
  EXPECT_GT(cell(table, {"tilted", "0", "90"}), 2 * cell(table, {"tilted", "180", "90"}));
}

TEST_F(Site, NoPlaneBeatsTheOptimumOfAMonthOrSeason) {
  std::vector<std::string> arguments{"--at", "35.7,139.8", "--plane"};
  for (int tilt = 0; tilt < 75; ++tilt) arguments.push_back(fmt::format("{},south", tilt));
  const Csv table = site_table(normals, arguments);
  for (const YearPart& part : year_parts) {
    const std::string column(part.name);
    std::pair<double, int> best;
    for (int tilt = 0; tilt < 75; ++tilt) {
      best = std::max(best, {cell(table, {fmt::format("plane_{}_south", tilt)}, column), tilt});
    }
    const char* row = column == "year" ? "at_annual_opt_tilt" : "at_opt_tilt";
    EXPECT_NEAR(cell(table, {row}, column), best.first, 0.002) << column;
    EXPECT_NEAR(cell(table, {"opt_tilt"}, column), best.second, 1) << column;
  }
}

TEST_F(Site, TotalsAreOverTheDaysOfEachColumn) {
  const Csv table = site_table(normals, {"--station", "a", "--set", "output.unit=MJ/m2"});
  const auto total = [&](const char* column) { return cell(table, {"ghi"}, column); };
  EXPECT_NEAR(total("jja"), total("jun") + total("jul") + total("aug"), 0.01);
  EXPECT_NEAR(total("year"), total("djf") + total("mam") + total("jja") + total("son"), 0.5);
}

TEST_F(Site, EastAndWestDifferUnderHourlyRecords) {
  const Csv table =
      site_table(folder.write("hours.csv", test::bright_mornings(2021, 31)), {"--station", "h"});
  EXPECT_EQ(rows_named(table, "tilted"), 24 * 9);
  EXPECT_GT(cell(table, {"tilted", "270", "90"}, "jan"),
            2 * cell(table, {"tilted", "90", "90"}, "jan"));
  EXPECT_EQ(table.text(table.find({"ghi"}), "feb"), "");
  EXPECT_EQ(table.text(table.find({"opt_tilt"}), "djf"), "");
}

TEST_F(Site, PointsOfAFileEqualThoseAskedForSingly) {
  const std::string points = folder.write("points.csv",
                                          "site,lat,lon,mesh,station_id\nroof,35.7,139.8,,\n"
                                          ",,,53394611,\n,,,,b\n");
  const Csv all = site_table(normals, {"--points", points});
  const std::vector<std::vector<std::string>> singly{
      {"roof", "--at", "35.7,139.8"}, {"53394611", "--mesh", "53394611"}, {"b", "--station", "b"}};
  for (const auto& one : singly) {
    std::size_t row = all.find({one[0]});
    for (const auto& expected : site_table(normals, {one[1], one[2]}).rows) {
      EXPECT_EQ(std::vector(all.rows.at(row).begin() + 3, all.rows[row].end()), expected);
      ++row;
    }
  }
  EXPECT_EQ(all.text(all.find({"53394611"}), "latitude"), "35.679167");
}

TEST_F(Site, HoursAddUpToTheMonthlyTable) {
  const Csv months = site_table(normals, {"--at", "35.7,139.8", "--plane", "wall=90,80"});
  const Csv hours =
      site_table(normals, {"--at", "35.7,139.8", "--plane", "wall=90,80", "--table", "hourly"});
  ASSERT_EQ(hours.rows.size(), 8760);
  EXPECT_EQ(hours.text(0, "time_end"), "2006-01-01T01:00+09:00");
  for (const auto& [row, column] : {std::pair{"ghi", "global_w_m2"},
                                    {"dni", "dni_w_m2"},
                                    {"at_annual_opt_tilt", "gti_opt_w_m2"},
                                    {"plane_wall", "plane_wall_w_m2"}}) {
    double sum = 0;
    for (std::size_t hour = 0; hour < 8760; ++hour) sum += hours.number(hour, column);
    EXPECT_NEAR(sum / 365000, cell(months, {row}), 0.002) << row;
  }
}

TEST_F(Site, HoursOfSeveralYearsComeBackAtTheirStation) {
  const std::string records = test::bright_mornings(2020, 400);
  const Csv given(records);
  const Csv found =
      site_table(folder.write("hours.csv", records), {"--station", "h", "--table", "hourly"});
  ASSERT_EQ(found.rows.size(), given.rows.size());
  for (std::size_t row = 0; row < given.rows.size(); ++row) {
    ASSERT_EQ(found.text(row, "time_end"), given.text(row, "time_end"));
    ASSERT_NEAR(found.number(row, "global_w_m2"), given.number(row, "global_w_m2"), 0.1) << row;
  }
  const test::Outcome epw = test::run_sunmesh(
      {"site", "--stations", folder / "hours.csv", "--station", "h", "--format", "epw"});
  EXPECT_EQ(epw.status, 2);
  EXPECT_THAT(epw.err, HasSubstr("period.years"));
}

TEST_F(Site, EpwHoldsHourlyMeansAndTheStationsWeather) {
  const std::string records = test::bright_mornings(2021, 31, 1800);
  const test::Outcome outcome =
      test::run_sunmesh({"site", "--stations", folder.write("halves.csv", records), "--station",
                         "h", "--output", folder / "out/h.epw"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const Csv epw(test::read_file(folder / "out/h.epw"), 7);
  const Csv given(records);
  ASSERT_EQ(epw.rows.size(), 31 * 24);
  const std::vector<std::string>& ten_to_eleven = epw.rows[10];
  EXPECT_EQ(ten_to_eleven[3], "11");
  EXPECT_EQ(ten_to_eleven[6], "10.0");
  EXPECT_NEAR(std::stod(ten_to_eleven[13]),
              (given.number(20, "global_w_m2") + given.number(21, "global_w_m2")) / 2, 0.6);
}

TEST_F(Site, AYearOfHoursCentredOnTheHourIsAYearOfEpw) {
  const std::string stations =
      folder.write("hours.csv", test::bright_mornings(2021, 365, 3600, 1800));
  const auto outcome =
      test::run_sunmesh({"site", "--stations", stations, "--station", "h", "--format", "epw"});
  const Csv epw(outcome.out, 7);
  ASSERT_EQ(epw.rows.size(), 8760) << outcome.err;
  EXPECT_EQ(epw.rows.back()[13], "0");
}

TEST_F(Site, EachPointGetsItsOwnEpwFile) {
  const std::string points =
      folder.write("points.csv", "name,lat,lon\n../x,35.7,139.8\ny,35.8,139.8\n");
  const auto outcome =
      site({"--points", points, "--format", "epw", "--output", folder / "weather"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err, HasSubstr("each month's mean"));
  EXPECT_EQ(Csv(test::read_file(folder / "weather/.._x.epw"), 7).rows.size(), 8760);
  EXPECT_EQ(Csv(test::read_file(folder / "weather/y.epw"), 7).rows.back()[6], "12.0");
  expect_refusal({"--points", points, "--format", "epw"}, "must name a folder");
}

TEST_F(Site, HorizonNeedsAnElevationModelButNoStations) {
  // A plain at 36 N, and 1,000 m east of the site a plateau 200 m high.
  std::string rows =
      "ncols 101\nnrows 101\nxllcorner 137.9495\nyllcorner 35.9495\ncellsize 0.001\n";
  for (int pixel = 0; pixel < 101 * 101; ++pixel) rows += pixel % 101 >= 61 ? "200 " : "0 ";
  const auto horizon = [&](const std::string& position) {
    return test::run_sunmesh({"site", "--at", position, "--table", "horizon", "--set",
                              "grid.elevation=" + folder.write("dem.asc", rows)});
  };
  const Csv table(horizon("36,138").out);
  ASSERT_EQ(table.rows.size(), 72);
  EXPECT_NEAR(cell(table, {"90"}, "horizon_deg"), degrees(std::atan(200 / 992.0)), 0.5);
  EXPECT_EQ(cell(table, {"270"}, "horizon_deg"), 0);
  EXPECT_THAT(horizon("37,138").err, HasSubstr("no value at"));
  expect_refusal({"--at", "36,138", "--table", "horizon"}, "grid.elevation");
}

TEST_F(Site, FarPointsWarnOrStayEmpty) {
  EXPECT_THAT(site({"--at", "-33.87,151.21"}).err, HasSubstr("km from the nearest station"));
  expect_refusal({"--at", "40,140", "--set", "interpolation.max_distance_km=50"}, "beyond");
  const Csv table = site_table(
      normals, {"--points", folder.write("points.csv", "id,lat,lon\nfar,40,140\nnear,35.7,139.8\n"),
                "--set", "interpolation.max_distance_km=50"});
  EXPECT_TRUE(std::isnan(cell(table, {"far"})));
  EXPECT_GT(cell(table, {"near"}), 3);
}

TEST_F(Site, BadUsageIsRefusedWithItsCause) {
  expect_refusal({}, "one of --at");
  expect_refusal({"--at", "35,139", "--station", "a"}, "one of --at");
  expect_refusal({"--at", "139.7,35.6"}, "swapped");
  expect_refusal({"--at", "35.6"}, "LATITUDE,LONGITUDE");
  expect_refusal({"--mesh", "513583"}, "no JIS X 0410 mesh code");
  expect_refusal({"--station", "c"}, "no station has the id");
  expect_refusal({"--station", "a", "--table", "daily"}, "monthly, hourly");
  expect_refusal({"--station", "a", "--plane", "30"}, "TILT,AZIMUTH");
  expect_refusal({"--station", "a", "--table", "hourly", "--set", "model.method=asia"}, "mean day");
  expect_refusal({"--station", "a", "--table", "monthly", "--format", "epw"}, "must be hourly");
  expect_refusal({"--station", "a", "--output", normals}, "one of the inputs");
  expect_refusal({"--points", folder.write("p.csv", "lat,lon\n35,139\n35,\n")}, "p.csv:3:");
  expect_refusal({"--points", folder.write("q.csv", "35,139\n")}, "q.csv:1: the header");
}

TEST_F(Site, AFailureLeavesTheEarlierTable) {
  const std::string table = folder.write("table.csv", "earlier");
  expect_refusal({"--station", "a", "--output", table, "--set", "output.unit=lux"}, "output.unit");
  EXPECT_EQ(test::read_file(table), "earlier");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 2);
}

}  // namespace
}  // namespace sunmesh
