#include "app/atlas/atlas.hpp"
#include "app/cli/command.hpp"
#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

void atlas(const Invocation& invocation) {
  AtlasOptions options{.title = invocation.value("--title").value_or(""),
                       .credit = invocation.value("--credit")};
  if (invocation.has("--stations")) options.stations = invocation.options.at("--stations");
  if (const auto year = invocation.value("--year")) {
    options.year = parse_integer(*year);
    if (!options.year || *options.year < 1 || *options.year > 9999) {
      throw InputError("--year is " + excerpt(*year) + ", but must be a year such as 2020");
    }
  }
  write_atlas(invocation.arguments.at(0), options);
}

}  // namespace

std::vector<Command> atlas_commands() {
  return {
      {.name = "atlas",
       .summary = "Write a web atlas of a finished run, which opens without a server",
       .examples = R"(  sunmesh atlas out/demo
  sunmesh atlas out/japan --title "Japan, 1991-2020" --credit "Processed from JMA data")",
       .arguments = Arguments::directory,
       .options = {{"--title", "TEXT", "The page's heading"},
                   {"--credit", "TEXT", "Whose data it shows (default: the run's output.credit)"},
                   {"--year", "YEAR", "Of the hourly graphs (default: the last whole year)"},
                   {"--stations", "PATH", "The run's station files, if they have moved", "", true},
                   {"--threads", "N", "CPU threads (default: all that are allotted)",
                    "run.threads"}},
       .run = atlas}};
}

}  // namespace sunmesh
