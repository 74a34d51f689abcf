// The manual page, made from the tables of commands and keys.

#include <fmt/format.h>

#include "app/cli/command.hpp"
#include "base/version.hpp"
#include "host/config/schema.hpp"

namespace sunmesh {
namespace {

constexpr const char* introduction = R"(.nh
.ad l
.SH NAME
sunmesh \- solar irradiation maps from weather stations
.SH SYNOPSIS
.B sunmesh
.I COMMAND
.RI [ ARGUMENT ]...\&
.RI [ OPTION ]...
.SH DESCRIPTION
For every cell of a grid and every hour,
.B sunmesh
places the sun, interpolates the skies of the nearest stations and works out the irradiation on
horizontal and tilted planes.
It writes the sums as Cloud Optimized GeoTIFFs.
.PP
.I CONFIG
is a TOML file, and paths in it are relative to it.
Options override it, so small jobs need no file.
Results go to files or standard output; progress and messages go to standard error.
Every command takes
.BR \-\-help .
.SH COMMANDS
)";

constexpr const char* closing = R"(.SH EXIT STATUS
.TP
.B 0
Done.
.TP
.B 1
A failure other than bad input, such as a full disk.
.TP
.B 2
Bad usage or input.
The message names the file, the line and the cause.
.SH FILES
.TP
.IB PREFIX /share/sunmesh/configs
The demo, example configurations, and batch scripts for Slurm and PBS.
.TP
.IB PREFIX /share/doc/sunmesh
The full manual, in Markdown.
.SH SEE ALSO
.BR gdalinfo (1),
.BR mpirun (1),
.BR sbatch (1)
)";

/// Lines of text, made safe for roff.
std::string escaped(const std::string& text) {
  static const std::map<char, std::string> escapes = {{'\\', "\\e"}, {'-', "\\-"}, {'\'', "\\(aq"}};
  std::string result;
  for (const char letter : text) {
    if (letter == '.' && (result.empty() || result.back() == '\n')) result += "\\&";
    result += escapes.contains(letter) ? escapes.at(letter) : std::string(1, letter);
  }
  return result;
}

std::string command_section(const Command& command) {
  std::string page = fmt::format(".SS sunmesh {}{}\n{}.\n", escaped(command.name),
                                 spec_of(command.arguments).synopsis, escaped(command.summary));
  for (const Option& option : all_options(command)) {
    page += fmt::format(".TP\n\\fB{}\\fP", escaped(option.flag));
    if (!option.value_name.empty()) {
      page += fmt::format(" \\fI{}\\fP{}", escaped(option.value_name), option.many ? "..." : "");
    }
    page += "\n" + escaped(option.help) + "\n";
  }
  return page + ".PP\nExamples:\n.EX\n" + escaped(command.examples) + "\n.EE\n";
}

}  // namespace

std::string manual_page(const std::vector<Command>& commands) {
  std::string page =
      fmt::format(".TH SUNMESH 1 \"\" \"sunmesh {}\" \"User Commands\"\n", version());
  page += introduction;
  for (const Command& command : commands) page += command_section(command);
  page += ".SH CONFIGURATION KEYS\n\\fBsunmesh keys\\fR explains them.\n.PP\n.EX\n";
  for (const std::string_view key : key_names()) page += escaped(std::string(key)) + "\n";
  return page + ".EE\n" + closing;
}

}  // namespace sunmesh
