#pragma once

#include <filesystem>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"

namespace sunmesh {

/// A configuration key such as "grid.mask". Define one at namespace scope beside the code that
/// reads it: that makes it a known key. The keys of a [[plane]] are "plane.tilt" and so on.
class Key {
 public:
  explicit Key(std::string_view name) noexcept;
  std::string_view name() const { return name_; }
  static std::vector<std::string_view> all();

 private:
  std::string_view name_;
};

/// The closed interval that a number must lie in.
struct Range {
  double low = std::numeric_limits<double>::lowest();
  double high = std::numeric_limits<double>::max();
};

/// A configuration file with the command line laid over it. Each module reads its own keys;
/// a value of the wrong kind throws an InputError that names its file and line.
class Settings {
 public:
  Settings();
  /// One table of an array, which begins at `start`.
  explicit Settings(Origin start);
  static Settings from_file(const std::filesystem::path& file);

  /// As --set does it: `text` is a TOML value, or else a bare string.
  void set(std::string_view key, const std::string& text, const std::string& source = "--set");
  /// Strings taken as they are, such as paths from the shell.
  void set_texts(std::string_view key, std::vector<std::string> texts, const std::string& source);

  bool has(const Key& key) const;
  bool is_number(const Key& key) const;

  std::optional<double> number(const Key& key, Range range = {}) const;
  double number_or(const Key& key, double fallback, Range range = {}) const;
  std::optional<int> integer(const Key& key, Range range = {}) const;
  int integer_or(const Key& key, int fallback, Range range = {}) const;
  bool flag_or(const Key& key, bool fallback) const;
  std::optional<std::string> text(const Key& key) const;
  /// One of `choices`, the first if the key is absent.
  std::string choice(const Key& key, const std::vector<std::string_view>& choices) const;
  /// The same as an enumerator, for an enumeration in the order of `choices`.
  template <class Enum>
  Enum choice_as(const Key& key, const std::vector<std::string_view>& choices) const {
    return static_cast<Enum>(choice_index(key, choices));
  }
  /// Relative to the file that names it.
  std::optional<std::filesystem::path> path(const Key& key) const;

  /// Lists are empty if absent. One value is a list of one; on the command line, so is "a,b".
  std::vector<double> numbers(const Key& key, Range range = {}) const;
  std::vector<std::string> texts(const Key& key) const;
  std::vector<std::filesystem::path> paths(const Key& key) const;
  /// The tables of an array such as [[plane]].
  std::vector<Settings> tables(const Key& key) const;

  Origin origin(const Key& key) const;
  /// Throws "file:line: key cause".
  [[noreturn]] void refuse(const Key& key, std::string_view cause) const;

  /// Notes a default that was worked out from the data, as JSON, for resolved().
  void record(const Key& key, const std::string& json) const;
  /// Every key given or defaulted so far, with its value as JSON text.
  std::map<std::string, std::string> resolved() const;

  struct Entry {
    std::vector<std::string> items;
    std::vector<Settings> tables;
    bool quoted = false;  ///< Given as strings in a file, so not numbers.
    bool list = false;
    bool from_shell = false;
    Origin origin;
    std::filesystem::path folder;
  };
  /// Throws if the key is unknown, suggesting the nearest one.
  void insert(std::string_view key, Entry entry);
  const std::map<std::string, Entry, std::less<>>& entries() const { return entries_; }

 private:
  const Entry* find(const Key& key) const;
  std::size_t choice_index(const Key& key, const std::vector<std::string_view>& choices) const;

  struct Defaults;
  Origin start_;  ///< Where a missing key is reported.
  std::map<std::string, Entry, std::less<>> entries_;
  std::shared_ptr<Defaults> defaults_;
};

}  // namespace sunmesh
