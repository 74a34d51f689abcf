#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <csignal>
#include <random>
#include <thread>

#include "io/run/progress.hpp"
#include "io/store/block_store.hpp"
#include "io/store/output_folder.hpp"
#include "tests/io/run/small_run.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;
using namespace test;
using testing::HasSubstr;
using testing::IsSubsetOf;

/// A sunmesh in the background, with its messages in `log`.
class Child {
 public:
  Child(const Words& arguments, const std::string& log) {
    Words command = Words{sunmesh_binary()} + arguments;
    std::vector<char*> argv(command.size() + 1);
    std::ranges::transform(command, argv.begin(), [](std::string& word) { return word.data(); });
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, log.c_str(),
                                     O_WRONLY | O_CREAT | O_TRUNC, 0600);
    const int error = posix_spawn(&id_, argv[0], &actions, nullptr, argv.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0) throw std::runtime_error("cannot start sunmesh");
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    send(SIGKILL);
    wait();
  }

  void send(int signal) const {
    if (id_ > 0) kill(id_, signal);
  }
  /// Its exit status, or -1 if a signal killed it.
  int wait() {
    int status = 0;
    if (id_ > 0) wait4(std::exchange(id_, 0), &status, 0, &usage_);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }
  long peak_memory_kb() const { return usage_.ru_maxrss; }

 private:
  pid_t id_ = 0;
  rusage usage_{};
};

class Interruption : public SmallRun {
 protected:
  std::size_t stored_blocks() const {
    const std::vector<Part> parts = open_parts(store_folder(dir / "out"));
    return StoredBlocks(parts, StoredBlocks::Check::when_read).blocks().size();
  }

