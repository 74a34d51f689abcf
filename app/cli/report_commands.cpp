// The commands that present finished runs: `report` and `compare`.

#include "app/cli/command.hpp"
#include "base/log.hpp"
#include "io/files.hpp"
#include "io/output_file.hpp"
#include "io/report/comparison.hpp"
#include "io/report/run_report.hpp"
#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

std::optional<Language> language_of(const Invocation& invocation) {
  const std::optional<std::string> code = invocation.value("--language");
  if (!code) return std::nullopt;
  if (code != "en" && code != "ja") {
    throw InputError("--language is " + excerpt(*code) + ", but takes only en, ja");
  }
  return code == "ja" ? Language::ja : Language::en;
}

void report(const Invocation& invocation) {
  const std::filesystem::path folder = invocation.arguments.at(0);
  const std::filesystem::path file = invocation.value("--output").value_or(folder / report_name);
  if (!invocation.has("--output")) require_replaceable(file, report_mark);
  write_file(file, run_report(folder, {language_of(invocation), invocation.value("--title"),
                                       invocation.value("--credit")}));
  note("wrote " + file.string());
}

void compare(const Invocation& invocation) {
  ComparisonOptions options{invocation.value("--output").value_or(""), language_of(invocation)};
  if (options.output.empty()) throw InputError("no output folder: give --output DIR");
  if (const auto file = invocation.value("--polygons")) {
    options.polygons = {*file, invocation.value("--polygon-name")};
  } else if (invocation.has("--polygon-name")) {
    throw InputError("--polygon-name needs --polygons");
  }
  write_comparison(invocation.arguments.at(0), invocation.arguments.at(1), options);
  note("wrote " + (options.output / "compare.html").string());
}

}  // namespace

std::vector<Command> report_commands() {
  const Option language{"--language", "NAME", "en or ja (default: the run's picture.language)"};
  const Option threads{"--threads", "N", "CPU threads (default: all that are allotted)",
                       "run.threads"};
  return {
      {.name = "report",
       .summary = "Write a finished run's maps, method, errors and sources as one page",
       .examples = "  sunmesh report out/demo\n"
                   "  sunmesh report out/japan --language ja --output japan.html",
       .arguments = Arguments::directory,
       .options = {language,
                   {"--title", "TEXT", "The page's heading"},
                   {"--credit", "TEXT", "Whose data it shows (default: the run's output.credit)"},
                   {"--output", "FILE", "Where to write (default: DIR/report.html)"},
                   threads},
       .run = report},
      {.name = "compare",
       .summary = "Map and list what differs between two finished runs",
       .examples = "  sunmesh compare out/2010 out/2020 --output out/change",
       .arguments = Arguments::two_directories,
       .options = {{"--output", "DIR", "The folder for the difference maps and tables"},
                   {"--polygons", "FILE", "Areas to sum up (default: the runs' export.polygons)"},
                   {"--polygon-name", "FIELD", "The field that names a polygon"},
                   language,
                   threads},
       .run = compare}};
}

}  // namespace sunmesh
