// No command removes or overwrites a file that it read or did not write, and none takes a changed
// input or a damaged output for the one that it knew.

#include <gdal.h>

#include <future>
#include <nlohmann/json.hpp>

#include "io/geo/gdal.hpp"
#include "io/run/launch.hpp"
#include "tests/io/run/small_run.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;
using namespace test;
using testing::Not;

class LostWork : public SmallRun {
 protected:
  Outcome small(const Words& more = {}) const { return run("out", corner + more); }
  Outcome merge() const { return run_sunmesh({"merge", dir / "out"}); }

  const Words corner = {"--bounds", "139,35.9,140,36", "--threads", "1"};  ///< Two blocks.
};

TEST_F(LostWork, NoCommandWritesOverAFileThatItRead) {
  const std::string config = dir.write("config.txt", "[stations]\npaths = ['normals.csv']\n");
  // Under a name that a table may have, so that only its being an input protects it.
  const std::string dem = dir.write("dem.dat", read_file(mask));
  const std::string before = read_file(stations) + read_file(config) + read_file(dem);
  for (const Words& command : {Words{"validate", config, "--output", stations},
                               Words{"validate", config, "--output", config},
                               Words{"stations", "convert", stations, "--output", stations},
                               Words{"site", config, "--at", "36,139.5", "--set",
                                     "grid.elevation=" + dem, "--output", dem}}) {
    EXPECT_THAT(run_sunmesh(command), Ends(2, "one of the inputs")) << command[0];
  }
  EXPECT_EQ(read_file(stations) + read_file(config) + read_file(dem), before);
}

TEST_F(LostWork, AnOutputIsWrittenAgainButNotOverAFileOfTheUsersInAFolder) {
  const Words validate = {"validate", "--stations", stations, "--output"};
  EXPECT_EQ(run_sunmesh(validate + Words{dir.write("named.csv", "mine")}).status, 0);
  for (int time = 0; time < 2; ++time)
    EXPECT_EQ(run_sunmesh(validate + Words{dir / "errors"}).status, 0);
  const std::string mine = dir.write("errors/validation.txt", "mine");
  EXPECT_THAT(run_sunmesh(validate + Words{dir / "errors"}), Ends(2, "validation.txt: would be"));
  EXPECT_EQ(read_file(mine), "mine");
}

TEST_F(LostWork, ARunKeepsTheUsersFilesAndItsOwnMask) {
  const std::string mine = dir.write("out/stations.csv", "mine");
  EXPECT_THAT(small(),
              testing::AllOf(Ends(2, "stations.csv: would be"), Not(Ends(2, "computing"))));
  fs::remove(mine);
  const std::string style = dir.write("out/ghi.qml", "mine");
  EXPECT_THAT(small({"--set", R"(plane=[{name="old",tilt=20,azimuth=180}])"}),
              Ends(2, "ghi.qml: would be"));
  fs::remove(style);
  ASSERT_THAT(small({"--set", R"(plane=[{name="old",tilt=20,azimuth=180}])", "--resume"}),
              Ends(0, "2 of 2 blocks"));

  const Words masked = Words{"run",   "--stations",          stations, "--output", dir / "out",
                             "--set", "export.pictures=none"} +
                       corner;
  EXPECT_THAT(run_sunmesh(masked + Words{"--mask", dir / "out/ghi.tif"}),
              Ends(2, "one of the inputs"));
  ASSERT_EQ(
      run_sunmesh(masked + Words{"--mask", dir / "out/plane_old.tif", "--shard", "0/1"}).status, 0);
  ASSERT_THAT(merge(), Ends(0, "wrote"));
  EXPECT_TRUE(fs::exists(dir / "out/plane_old.tif"));
  EXPECT_FALSE(fs::exists(dir / "out/plane_old_monthly.tif"));

  const std::string page = dir.write("out/atlas/index.html", "mine");
  EXPECT_NE(run_sunmesh({"atlas", dir / "out"}).status, 0);
  EXPECT_EQ(read_file(page), "mine");
}

TEST_F(LostWork, ResumeMendsAMapThatWasCutShortAndLeavesFinishedMapsAlone) {
  const auto whole = maps_of("out", corner);
  EXPECT_THAT(small({"--resume", "--shard", "1/2"}), Ends(0, "nothing to resume"));
  EXPECT_THAT(merge(), Ends(0, "nothing to merge"));
  for (const bool as_first_release : {false, true}) {
    auto record = nlohmann::json::parse(read_file(dir / "out/run.json"));
    if (as_first_release) record.erase("checksums");
    dir.write("out/run.json", record.dump());
    EXPECT_THAT(small({"--resume"}), Ends(0, "nothing to resume"));
    const std::string map = dir / "out/dni_monthly.tif";
    fs::resize_file(map, as_first_release ? fs::file_size(map) - 100 : 100);
    EXPECT_THAT(small({"--resume"}), Ends(0, "dni_monthly.tif is missing, damaged"));
    EXPECT_EQ(maps_in(dir / "out"), whole);
  }
}

