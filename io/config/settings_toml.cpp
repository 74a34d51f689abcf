#include "io/config/settings_toml.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <fstream>
#include <sstream>

#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

struct SettingsFile {
  std::string name;
  std::filesystem::path folder;
  bool has_lines = false;

  Origin at(const toml::node& node) const {
    return {name, has_lines ? node.source().begin.line : 0};
  }
};

bool is_list_of_tables(std::string_view key) {
  return key == "plane" || key == "recorder";
}

void add_table(Settings& settings, const std::string& prefix, const toml::table& table,
               const SettingsFile& source);

void add_item(Settings::Entry& entry, const std::string& key, const toml::node& node,
              const SettingsFile& source) {
  if (const auto* table = node.as_table()) {
    add_table(entry.tables.emplace_back(source.at(node)), key + ".", *table, source);
  } else if (const auto* text = node.as_string()) {
    entry.items.push_back(text->get());
    entry.quoted = true;
  } else if (const auto* real = node.as_floating_point()) {
    entry.items.push_back(fmt::format("{}", real->get()));
  } else if (node.is_array()) {
    throw InputError(source.at(node), key + " cannot hold a list inside a list");
  } else {
    std::ostringstream printed;
    node.visit([&](const auto& value) { printed << value; });
    entry.items.push_back(printed.str());
  }
}

void add_value(Settings& settings, const std::string& key, const toml::node& node,
               const SettingsFile& source) {
  if (const auto* table = node.as_table()) {
    if (is_list_of_tables(key))
      throw InputError(source.at(node), fmt::format("write [[{}]], with double brackets", key));
    add_table(settings, key + ".", *table, source);
    return;
  }
  Settings::Entry entry{
      .list = node.is_array(), .origin = source.at(node), .folder = source.folder};
  if (const auto* array = node.as_array()) {
    for (const toml::node& item : *array) add_item(entry, key, item, source);
  } else {
    add_item(entry, key, node, source);
  }
  settings.insert(key, std::move(entry));
}

void add_table(Settings& settings, const std::string& prefix, const toml::table& table,
               const SettingsFile& source) {
  for (const auto& [name, node] : table) {
    add_value(settings, prefix + std::string(name.str()), node, source);
  }
}

/// toml++ recurses once for each part of a dotted key and sets no limit, so thousands of parts
/// overflow the stack.
void refuse_deep_keys(std::string_view text, const std::string& source) {
  constexpr int most_parts = 32;
  std::size_t line = 1;
  int parts = 1;
  char closer = 0;  // of the string or comment that is open
  for (const char letter : text) {
    if (letter == '\n') {
      ++line;
      closer = 0;
    }
    if (closer != 0) {
      if (letter == closer) closer = 0;
    } else if (letter == '"' || letter == '\'' || letter == '#') {
      closer = letter == '#' ? '\n' : letter;
    } else if (letter == '\n' || letter == ',' || letter == '=') {
      parts = 1;
    } else if (letter == '.' && ++parts > most_parts) {
      throw InputError({source, line},
                       fmt::format("a dotted key has more than {} parts", most_parts));
    }
  }
}

std::optional<toml::table> parse_value(const std::string& text, const std::string& source) {
  refuse_deep_keys(text, source);
  try {
    return toml::parse("value = " + text);
  } catch (const toml::parse_error&) {
    return std::nullopt;
  }
}

}  // namespace

Settings read_settings(const std::filesystem::path& file) {
  std::ifstream stream(file, std::ios::binary);
  if (!stream || std::filesystem::is_directory(file)) {
    throw InputError({file.string()}, "cannot open this configuration file");
  }
  std::ostringstream text;
  text << stream.rdbuf();
  refuse_deep_keys(text.str(), file.string());
  Settings settings;
  try {
    add_table(settings, "", toml::parse(text.str()), {file.string(), file.parent_path(), true});
  } catch (const toml::parse_error& error) {
    throw InputError({file.string(), error.source().begin.line},
                     fmt::format("not valid TOML: {}", error.description()));
  }

  return settings;
}

void assign(Settings& settings, std::string_view key, const std::string& text) {
  const std::string source = "--set";
  if (const std::size_t dot = key.find('.');
      dot != key.npos && is_list_of_tables(key.substr(0, dot))) {
    throw InputError({source}, fmt::format("{0} belongs to one of several tables. Set them all: "
                                           "--set '{1}=[{{{2} = ...}}]'",
                                           key, key.substr(0, dot), key.substr(dot + 1)));
  }
  const bool structured = text.starts_with('[') || text.starts_with('"') || text.starts_with('\'');
  if (const auto parsed = structured ? parse_value(text, source) : std::nullopt) {
    add_value(settings, std::string(key), *parsed->get("value"), {source});
  } else if (text.starts_with('[') && text.ends_with(']')) {
    // The shell has eaten the quotes of ["a", "b"].
    Settings::Entry entry{.list = true, .origin = {source}};
    std::istringstream items(text.substr(1, text.size() - 2));
    for (std::string item; std::getline(items >> std::ws, item, ',');)
      entry.items.emplace_back(trimmed(item));
    settings.insert(key, std::move(entry));
  } else {
    settings.set_texts(key, {text}, source);
  }
}

}  // namespace sunmesh
