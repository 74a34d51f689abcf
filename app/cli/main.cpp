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
  std::vector<std::string> arguments;
  std::map<std::string, std::vector<std::string>> values;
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
  if (parser.command.arguments == Arguments::config) {
    app.add_option("CONFIG", parser.arguments, "A TOML configuration")
        ->expected(1)
        ->allow_extra_args(false)
        ->type_name("");
  } else if (parser.command.arguments == Arguments::station_files) {
    app.add_option("PATH", parser.arguments, "Station files, or a TOML configuration")
        ->type_name("");
  } else if (parser.command.arguments == Arguments::two_directories) {
    app.add_option("RUNS", parser.arguments, "The output folders of two runs, A and B")
        ->required()
        ->expected(2)
        ->allow_extra_args(false)
        ->type_name("");
  } else if (parser.command.arguments == Arguments::directory) {
    app.add_option("DIR", parser.arguments, "A run's output folder")
        ->required()
        ->expected(1)
        ->allow_extra_args(false)
        ->type_name("");
  }
  for (const Option& option : all_options(parser.command)) {
    if (option.value_name.empty()) {
      app.add_flag(option.flag, option.help);
      continue;
    }
    // A callback keeps CLI11 from taking "[a, b]" apart.
    std::vector<std::string>& values = parser.values[option.flag];
    CLI::Option* added =
        app.add_option(option.flag, option.help)
            ->each([&values](const std::string& value) { values.push_back(value); })
            ->type_name(option.value_name);
    if (option.many) added->expected(1, -1)->allow_extra_args();
    if (option.many || option.flag == "--set") added->take_all();
  }
}

void take_arguments(const Parser& parser, Invocation& invocation, Settings& given) {
  const Arguments kind = parser.command.arguments;
  for (const std::string& argument : parser.arguments) {
    if (kind == Arguments::config ||
        (kind == Arguments::station_files && argument.ends_with(".toml"))) {
      given = read_settings(argument);
      note_input(argument);
    } else if (kind == Arguments::station_files) {
      invocation.options["--stations"].push_back(argument);
    } else {
      invocation.arguments.push_back(argument);
    }
  }
}

Invocation interpret(const Parser& parser) {
  Invocation invocation;
  const std::vector<Option> options = all_options(parser.command);
  for (const Option& option : options) {
    if (parser.app->count(option.flag) == 0) continue;
    invocation.options[option.flag] = option.value_name.empty() ? std::vector<std::string>{"true"}
                                                                : parser.values.at(option.flag);
  }
  Settings given;
  take_arguments(parser, invocation, given);
  if (invocation.has("--set")) {
    for (const std::string& assignment : invocation.options.at("--set")) {
      const std::size_t equals = assignment.find('=');
      if (equals == std::string::npos) {
        throw InputError({"--set"}, "\"" + assignment + "\" must read section.key=value");
      }
      assign(given, assignment.substr(0, equals), assignment.substr(equals + 1));
    }
  }
  for (const Option& option : options) {
    if (option.key.empty() || !invocation.has(option.flag)) continue;
    given.set_texts(option.key, invocation.options.at(option.flag), option.flag);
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
    const Invocation invocation = interpret(parser);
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
