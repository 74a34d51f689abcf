// The commands that show what is installed: `demo`, `manual`, `completion`, `info` and `keys`.

#include <fmt/ranges.h>
#include <gdal.h>
#include <proj.h>

#include <filesystem>

#include "app/cli/command.hpp"
#include "base/log.hpp"
#include "base/parallel.hpp"
#include "base/version.hpp"
#include "host/config/schema.hpp"
#include "io/config/read_config.hpp"
#include "io/config/settings_toml.hpp"
#include "io/run/run.hpp"
#include "io/run/signals.hpp"
#include "io/run/team.hpp"
#include "kernels/backend.hpp"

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

void map_demo(const Invocation& call) {
  const fs::path configuration = demo_configuration();
  Settings demo = read_settings(configuration);
  // The configuration's own folder would lie inside the installation.
  demo.set_texts("output.directory", {"out/demo"}, "--output");
  for (const auto& [key, entry] : call.config.given.entries()) demo.insert(key, entry);
  const Config config = read_config(demo);
  note("Mapping synthetic stations, as set out in " + configuration.string());
  const StopOnSignal stop;
  run_maps(config, {});
}

void print_info(const Invocation& /*invocation*/) {
  const kernel::GpuSurvey gpus = kernel::survey_gpus();
  const std::vector<std::string> targets = kernel::simd_targets();
  fmt::print("sunmesh  {}\n", version());
  if (gpus.names.empty()) fmt::print("GPU      none ({})\n", gpus.why_none);
  for (std::size_t gpu = 0; gpu < gpus.names.size(); ++gpu) {
    fmt::print("GPU {:<4} {}\n", gpu, gpus.names[gpu]);
  }
  fmt::print("SIMD     {} (of {})\n", targets.front(), fmt::join(targets, ", "));
  fmt::print("threads  {}\n", thread_count());
  fmt::print("GDAL     {}\n", GDALVersionInfo("RELEASE_NAME"));
  fmt::print("PROJ     {}\n", proj_info().version);
  fmt::print("MPI      {}\n", mpi_status());
}

void print_completion(const Invocation& call) {
  fmt::print("{}", completion_script(call.value("--shell").value_or("bash")));
}

}  // namespace

std::vector<Command> installation_commands() {
  return {{.name = "demo",
           .summary = "Map all Japan from a synthetic station network that comes with sunmesh",
           .examples = "  sunmesh demo\n"
                       "  sunmesh demo --bounds 138,35,141,38 --output kanto",
           .options = {{"--output", "DIR", "Folder for the maps (default: out/demo)",
                        "output.directory"},
                       {"--bounds", "W,S,E,N", "Extent, in degrees (default: all Japan)",
                        "grid.bounds"},
                       backend_option,
                       threads_option},
           .run = map_demo},
          {.name = "manual",
           .summary = "Print the manual page, in roff",
           .examples = "  sunmesh manual | man -l -",
           .run = [](const Invocation&) { fmt::print("{}", manual_page(all_commands())); }},
          {.name = "completion",
           .summary = "Print a shell's completion script",
           .examples = "  source <(sunmesh completion)\n"
                       "  sunmesh completion --shell fish | source",
           .options = {{"--shell", "NAME", "bash (the default), zsh or fish"}},
           .run = print_completion},
          {.name = "info",
           .summary = "Show the version, GPUs, SIMD target and libraries",
           .examples = "  sunmesh info",
           .run = print_info},
          {.name = "keys",
           .summary = "List every configuration key, with its range, default and meaning",
           .examples = "  sunmesh keys | grep terrain",
           .run = [](const Invocation&) { fmt::print("{}", key_reference()); }}};
}

}  // namespace sunmesh
