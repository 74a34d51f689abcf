#pragma once

// The commands and their options as tables, from which the parser, the help, the manual page and
// shell completion are made.

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/config/config.hpp"

namespace sunmesh {

struct Option {
  std::string flag;        ///< "--mask"
  std::string value_name;  ///< "FILE"; empty for a switch.
  std::string help;
  std::string key;    ///< The setting that it is short for, if any.
  bool many = false;  ///< Takes several values.
};

inline const Option threads_option{"--threads", "N", "CPU threads (default: all that are allotted)",
                                   "run.threads"};
inline const Option backend_option{"--backend", "NAME", "auto, cuda, cpu or reference",
                                   "run.backend"};

/// A command line, parsed.
struct Invocation {
  Config config;
  std::vector<std::string> arguments;
  std::map<std::string, std::vector<std::string>> options;  ///< By flag; only those given.

  bool has(const std::string& flag) const { return options.contains(flag); }
  std::optional<std::string> value(const std::string& flag) const {
    return has(flag) ? std::optional(options.at(flag).at(0)) : std::nullopt;
  }
  std::vector<std::string> values(const std::string& flag) const {
    return has(flag) ? options.at(flag) : std::vector<std::string>();
  }
  /// --output, or "-" for standard output.
  std::filesystem::path output() const { return value("--output").value_or("-"); }
  /// The format that was `asked` for, else that which the ending of --output names, else the plain
  /// table. Throws an InputError if the ending names another, or one that is not written.
  RecordFormat output_format(std::optional<RecordFormat> asked = {}) const;
};

enum class Arguments {
  none,
  config,         ///< [CONFIG], with --set, --stations, --mask, --bounds, --backend and --threads.
  station_files,  ///< The same, but arguments other than a .toml are added to stations.paths.
  directory,      ///< DIR
  two_directories,  ///< A B
};

/// What the parser and the manual say of them.
struct ArgumentSpec {
  std::string name;
  std::string help;
  std::string synopsis;  ///< In roff.
  int count = 0;         ///< 0 for any number.
  bool required = false;
};
const ArgumentSpec& spec_of(Arguments arguments);

/// A command as plain data, so that only main.cpp compiles the parser.
struct Command {
  std::string name;  ///< "run", "stations list"
  std::string summary;
  std::string examples;
  Arguments arguments = Arguments::none;
  std::vector<Option> options;  ///< Its own, --output among them.
  void (*run)(const Invocation&) = nullptr;
};

/// Every option that a command takes: those of its Arguments, then its own.
std::vector<Option> all_options(const Command& command);

std::vector<Command> all_commands();

/// sunmesh(1) in roff.
std::string manual_page(const std::vector<Command>& commands);
/// A script that makes `shell` (bash, zsh or fish) complete commands, options and the keys of
/// --set.
std::string completion_script(const std::string& shell);

// Each is defined in the file of its name.
std::vector<Command> run_commands();
std::vector<Command> site_commands();
std::vector<Command> validate_commands();
std::vector<Command> station_file_commands();
std::vector<Command> station_preparation_commands();
std::vector<Command> report_commands();
std::vector<Command> installation_commands();

}  // namespace sunmesh
