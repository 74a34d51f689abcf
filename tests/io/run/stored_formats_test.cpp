// Files that release 0.1.0 wrote must open in every later one.

#include "io/run/earlier_work.hpp"
#include "tests/io/run/small_run.hpp"

namespace sunmesh::test {
namespace {

namespace fs = std::filesystem;

class FormatOne : public testing::Test {
 protected:
  FormatOne() {
    fs::copy(source_file("tests/data/format_1"), dir.path(), fs::copy_options::recursive);
  }

  Outcome run(const std::string& output, const Words& more = {}) const {
    return run_sunmesh(Words{"run", dir / "run.toml", "--output", dir / output} + more);
  }

  /// Station A has 3 kWh/m2/day all year.
  void expect_station_value(const std::string& output) const {
    EXPECT_NEAR(read_map(dir / (output + "/ghi.tif")).at(139.206, 35.504), 3, 0.009);
    EXPECT_EQ(read_map(dir / (output + "/plane_south_30_monthly.tif")).bands.size(), 12);
  }

  const TempDir dir;
};

TEST_F(FormatOne, ConfigurationAndStationTableRun) {
  ASSERT_THAT(run("new"), Ends(0, "from 2 stations"));
  expect_station_value("new");
}

TEST_F(FormatOne, ShardsMerge) {
  ASSERT_THAT(run_sunmesh({"merge", dir / "shards"}), Ends(0, "wrote 14 maps"));
  expect_station_value("shards");
}

TEST_F(FormatOne, CheckpointResumes) {
  fs::remove(dir / "shards/.sunmesh/blocks/shard-1-of-2.0001.blocks");
  ASSERT_THAT(run("shards", {"--shard", "0/2", "--resume"}), Ends(0, "1 of 1 blocks are already"));
  ASSERT_THAT(run("shards", {"--shard", "1/2", "--resume"}), Ends(0, "is done"));
  ASSERT_THAT(run_sunmesh({"merge", dir / "shards"}), Ends(0, "wrote 14 maps"));
  expect_station_value("shards");
}

TEST(EarlierWork, OnlyTheSameRunUnderAGoneModelIsComputedAgain) {
  const RunIdentity monthly_pv = {
      {"the cells", "a"}, {"output.extra_maps", R"(["pv"])"}, {"pv.reflection_loss", "3"}};
  const RunIdentity hourly_pv = {
      {"the cells", "a"}, {"output.extra_maps", R"(["pv"])"}, {hourly_pv_model, "hour by hour"}};
  EXPECT_TRUE(is_superseded(monthly_pv, hourly_pv));
  EXPECT_FALSE(is_superseded(hourly_pv, hourly_pv));
  EXPECT_FALSE(is_superseded(monthly_pv, monthly_pv));
  EXPECT_FALSE(is_superseded({{"the cells", "b"}}, hourly_pv));
  RunIdentity with_trend = hourly_pv;
  with_trend[yield_with_trend] = "1";
  EXPECT_TRUE(is_superseded(hourly_pv, with_trend));
  EXPECT_TRUE(is_superseded(monthly_pv, with_trend));
}

TEST_F(FormatOne, MapsAndRunRecordMakeAnAtlas) {
  const Outcome atlas = run_sunmesh({"atlas", dir / "maps", "--stations", dir / "stations.csv"});
  if (atlas.err.find("Leaflet") != std::string::npos) GTEST_SKIP() << atlas.err;
  ASSERT_THAT(atlas, Ends(0, "index.html"));
  EXPECT_THAT(read_file(dir / "maps/atlas/data/run.js"), testing::HasSubstr("Synthetic A"));
}

}  // namespace
}  // namespace sunmesh::test
