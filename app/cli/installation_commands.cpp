#include <algorithm>
#include <filesystem>
#include <iostream>

#include "app/cli/command.hpp"
#include "app/cli/completion.hpp"
#include "app/cli/manual.hpp"
#include "base/log.hpp"
#include "io/config/read_config.hpp"
#include "io/config/settings_toml.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;

/// Found from the program's own place, so that an installation can be moved.
fs::path demo_configuration() {
  const fs::path folder = fs::read_symlink("/proc/self/exe").parent_path();
  const fs::path in_build = folder / "share/sunmesh/configs/demo.toml";
  const fs::path installed = folder.parent_path() / "share/sunmesh/configs/demo.toml";
  for (const fs::path& file : {in_build, installed}) {
    if (fs::exists(file)) return fs::canonical(file);
  }
  throw std::runtime_error("the demo's files are not installed: " + installed.string() +
                           " is missing. `cmake --install` puts them there");
}

std::vector<Option> demo_options() {
  return {{"--output", "DIR", "Folder for the maps (default: out/demo)", "output.directory"},
          {"--bounds", "W,S,E,N", "Extent, in degrees (default: all Japan)", "grid.bounds"},
          {"--backend", "NAME", "auto, cuda, cpu or reference", "run.backend"},
          {"--threads", "N", "CPU threads (default: all that are allotted)", "run.threads"}};
}

void map_demo(const Invocation& given) {
  const fs::path configuration = demo_configuration();
  Settings demo = read_settings(configuration);
  Invocation invocation{{}, {}, given.options};
  // The configuration's own folder would lie inside the installation.
  invocation.options.try_emplace("--output", std::vector<std::string>{"out/demo"});
  for (const Option& option : demo_options()) {
    if (!invocation.has(option.flag)) continue;
    demo.set_texts(option.key, invocation.options.at(option.flag), option.flag);
  }
  invocation.config = read_config(demo);
  note("Mapping synthetic stations, as set out in " + configuration.string());
  const std::vector<Command> commands = run_commands();
  std::ranges::find(commands, "run", &Command::name)->run(invocation);
}

void print_manual(const Invocation& /*invocation*/) {
  std::cout << manual_page(all_commands());
}

void print_completion(const Invocation& invocation) {
  std::cout << completion_script(all_commands(), invocation.value("--shell").value_or("bash"));
}

}  // namespace

std::vector<Command> installation_commands() {
  return {{.name = "demo",
           .summary = "Map all Japan from a synthetic station network that comes with sunmesh",
           .examples = "  sunmesh demo\n"
                       "  sunmesh demo --bounds 138,35,141,38 --output kanto",
           .options = demo_options(),
           .run = map_demo},
          {.name = "manual",
           .summary = "Print the manual page, in roff",
           .examples = "  sunmesh manual | man -l -",
           .run = print_manual},
          {.name = "completion",
           .summary = "Print a shell's completion script",
           .examples = "  source <(sunmesh completion)\n"
                       "  sunmesh completion --shell fish | source",
           .options = {{"--shell", "NAME", "bash (the default), zsh or fish"}},
           .run = print_completion}};
}

}  // namespace sunmesh
