// The commands that present finished runs: `atlas`, `report` and `compare`.

#include "app/atlas/atlas.hpp"
#include "app/cli/command.hpp"
#include "base/log.hpp"
#include "io/files.hpp"
#include "io/output_endings.hpp"
#include "io/output_file.hpp"
#include "io/report/comparison.hpp"
#include "io/report/run_report.hpp"
#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

std::optional<Language> language_of(const Invocation& call) {
  const std::optional<std::string> code = call.value("--language");
  if (!code) return std::nullopt;
  if (code != "en" && code != "ja") {
    throw InputError("--language is " + excerpt(*code) + ", but takes only en, ja");
  }
  return code == "ja" ? Language::ja : Language::en;
}

void atlas(const Invocation& call) {
  AtlasOptions options{.title = call.value("--title").value_or(""),
                       .credit = call.value("--credit"),
                       .stations = call.values("--stations")};
  if (const auto year = call.value("--year")) {
    options.year = parse_integer(*year);
    if (!(options.year >= 1 && options.year <= 9999))
      throw InputError("--year is " + excerpt(*year) + ", but must be a year such as 2020");
  }
  write_atlas(call.arguments.at(0), options);
}

void report(const Invocation& call) {
  const std::filesystem::path folder = call.arguments.at(0);
  const std::filesystem::path file = call.value("--output").value_or(folder / report_name);
  require_ending(file, ".html");
  if (!call.has("--output")) require_replaceable(file, report_mark);
  write_file(
      file, run_report(folder, {language_of(call), call.value("--title"), call.value("--credit")}));
  note("wrote " + file.string());
}

void compare(const Invocation& call) {
  ComparisonOptions options{call.value("--output").value_or(""), language_of(call)};
  if (options.output.empty()) throw InputError("no output folder: give --output DIR");
  if (const auto file = call.value("--polygons")) {
    options.polygons = {*file, call.value("--polygon-name")};
  } else if (call.has("--polygon-name")) {
    throw InputError("--polygon-name needs --polygons");
  }
  write_comparison(call.arguments.at(0), call.arguments.at(1), options);
  note("wrote " + (options.output / "compare.html").string());
}

}  // namespace

std::vector<Command> report_commands() {
  const Option language{"--language", "NAME", "en or ja (default: the run's picture.language)"};
  const Option title{"--title", "TEXT", "The page's heading"};
  const Option credit{"--credit", "TEXT", "Whose data it shows (default: the run's output.credit)"};
  return {
      {.name = "atlas",
       .summary = "Write a web atlas of a finished run, which opens without a server",
       .examples = R"(  sunmesh atlas out/demo
  sunmesh atlas out/japan --title "Japan, 1991-2020" --credit "Processed from JMA data")",
       .arguments = Arguments::directory,
       .options = {title,
                   credit,
                   {"--year", "YEAR", "Of the hourly graphs (default: the last whole year)"},
                   {"--stations", "PATH", "The run's station files, if they have moved", "", true},
                   threads_option},
       .run = atlas},
      {.name = "report",
       .summary = "Write a finished run's maps, method, errors and sources as one page",
       .examples = "  sunmesh report out/demo\n"
                   "  sunmesh report out/japan --language ja --output japan.html",
       .arguments = Arguments::directory,
       .options = {language,
                   title,
                   credit,
                   {"--output", "FILE", "Where to write (default: DIR/report.html)"},
                   threads_option},
       .run = report},
      {.name = "compare",
       .summary = "Map and list what differs between two finished runs",
       .examples = "  sunmesh compare out/2010 out/2020 --output out/change",
       .arguments = Arguments::two_directories,
       .options = {{"--output", "DIR", "The folder for the difference maps and tables"},
                   {"--polygons", "FILE", "Areas to sum up (default: the runs' export.polygons)"},
                   {"--polygon-name", "FIELD", "The field that names a polygon"},
                   language,
                   threads_option},
       .run = compare}};
}

}  // namespace sunmesh
