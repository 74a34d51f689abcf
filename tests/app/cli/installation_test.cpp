#include <gmock/gmock.h>

#include <filesystem>
#include <sstream>

#include "app/cli/command.hpp"
#include "tests/support/support.hpp"

namespace sunmesh::test {
namespace {

namespace fs = std::filesystem;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr int not_installed = 127;

/// What bash offers for a command line; the cursor is in its last word, which '' leaves empty.
std::vector<std::string> bash_completions(const std::string& line) {
  const std::string script = "source <(\"$0\" completion); COMP_WORDS=(" + line +
                             "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _sunmesh; "
                             "echo \"${COMPREPLY[@]}\"";
  const Outcome bash = run_program({"bash", "-c", script, sunmesh_binary()});
  EXPECT_EQ(bash.err, "");
  std::istringstream stream(bash.out);
  std::vector<std::string> words;
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

TEST(Completion, BashOffersCommandsOptionsAndKeys) {
  EXPECT_THAT(bash_completions("sunmesh dem"), ElementsAre("demo"));
  EXPECT_THAT(bash_completions("sunmesh stations ''"), Contains("convert"));
  EXPECT_THAT(bash_completions("sunmesh stations list --stat"), ElementsAre("--stations"));
  EXPECT_THAT(bash_completions("sunmesh run a.toml --mas"), ElementsAre("--mask"));
  EXPECT_THAT(bash_completions("sunmesh run --backend c"), ElementsAre("cuda", "cpu"));
  EXPECT_THAT(bash_completions("sunmesh run --set interpolation.po"),
              ElementsAre("interpolation.power="));
}

TEST(Completion, BashLeavesFileNamesToTheShell) {
  EXPECT_THAT(bash_completions("sunmesh run ''"), IsEmpty());
  EXPECT_THAT(bash_completions("sunmesh run --mask ''"), IsEmpty());
}

TEST(Completion, AnUnknownShellIsBadUsage) {
  const Outcome outcome = run_sunmesh({"completion", "--shell", "csh"});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("bash, zsh and fish"));
}

TEST(Manual, TextIsNotTakenForRoff) {
  const std::string page =
      manual_page({{.name = "try", .summary = "Try", .examples = "./a --b 'c' \\"}});
  EXPECT_THAT(page, HasSubstr("\n\\&./a \\-\\-b \\(aqc\\(aq \\e\n"));
}

TEST(Manual, ManShowsEveryCommandAndOptionWithoutAWarning) {
  const TempDir folder;
  const std::string page = folder.write("sunmesh.1", run_sunmesh({"manual"}).out);
  const Outcome man = run_program({"env", "LC_ALL=C", "man", "--warnings", "-l", page});
  if (man.status == not_installed) GTEST_SKIP() << "man is not installed";
  EXPECT_EQ(man.err, "");
  for (const Command& command : all_commands()) {
    const std::size_t section = man.out.find("\n   sunmesh " + command.name);
    ASSERT_NE(section, std::string::npos) << command.name;
    const std::string text = man.out.substr(section, man.out.find("Examples:", section) - section);
    for (const Option& option : all_options(command)) EXPECT_THAT(text, HasSubstr(option.flag));
  }
}

TEST(Installation, AMovedInstallationMapsTheDemoAndLabelsItSynthetic) {
  const TempDir folder;
  const std::string build = fs::path(sunmesh_binary()).parent_path();
  const Outcome install = run_program({"cmake", "--install", build, "--prefix", folder / "first"});
  ASSERT_EQ(install.status, 0) << install.err;
  fs::rename(folder / "first", folder / "moved");
  EXPECT_TRUE(fs::exists(folder / "moved/share/man/man1/sunmesh.1.gz"));
  EXPECT_TRUE(fs::exists(folder / "moved/share/bash-completion/completions/sunmesh"));

  const std::vector<std::string> demo{"env",  "-C",       folder.path(),  "moved/bin/sunmesh",
                                      "demo", "--bounds", "139,35,140,36"};
  const Outcome mapped = run_program(demo);
  ASSERT_EQ(mapped.status, 0) << mapped.err;
  EXPECT_THAT(mapped.err, HasSubstr("moved/share/sunmesh/configs/demo.toml"));
  EXPECT_NE(read_file(folder / "out/demo/gti_opt.tif").find("SYNTHETIC"), std::string::npos);
  EXPECT_THAT(read_file(folder / "out/demo/stations.csv"), HasSubstr("Synthetic"));

  fs::remove_all(folder / "moved/share");
  const Outcome bare = run_program(demo);
  EXPECT_EQ(bare.status, 1);
  EXPECT_THAT(bare.err, HasSubstr("demo.toml is missing"));
}

TEST(Examples, EveryConfigurationHasOnlyKnownKeys) {
  int count = 0;
  for (const auto& entry : fs::directory_iterator(source_file("configs"))) {
    if (entry.path().extension() != ".toml") continue;
    EXPECT_EQ(input_error_of([&] { config_in(entry.path()); }), "no error");
    ++count;
  }
  EXPECT_GE(count, 3);
}

TEST(Examples, TheRealOnesMapTheirPlanes) {
  SKIP_WITHOUT_DATA();
  const TempDir folder;
  const Outcome monthly = run_sunmesh({"run", source_file("configs/japan_monthly.toml"),
                                       "--stations", data_file("jma/normals_1991_2020.csv"),
                                       "--bounds", "139.5,35.5,140,36", "--output", folder / "m"});
  EXPECT_EQ(monthly.status, 0) << monthly.err;
  EXPECT_TRUE(fs::exists(folder / "m/plane_south_30.tif"));
  const Outcome hourly = run_sunmesh({"run", source_file("configs/japan_hourly.toml"), "--stations",
                                      data_file("metpv/samples/mea44132.txt"), "--bounds",
                                      "139.5,35.5,140,36", "--output", folder / "h"});
  EXPECT_EQ(hourly.status, 0) << hourly.err;
  EXPECT_TRUE(fs::exists(folder / "h/plane_west_wall.tif"));
}

}  // namespace
}  // namespace sunmesh::test
