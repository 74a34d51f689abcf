#include <unistd.h>

#include <CLI/CLI.hpp>
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <list>

#include "app/cli/command.hpp"
#include "base/log.hpp"
#include "base/parallel.hpp"
#include "base/version.hpp"
#include "io/config/read_config.hpp"
#include "io/config/settings_toml.hpp"
#include "io/inputs_read.hpp"

namespace sunmesh {
namespace {

constexpr int exit_failure = 1;
constexpr int exit_bad_input = 2;

void print_message(Log::Level level, const std::string& message) {
  const char* wipe_progress_bar = isatty(STDERR_FILENO) != 0 ? "\r\033[K" : "";
  std::fprintf(stderr, "%s%s%s\n", wipe_progress_bar,
               level == Log::Level::warning ? "warning: " : "", message.c_str());
}

constexpr const char* examples = R"(Examples:
  sunmesh run configs/demo.toml
  sunmesh run --stations normals.csv --mask land.tif --output out/japan
  sunmesh site --stations normals.csv --at 35.69,139.75 --table monthly
  sunmesh run --help

Exit status: 0 done, 2 bad usage or input, 1 any other failure.)";

struct Parser {
  Command command;
  CLI::App* app = nullptr;
  Invocation invocation;
};

CLI::App* add_subcommand(CLI::App& root, const Command& command) {
  const std::size_t space = command.name.find(' ');
  if (space == std::string::npos) return root.add_subcommand(command.name, command.summary);
  const std::string group = command.name.substr(0, space);
  const auto found = root.get_subcommands([&](CLI::App* app) { return app->get_name() == group; });
  CLI::App* parent =
      found.empty() ? root.add_subcommand(group, "Inspect, convert and prepare station records")
                    : found[0];
  return parent->require_subcommand(1)->add_subcommand(command.name.substr(space + 1),
                                                       command.summary);
}

void describe(CLI::App& root, Parser& parser) {
  CLI::App& app = *(parser.app = add_subcommand(root, parser.command));
  app.footer("Examples:\n" + parser.command.examples);
  if (const ArgumentSpec& spec = spec_of(parser.command.arguments); !spec.name.empty()) {
    CLI::Option* added = app.add_option(spec.name, parser.invocation.arguments, spec.help);
    added->type_name("")->required(spec.required);
    if (spec.count > 0) added->expected(spec.count)->allow_extra_args(false);
  }
  for (const Option& option : all_options(parser.command)) {
    // A callback keeps CLI11 from taking "[a, b]" apart.
    const auto keep = [&parser, flag = option.flag](const std::string& value) {
      parser.invocation.options[flag].push_back(value);
    };
    if (option.value_name.empty()) {
      app.add_flag(option.flag, option.help)->each(keep);
      continue;
    }
    CLI::Option* added =
        app.add_option(option.flag, option.help)->each(keep)->type_name(option.value_name);
    if (option.many) added->expected(1, -1)->allow_extra_args();
    if (option.many || option.flag == "--set") added->take_all();
  }
}

/// Makes its Config of the TOML file, then --set, then the options that are short for keys.
Invocation interpret(const Command& command, Invocation invocation) {
  Settings given;
  std::string file;
  for (const std::string& argument : invocation.arguments) {
    const bool among_stations = command.arguments == Arguments::station_files;
    if (among_stations ? argument.ends_with(".toml") : command.arguments == Arguments::config) {
      if (!file.empty())
        throw InputError("give one configuration, not " + file + " and " + argument);
      file = argument;
      given = read_settings(file);
      note_input(file);
    } else if (among_stations) {
      invocation.options["--stations"].push_back(argument);
    }
  }
  for (const std::string& assignment : invocation.values("--set")) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos) {
      throw InputError({"--set"}, "\"" + assignment + "\" must read section.key=value");
    }
    assign(given, assignment.substr(0, equals), assignment.substr(equals + 1));
  }
  for (const Option& option : all_options(command)) {
    if (option.key.empty() || !invocation.has(option.flag)) continue;
    given.set_texts(option.key, invocation.values(option.flag), option.flag);
  }
  invocation.config = read_config(given);
  return invocation;
}

int dispatch(int argc, char** argv) {
  CLI::App root("sunmesh turns weather-station records into solar irradiation maps.", "sunmesh");
  root.set_version_flag("--version", "sunmesh " + std::string(version()));
  std::list<Parser> parsers;
  for (Command& command : all_commands())
    describe(root, parsers.emplace_back(Parser{std::move(command)}));
  root.footer(examples)->require_subcommand(0, 1);
  try {
    root.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return root.exit(error) == 0 ? 0 : exit_bad_input;
  }
  for (const Parser& parser : parsers) {
    if (!parser.app->parsed()) continue;
    const Invocation invocation = interpret(parser.command, parser.invocation);
    set_thread_count(invocation.config.run.threads.value_or(0));
    parser.command.run(invocation);
    if (!std::cout.flush() || std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
      throw std::runtime_error("cannot write to standard output");
    }
    return 0;
  }
  std::cerr << root.help();
  return exit_bad_input;
}

}  // namespace
}  // namespace sunmesh

int main(int argc, char** argv) {
  // HDF5, under GDAL's netCDF driver, refuses to write where it cannot lock the file, and reads
  // this when it starts. No other process knows of a file that is being staged.
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);
  sunmesh::Log log(sunmesh::print_message);
  const sunmesh::LogScope scope(&log);
  try {
    return sunmesh::dispatch(argc, argv);
  } catch (const sunmesh::InputError& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return sunmesh::exit_bad_input;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return sunmesh::exit_failure;
  }
}