  void wait_for_a_block() const {
    for (const Stopwatch watch; stored_blocks() == 0 && watch.seconds() < 120;) {
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
  }

  /// `ulimit -f` counts in 512 bytes.
  Outcome run_with_files_up_to(int kilobytes, const Words& more = {}) const {
    return run_program(Words{"sh", "-c", fmt::format("ulimit -f {}; exec \"$@\"", 2 * kilobytes),
                             "sh", sunmesh_binary()} +
                       arguments("out") + more);
  }

  /// Long enough to be caught at work.
  const Words long_run = arguments("out") + Words{"--set", "grid.mesh=125m", "--threads", "1"};
};

TEST_F(Interruption, KilledAtTwentyRandomMomentsItResumesToTheSameBytes) {
  const Words one_thread = {"--threads", "1"};
  const Stopwatch watch;
  const auto whole = maps_of("whole", one_thread);
  std::uniform_real_distribution moment(0.0, watch.seconds());
  std::mt19937 random(8);
  for (int trial = 0; trial < 20; ++trial) {
    fs::remove_all(dir / "out");
    {
      const Child killed(arguments("out") + one_thread, dir / "log");
      std::this_thread::sleep_for(std::chrono::duration<double>(moment(random)));
    }
    const bool finished = fs::exists(dir / "out/run.json");
    ASSERT_THAT(maps_in(dir / "out"), IsSubsetOf(whole));
    ASSERT_THAT(maps_in(dir / "out/.sunmesh/staging"), IsSubsetOf(whole));
    ASSERT_TRUE(!finished || maps_in(dir / "out") == whole);

    const std::size_t kept = stored_blocks();
    ASSERT_EQ(maps_of("out", {"--resume"}), whole);
    if (finished) continue;
    EXPECT_THAT(read_file(dir / "out/run.json"), HasSubstr(fmt::format("\"resumed\": {},", kept)));
    EXPECT_FALSE(fs::exists(dir / "out/.sunmesh"));
  }
}

TEST_F(Interruption, SigtermStopsARunAndASecondRunIsKeptOut) {
  Child first(long_run, dir / "log");
  wait_for_a_block();
  EXPECT_THAT(run("out"), Ends(1, "another sunmesh is writing"));
  EXPECT_THAT(run("out", {"--shard", "0/2"}), Ends(1, "another sunmesh is writing"));
  first.send(SIGTERM);
  EXPECT_EQ(first.wait(), 1);
  EXPECT_THAT(read_file(dir / "log"), HasSubstr("--resume"));
  EXPECT_GT(stored_blocks(), 0);
  EXPECT_TRUE(maps_in(dir / "out").empty());
}

TEST_F(Interruption, ResumeRefusesOtherSettingsOrInputAndLosesNothing) {
  ASSERT_THAT(run_with_files_up_to(600), Ends(1, "--resume"));
  const std::size_t kept = stored_blocks();
  ASSERT_GT(kept, 0);
  EXPECT_THAT(run("out", {"--resume", "--set", "interpolation.power=3"}),
              Ends(2, "interpolation.power (2 against 3)"));
  const std::string original = read_file(stations);
  dir.write("normals.csv", monthly_header + rows[0]);
  EXPECT_THAT(run("out", {"--resume"}), Ends(2, "stations.paths (other content)"));
  dir.write("normals.csv", original);
  EXPECT_THAT(run_sunmesh({"merge", dir / "out"}), Ends(2, "an unfinished run"));

  // Neither setting changes a pixel.
  EXPECT_THAT(run("out", {"--resume", "--threads", "3", "--set", "picture.width=500"}),
              Ends(0, fmt::format("resuming: {} of", kept)));
  EXPECT_THAT(run("out", {"--resume"}), Ends(0, "nothing to resume"));
  EXPECT_THAT(run("out", {"--resume", "--set", "model.sky=hay"}), Ends(2, "cannot resume"));
}

TEST_F(Interruption, AFolderHoldsOneSetOfMapsAtATime) {
  const auto first = maps_of("out", {"--set", R"(plane=[{name="old",tilt=20,azimuth=180}])"});
  const std::string record = read_file(dir / "out/run.json");
  ASSERT_EQ(run_with_files_up_to(600).status, 1);
  EXPECT_EQ(maps_in(dir / "out"), first);
  EXPECT_EQ(read_file(dir / "out/run.json"), record);
  EXPECT_EQ(maps_of("out", {"--resume"}), maps_of("fresh"));
}

TEST_F(Interruption, AFullDiskExitsWithOneAndResumesOnceThereIsRoom) {
  // A small disk that only these commands see. The store takes 1.6 MB, so the first limit strikes
  // while computing, and the second while writing the maps.
  const Words on_own_disk = {"unshare", "--map-root-user", "--mount", "sh", "-c"};
  fs::create_directory(dir / "out");
  const std::string mount = "mount -t tmpfs -o size=700k tmpfs " + dir / "out";
  if (run_program(on_own_disk + Words{mount}).status != 0)
    GTEST_SKIP() << "cannot mount a small disk";
  const std::string script = fmt::format(R"sh({0} || exit
      for size in 2100k 50m; do
        "$@"; echo "status $?, files: $(ls {1})"
        mount -o remount,size=$size {1}
      done
      "$@" && cp -r {1} {2})sh",
                                         mount, dir / "out", dir / "copy");
  const Outcome outcome = run_program(on_own_disk + Words{script, "sh", sunmesh_binary()} +
                                      arguments("out") + Words{"--resume"});
  EXPECT_EQ(outcome.out, "status 1, files: \nstatus 1, files: \n");
  EXPECT_THAT(outcome.err, testing::ContainsRegex("blocks: No space left.*staging.*No space left"));
  EXPECT_EQ(maps_in(dir / "copy"), maps_of("whole"));
}

TEST_F(Interruption, MemoryStaysAboutTheSameAtTenTimesTheCells) {
  std::string day = "station_id,latitude,longitude,time_end,global_w_m2\n";
  for (int hour = 1; hour < 24; ++hour) {
    day += fmt::format("T,35.9,139.5,2024-07-01T{:02}:00+09:00,{}\n", hour,
                       hour > 7 && hour < 18 ? 300 : 0);
  }
  const Words one_day = {"run",       "--stations", dir.write("day.csv", day), "--threads",
                         "2",         "--set",      "export.pictures=none",    "--output",
                         dir / "out", "--bounds"};
  const auto peak = [&](const std::string& bounds) {
    Child child(one_day + Words{bounds}, dir / "log");
    EXPECT_EQ(child.wait(), 0) << read_file(dir / "log");
    return static_cast<double>(child.peak_memory_kb());
  };
  EXPECT_LT(peak("134,32,144,40"), 1.25 * peak("138,34,142,36"));
}

}  // namespace
}  // namespace sunmesh