TEST_F(LostWork, AMergeRefusesStationsThatHaveChangedSinceItsShards) {
  ASSERT_EQ(small({"--shard", "0/1", "--set", "export.hours_from=2006-06-21T11:00", "--set",
                   "export.hours_to=2006-06-21T12:00"})
                .status,
            0);
  const std::string original = read_file(stations);
  dir.write("normals.csv", original + monthly_rows("F", 36, 140, 1));
  EXPECT_THAT(merge(), Ends(2, "normals.csv is new or has changed"));
  dir.write("normals.csv", original);
  EXPECT_THAT(merge(), Ends(0, "wrote"));
}

TEST_F(LostWork, ATileInAnArchiveIsKnownByTheArchivesChecksum) {
  const auto pack = [&](int height) {
    const std::string tile =
        read_file(write_raster(dir / "tile.tif", {"EPSG:6668", {138, 0.5, 0, 37, 0, -0.5}, 6, 4},
                               [=](int, int) { return height; }));
    fs::remove(dir / "tiles.zip");
    VSILFILE* member = VSIFOpenL(("/vsizip/" + dir / "tiles.zip/tile.tif").c_str(), "wb");
    ASSERT_EQ(VSIFWriteL(tile.data(), tile.size(), 1, member), 1);
    ASSERT_EQ(VSIFCloseL(member), 0);
  };
  pack(100);
  const Dataset tile = open_raster("/vsizip/" + dir / "tiles.zip/tile.tif");
  GDALClose(GDALCreateCopy(GDALGetDriverByName("VRT"), (dir / "dem.vrt").c_str(), tile.get(), 0,
                           nullptr, nullptr, nullptr));
  const Words shard = {"--shard", "0/2", "--resume", "--set", "grid.elevation=" + dir / "dem.vrt"};
  ASSERT_THAT(small(shard), Ends(0, "is done"));
  pack(200);
  EXPECT_THAT(small(shard), Ends(2, "(other content)"));
}

TEST_F(LostWork, AFullDiskDuringTheNetcdfExportIsAnErrorAndNoCrash) {
  const Words netcdf = corner + Words{"--set", "export.netcdf=true", "--resume"};
  // The store takes 45 kB, and maps.nc is the largest file. `ulimit -f` counts in 512 bytes.
  const Words limited = {"sh", "-c", "ulimit -f 110; exec \"$@\"", "sh", sunmesh_binary()};
  EXPECT_THAT(run_program(limited + arguments("out") + netcdf), Ends(1, "maps.nc"));
  EXPECT_THAT(run("out", netcdf), Ends(0, "2 of 2 blocks"));
}

TEST_F(LostWork, WithoutFileLocksTasksThatFinishTogetherMergeOnce) {
  const auto whole = maps_of("whole", corner);
  const std::string no_locks = fs::path(sunmesh_binary()).parent_path() / "tests/libno_locks.so";
  std::vector<std::future<Outcome>> tasks(4);
  for (std::size_t task = 0; task < tasks.size(); ++task) {
    tasks[task] = std::async(
        std::launch::async, run_program,
        Words{"env", "LD_PRELOAD=" + no_locks, "SLURM_JOB_ID=7", "SLURM_STEP_ID=0",
              "SLURM_STEP_NUM_TASKS=4", fmt::format("SLURM_PROCID={}", task), sunmesh_binary()} +
            arguments("out") + corner + Words{"--set", "export.netcdf=true"});
  }
  int merges = 0;
  for (auto& task : tasks) {
    const Outcome outcome = task.get();
    EXPECT_THAT(outcome, Ends(0, "has no locks"));
    merges += outcome.err.find("wrote 12 maps") != std::string::npos ? 1 : 0;
  }
  EXPECT_EQ(merges, 1);
  EXPECT_EQ(maps_in(dir / "out").size(), whole.size());
  EXPECT_TRUE(fs::exists(dir / "out/maps.nc"));
}

