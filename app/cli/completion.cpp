// Shell completion, made from the tables of commands and keys.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <set>

#include "app/cli/command.hpp"
#include "host/config/schema.hpp"

namespace sunmesh {
namespace {

/// The words that may follow a command or a group of commands; "" is the program itself.
using Followers = std::map<std::string, std::set<std::string>>;

Followers all_followers() {
  Followers followers{{"", {"--help", "--version"}}};
  for (const Command& command : all_commands()) {
    const std::size_t space = command.name.find(' ');
    const std::string first = command.name.substr(0, space);
    followers[""].insert(first);
    if (space != std::string::npos) followers[first].insert(command.name.substr(space + 1));
    followers[command.name].insert("--help");
    for (const Option& option : all_options(command)) followers[command.name].insert(option.flag);
  }
  return followers;
}

std::string assignments() {
  std::set<std::string> words;
  for (const std::string_view key : key_names()) {
    // Planes are an array of tables, which --set cannot reach.
    if (key.find('.') == std::string_view::npos || key.starts_with("plane.")) continue;
    words.insert(std::string(key) + "=");
  }
  return fmt::format("{}", fmt::join(words, " "));
}

/// The arms of a `case` on "FIRST SECOND ", longest match first, for bash and zsh alike.
std::string case_arms(const Followers& followers) {
  std::string arms;
  for (const auto& [words, choices] : followers) {
    const std::string pattern = words.empty() ? "*" : "\"" + words + " \"*";
    arms.insert(0, fmt::format("    {}) choices=\"{}\" ;;\n", pattern, fmt::join(choices, " ")));
  }
  return arms;
}

constexpr const char* bash_script = R"sh(_sunmesh() {{
  local current=${{COMP_WORDS[COMP_CWORD]}} choices
  COMPREPLY=()
  case "${{COMP_WORDS[*]:1:COMP_CWORD-1}} " in
{arms}  esac
  case ${{COMP_WORDS[COMP_CWORD-1]}} in
    --set) choices="{keys}"; compopt -o nospace 2> /dev/null ;;
    --backend) choices="{backends}" ;;
    # After a whole command, anything but an option is a file.
    *) [[ $current != -* && ${{choices##* }} == -* ]] && return 0 ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$current")
}}
complete -o default -F _sunmesh sunmesh
)sh";

constexpr const char* zsh_script = R"sh(#compdef sunmesh
_sunmesh() {{
  local choices
  case "${{words[2,CURRENT-1]}} " in
{arms}  esac
  case ${{words[CURRENT-1]}} in
    --set) compadd -S '' -- {keys}; return ;;
    --backend) choices="{backends}" ;;
    *) [[ $PREFIX != -* && ${{choices##* }} == -* ]] && {{ _files; return }} ;;
  esac
  compadd -- ${{=choices}}
}}
if [[ $funcstack[1] == _sunmesh ]]; then _sunmesh "$@"; else compdef _sunmesh sunmesh; fi
)sh";

constexpr const char* backends = "auto cuda cpu reference";

std::string fish_script(const Followers& followers) {
  std::string script =
      "function __sunmesh_after\n"
      "  string match -qr -- \"^\\S+ $argv[1]\" (string join ' ' -- (commandline -opc) '')\n"
      "end\n";
  for (const auto& [command, words] : followers) {
    const std::string typed = command.empty() ? "" : command + " ";
    for (const std::string& word : words) {
      if (!word.starts_with("--")) {
        script += fmt::format("complete -c sunmesh -n '__sunmesh_after \"{}\\$\"' -f -a {}\n",
                              typed, word);
        continue;
      }
      std::string values;
      if (word == "--set") values = " -x -a '" + assignments() + "'";
      if (word == "--backend") values = fmt::format(" -x -a '{}'", backends);
      script += fmt::format("complete -c sunmesh -n '__sunmesh_after \"{}\"' -l {}{}\n",
                            command.empty() ? "\\$" : typed, word.substr(2), values);
    }
  }
  return script;
}

}  // namespace

std::string completion_script(const std::string& shell) {
  const Followers followers = all_followers();
  if (shell == "fish") return fish_script(followers);
  if (shell != "bash" && shell != "zsh") {
    throw InputError({"--shell"}, "\"" + shell + "\" is not one of bash, zsh and fish");
  }
  return fmt::format(fmt::runtime(shell == "bash" ? bash_script : zsh_script),
                     fmt::arg("arms", case_arms(followers)), fmt::arg("keys", assignments()),
                     fmt::arg("backends", backends));
}

}  // namespace sunmesh
