#include "io/run/launch.hpp"
#include "io/run/progress.hpp"
#include "io/store/output_folder.hpp"
#include "tests/io/run/small_run.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;
using namespace test;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

Environment environment_of(const std::map<std::string, std::string>& variables) {
  return [variables](const char* name) {
    return variables.contains(name) ? std::optional(variables.at(name)) : std::nullopt;
  };
}

TEST(Launch, RanksTakeGpusByWhatEachSees) {
  for (int rank = 0; rank < 8; ++rank) {
    EXPECT_THAT(allotted_gpus(1, {rank, 8}), ElementsAre(0));
    EXPECT_THAT(allotted_gpus(4, {rank, 8}), ElementsAre(rank % 4));
  }
  EXPECT_THAT(allotted_gpus(4, {0, 1}), ElementsAre(0, 1, 2, 3));
  EXPECT_THAT(allotted_gpus(4, {1, 2}), ElementsAre(1, 3));
  EXPECT_THAT(allotted_gpus(0, {3, 8}), ElementsAre());
}

TEST(Launch, ATaskKeepsAllTheGpusThatSlurmBindsToIt) {
  const auto second_task_takes = [](std::map<std::string, std::string> variables) {
    variables.insert({{"SLURM_STEP_NUM_TASKS", "2"}, {"SLURM_LOCALID", "1"}});
    Seat seat = detect_launch(environment_of(variables)).seat;
    seat.local_rank = 1;  // as MPI would find
    seat.local_size = 2;
    return allotted_gpus(2, seat);
  };
  const std::pair<std::string, std::string> two_each{"SLURM_GPUS_PER_TASK", "2"};
  EXPECT_THAT(second_task_takes({}), ElementsAre(1));
  EXPECT_THAT(second_task_takes({two_each}), ElementsAre(0, 1));
  EXPECT_THAT(second_task_takes({two_each, {"PMI_SIZE", "2"}}), ElementsAre(0, 1));
  EXPECT_THAT(second_task_takes({two_each, {"PMIX_RANK", "1"}}), ElementsAre(0, 1));
  EXPECT_THAT(second_task_takes({{"SLURM_TRES_PER_TASK", "gres/gpu=2"}}), ElementsAre(0, 1));
  EXPECT_THAT(second_task_takes({two_each, {"SLURM_GPU_BIND", "none"}}), ElementsAre(1));
  EXPECT_THAT(second_task_takes({two_each, {"OMPI_COMM_WORLD_SIZE", "2"}}), ElementsAre(1));
}

TEST(Launch, ThreadsFollowTheAffinityMaskAndSlurm) {
  EXPECT_EQ(allotted_threads(environment_of({}), 12, {}), 12);
  EXPECT_EQ(allotted_threads(environment_of({}), 12, {0, 8, 4}), 3);
  EXPECT_EQ(allotted_threads(environment_of({}), 2, {0, 3, 3}), 1);
  EXPECT_EQ(allotted_threads(environment_of({{"SLURM_CPUS_PER_TASK", "4"}}), 64, {}), 4);
  EXPECT_EQ(allotted_threads(environment_of({{"SLURM_CPUS_PER_TASK", "4"}}), 2, {}), 2);
  EXPECT_EQ(allotted_threads(environment_of({{"SLURM_CPUS_ON_NODE", "16"}}), 64, {0, 2}), 8);
}

