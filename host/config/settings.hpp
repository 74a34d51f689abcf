#pragma once

// Keys as the user wrote them, before the schema turns them into a Config.

#include <filesystem>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"

namespace sunmesh {

/// The closed interval that a number must lie in.
struct Range {
  double low = std::numeric_limits<double>::lowest();
  double high = std::numeric_limits<double>::max();
};

std::optional<double> to_number(std::string_view text);
std::string json_string(const std::string& text);

/// A configuration file with the command line laid over it. A value of the wrong kind throws an
/// InputError that names its file and line.
class Settings {
 public:
  Settings() = default;
  /// One table of an array, which begins at `start`.
  explicit Settings(Origin start) : start_(std::move(start)) {}

  /// Strings taken as they are, such as paths from the shell.
  void set_texts(std::string_view key, std::vector<std::string> texts, const std::string& source);

  void set_json(std::string_view key, const std::string& json, const std::string& source);

  bool has(std::string_view key) const;
  bool is_number(std::string_view key) const;

  std::optional<double> number(std::string_view key, Range range = {}) const;

  std::optional<int> integer(std::string_view key, Range range = {}) const;

  bool flag(std::string_view key) const;

  std::optional<std::string> text(std::string_view key) const;
  /// The place of the value in `choices`.
  std::size_t choice_index(std::string_view key,
                           const std::vector<std::string_view>& choices) const;
  /// The places in `choices` of the names that a list holds, rising.
  std::vector<std::size_t> choice_indices(std::string_view key,
                                          const std::vector<std::string_view>& choices) const;
  /// Relative to the file that names it.
  std::optional<std::filesystem::path> path(std::string_view key) const;

  /// Lists are empty if absent. One value is a list of one; on the command line, so is "a,b".
  std::vector<double> numbers(std::string_view key, Range range = {}) const;
  std::vector<std::string> texts(std::string_view key) const;
  std::vector<std::filesystem::path> paths(std::string_view key) const;
  /// The tables of an array such as [[plane]].
  std::vector<Settings> tables(std::string_view key) const;

  Origin origin(std::string_view key) const;
  /// Throws "file:line: key cause".
  [[noreturn]] void refuse(std::string_view key, std::string_view cause) const;

  /// Every key, with its value as JSON text.
  std::map<std::string, std::string> as_json() const;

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
  const Entry* find(std::string_view key) const;

  Origin start_;  ///< Where a missing key is reported.
  std::map<std::string, Entry, std::less<>> entries_;
};

}  // namespace sunmesh