TEST(Launch, OnlyTheShellOfSrunPtyAndABatchScriptRunAlone) {
  // What Slurm 22.05 sets for `srun --ntasks=2 --pty bash`, and all that this shell starts
  // inherits.
  std::map<std::string, std::string> variables = {{"SLURM_PTY_PORT", "42329"},
                                                  {"SLURM_STEP_NUM_TASKS", "2"},
                                                  {"SLURM_STEP_TASKS_PER_NODE", "2"},
                                                  {"SLURM_GTIDS", "0,1"},
                                                  {"SLURM_PROCID", "0"}};
  const auto alone = [&](Parentage parentage) {
    const auto environment = [&](const char* name) {
      return variables.contains(name) ? std::optional(variables.at(name)) : std::nullopt;
    };
    return detect_launch(environment, parentage).kind == Launch::Kind::alone;
  };
  EXPECT_TRUE(alone({.terminal_shell = true}));
  EXPECT_TRUE(alone({.batch_script = true}));
  EXPECT_FALSE(alone({}));
  variables["SLURM_GTIDS"] = "0";
  EXPECT_TRUE(alone({}));
  variables["SLURM_PROCID"] = "1";
  EXPECT_FALSE(alone({.terminal_shell = true}));
}

TEST_F(LostWork, ShardsOfSwappedFileNamesOrAnotherSidecarAreNotMerged) {
  const std::string header = "month,global_kwh_m2_day\n";
  std::array<std::string, 2> values = {header, header};
  for (int month = 1; month <= months_per_year; ++month) {
    values[0] += fmt::format("{},{}\n", month, made_up_global(1, month));
    values[1] += fmt::format("{},{}\n", month, made_up_global(0.8, month));
  }
  dir.write("in/places.csv", "station_id,lat,lon\nA,36,139\nB,36,140\n");
  const std::string dem = dir.write("dem.tif", read_file(mask));
  const auto shard = [&](const std::string& which, int first) {
    dir.write("in/A.csv", values.at(first));
    dir.write("in/B.csv", values.at(1 - first));
    return run_sunmesh(Words{"run", "--stations", dir / "in", "--output", dir / "out", "--shard",
                             which, "--set", "grid.elevation=" + dem} +
                       corner);
  };
  ASSERT_EQ(shard("0/2", 0).status + shard("1/2", 1).status, 0);
  EXPECT_THAT(merge(), Ends(2, "names, sidecars or folders"));
  const std::string sidecar = dir.write(
      "dem.tif.aux.xml",
      R"(<PAMDataset><PAMRasterBand band="1"><UnitType>ft</UnitType></PAMRasterBand></PAMDataset>)");
  ASSERT_EQ(shard("1/2", 0).status, 0);
  EXPECT_THAT(merge(), Ends(2, "names, sidecars or folders"));
  fs::remove(sidecar);
  ASSERT_EQ(shard("1/2", 0).status, 0);
  EXPECT_THAT(merge(), Ends(0, "wrote"));
}

TEST_F(LostWork, AComparisonKeepsTheUsersMapsAndDropsItsOwnStaleOnes) {
  ASSERT_EQ(small({"--set", R"(plane=[{name="old",tilt=20}])"}).status, 0);
  const Words compare = {"compare", dir / "out", dir / "out", "--output", dir / "change"};
  for (const std::string name : {"ghi_difference.tif", "ghi_difference.qml"}) {
    const std::string mine = dir.write("change/" + name, "mine");
    EXPECT_THAT(run_sunmesh(compare), Ends(2, name + ": would be"));
    fs::remove(mine);
  }
  ASSERT_EQ(run_sunmesh(compare).status, 0);
  ASSERT_TRUE(fs::exists(dir / "change/plane_old_difference.tif"));
  ASSERT_EQ(small().status, 0);
  ASSERT_EQ(run_sunmesh(compare).status, 0);
  EXPECT_FALSE(fs::exists(dir / "change/plane_old_difference.tif"));
}

TEST_F(LostWork, SettingsThatWouldBeLostOrFailLateAreRefusedAtOnce) {
  EXPECT_THAT(small({"--set", "recorder.factor=1.3"}), Ends(2, "--set 'recorder=[{factor"));
  EXPECT_THAT(run_sunmesh({"run", dir.write("one.toml", "[recorder]\nfactor = 1.3\n")}),
              Ends(2, "one.toml:1: write [[recorder]]"));
  EXPECT_THAT(small({"--set", R"(plane=[{name="a-b",tilt=30},{name="a_b",tilt=60}])", "--set",
                     "export.netcdf=true", "--dry-run"}),
              Ends(2, "rename a plane"));
}

TEST_F(LostWork, ListsMayHaveBlanksAndFoldersBrackets) {
  dir.write("maps [a]/s1.csv", read_file(stations));
  const std::string config = dir.write("maps [a]/c.toml", "stations.paths = 's*.csv'\n");
  const Outcome list =
      run_sunmesh({"site", config, "--at", "36,139", "--set", "stations.exclude=B , C"});
  EXPECT_EQ(list.status, 0) << list.err;
  EXPECT_THAT(list.err, Not(testing::HasSubstr("which no file has")));
}

}  // namespace
}  // namespace sunmesh