TEST(Launch, MpiIsOnlyForSeveralRanksUnderALauncher) {
  using enum Launch::Kind;
  const auto kind = [](const std::map<std::string, std::string>& variables) {
    return detect_launch(environment_of(variables)).kind;
  };
  EXPECT_EQ(kind({}), alone);
  EXPECT_EQ(kind({{"SLURM_NTASKS", "8"}, {"SLURM_PROCID", "0"}}), alone);  // a batch script itself
  EXPECT_EQ(kind({{"SLURM_STEP_NUM_TASKS", "8"}, {"SLURM_PTY_PORT", "1"}}), alone);
  EXPECT_EQ(kind({{"OMPI_COMM_WORLD_SIZE", "1"}, {"SLURM_STEP_NUM_TASKS", "2"}}), alone);
  EXPECT_EQ(kind({{"OMPI_COMM_WORLD_SIZE", "2"}}), mpi);
  EXPECT_EQ(kind({{"PMI_SIZE", "2"}}), mpi);
  EXPECT_EQ(kind({{"SLURM_STEP_NUM_TASKS", "2"}, {"PMIX_RANK", "1"}}), mpi);
  EXPECT_EQ(kind({{"SLURM_STEP_NUM_TASKS", "2"}}), slurm_tasks);
}

TEST(Progress, TellsTheTimeLeft) {
  EXPECT_EQ(progress_text(0.25, 1.4), "25 %, 4.2 s left");
  EXPECT_EQ(progress_text(0.2, 50), "20 %, 3 min 20 s left");
  EXPECT_EQ(progress_text(0.5, 7500), "50 %, 2 h 05 min left");
  EXPECT_EQ(count_text(6196576), "6,196,576");
}

class Shards : public SmallRun {
 protected:
  Outcome shard(int index, int count, const Words& more = {}) const {
    return run("out", Words{"--shard", fmt::format("{}/{}", index, count)} + more);
  }
  Outcome merge() const { return run_sunmesh({"merge", dir / "out"}); }
  const Words corner = {"--bounds", "139,35.9,140,36"};  ///< Two blocks.
};

TEST_F(Shards, SevenMergeIntoTheSameBytes) {
  const auto whole = maps_of("whole");
  for (const int index : {6, 0, 1, 4, 3}) ASSERT_THAT(shard(index, 7), Ends(0, "is done"));
  EXPECT_THAT(merge(), Ends(2, "missing shards 2, 5 of 7"));
  EXPECT_TRUE(maps_in(dir / "out").empty());

  for (const int index : {2, 5}) ASSERT_EQ(shard(index, 7).status, 0);
  const fs::path cut = store_folder(dir / "out") / "shard-4-of-7.0001.blocks";
  fs::resize_file(cut, fs::file_size(cut) - 1);
  EXPECT_THAT(merge(), Ends(2, "unfinished shard 4 of 7"));
  ASSERT_THAT(shard(4, 7, {"--resume"}), Ends(0, "resuming"));

  fs::remove(stations);  // a merge needs no input
  ASSERT_THAT(merge(), Ends(0, "wrote"));
  EXPECT_EQ(maps_in(dir / "out"), whole);
  EXPECT_EQ(read_file(dir / "out/stations.csv"), read_file(dir / "whole/stations.csv"));
  EXPECT_THAT(merge(), Ends(2, "already finished"));
}

TEST_F(Shards, FromOtherSettingsOrInputAreRefused) {
  ASSERT_EQ(shard(0, 3, corner).status, 0);
  ASSERT_EQ(shard(2, 3, corner).status, 0);
  ASSERT_EQ(shard(1, 3, corner + Words{"--set", "model.sky=hay"}).status, 0);
  EXPECT_THAT(merge(),
              AllOf(Ends(2, "shard 1 of 3: from another configuration"), Ends(2, "model.sky")));

  const std::string original = read_file(stations);
  dir.write("normals.csv", original + monthly_rows("F", 36, 140, 1));
  ASSERT_EQ(shard(1, 3, corner).status, 0);
  EXPECT_THAT(merge(), Ends(2, "stations.paths (other content)"));

  // The same content under another name is the same input.
  ASSERT_EQ(run_sunmesh(Words{"run", "--stations", dir.write("copy.csv", original), "--mask", mask,
                              "--output", dir / "out", "--shard", "1/3", "--set",
                              "export.pictures=none"} +
                        corner)
                .status,
            0);
  EXPECT_THAT(merge(), Ends(0, "wrote"));
}

TEST_F(Shards, AMixtureOfBackEndsIsReported) {
  const Words sliver = {"--bounds", "139,35.925,140,35.93"};
  ASSERT_EQ(shard(0, 2, sliver + Words{"--backend", "cpu"}).status, 0);
  ASSERT_EQ(shard(1, 2, sliver + Words{"--backend", "reference"}).status, 0);
  EXPECT_THAT(merge(), Ends(0, "mixture of back ends"));
  EXPECT_THAT(read_file(dir / "out/run.json"), HasSubstr(R"("backend": "mixed")"));
}

TEST_F(Shards, TheTasksOfAnSrunWithoutMpiMergeByThemselves) {
  const auto whole = maps_of("whole", corner);
  const auto task = [&](int index, int step) {
    return run_program(Words{"env", "SLURM_JOB_ID=7", fmt::format("SLURM_STEP_ID={}", step),
                             "SLURM_STEP_NUM_TASKS=2", fmt::format("SLURM_PROCID={}", index),
                             sunmesh_binary()} +
                       arguments("out") + corner);
  };
  ASSERT_EQ(task(0, 0).status, 0);
  ASSERT_EQ(task(1, 1).status, 0);
  EXPECT_TRUE(maps_in(dir / "out").empty());  // task 0 of this step is yet to come
  ASSERT_THAT(task(0, 1), Ends(0, "wrote"));
  EXPECT_EQ(maps_in(dir / "out"), whole);
}

class Mpi : public SmallRun {
 protected:
  void SetUp() override {
    if (run_program({"mpirun", "--version"}).status != 0 ||
        !fs::exists(fs::path(sunmesh_binary()).replace_filename("libsunmesh_mpi.so"))) {
      GTEST_SKIP() << "no MPI";
    }
  }

  static Outcome mpirun(const Words& command) {
    return run_program(Words{"env", "OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
                             "OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self,vader", "timeout", "120",
                             "mpirun", "--oversubscribe"} +
                       command);
  }
  Words ranks(int count, const std::string& output) const {
    return Words{"-n", std::to_string(count), sunmesh_binary()} + arguments(output);
  }
};

TEST_F(Mpi, OneTwoAndThreeRanksGiveTheSameBytes) {
  const auto alone = maps_of("alone");
  for (const int count : {1, 2, 3}) {
    const std::string output = std::to_string(count);
    ASSERT_THAT(mpirun(ranks(count, output)), Ends(0, "wrote"));
    EXPECT_EQ(maps_in(dir / output), alone);
    EXPECT_THAT(read_file(dir / (output + "/run.json")), HasSubstr("\"processes\": " + output));
  }
  ASSERT_EQ(run("resumed", {"--shard", "0/2"}).status, 0);
  ASSERT_THAT(mpirun(ranks(2, "resumed") + Words{"--resume"}), Ends(0, "resuming"));
  EXPECT_EQ(maps_in(dir / "resumed"), alone);
}

TEST_F(Mpi, AFailingRankEndsTheJobWithItsMessage) {
  const Words first = ranks(1, "out") + Words{":"};
  EXPECT_THAT(mpirun(first + ranks(1, "out") + Words{"--set", "grid.elevation=absent.tif"}),
              Ends(2, "absent.tif: no such file (rank 1 of 2)"));
  EXPECT_THAT(mpirun(first + ranks(1, "out") + Words{"--set", "model.sky=hay"}),
              Ends(2, "rank 1 has other settings"));
  EXPECT_TRUE(maps_in(dir / "out").empty());
}

TEST_F(SmallRun, StartedAloneItLoadsNoMpi) {
  const Outcome outcome = run_program(Words{"env", "LD_DEBUG=files", sunmesh_binary()} +
                                      arguments("out") + Words{"--dry-run"});
  EXPECT_THAT(outcome, Ends(0, "libgdal"));
  EXPECT_THAT(outcome.err, testing::Not(HasSubstr("libsunmesh_mpi")));
}

}  // namespace
}  // namespace sunmesh
