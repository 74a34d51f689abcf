#include "host/config/settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>

#include "base/spelling.hpp"
#include "host/config/schema.hpp"

namespace sunmesh {
namespace {

std::vector<std::string> split_at_commas(const std::string& text) {
  std::vector<std::string> parts(1);
  for (const char letter : text) {
    if (letter == ',') {
      parts.emplace_back();
    } else if (letter != ' ' || !parts.back().empty()) {
      parts.back() += letter;
    }
  }
  for (std::string& part : parts) part.erase(part.find_last_not_of(' ') + 1);
  return parts;
}

std::string to_json(const Settings::Entry& entry) {
  std::vector<std::string> items;
  for (const std::string& item : entry.items) {
    const auto number = entry.quoted ? std::nullopt : to_number(item);
    const bool boolean = !entry.quoted && (item == "true" || item == "false");
    items.push_back(number ? fmt::format("{}", *number) : boolean ? item : json_string(item));
  }
  for (const Settings& table : entry.tables) {
    std::vector<std::string> members;
    for (const auto& [key, value] : table.as_json()) {
      members.push_back(json_string(key.substr(key.rfind('.') + 1)) + ":" + value);
    }
    items.push_back(fmt::format("{{{}}}", fmt::join(members, ",")));
  }
  return entry.list ? fmt::format("[{}]", fmt::join(items, ",")) : items.at(0);
}

}  // namespace

std::optional<double> to_number(std::string_view text) {
  while (text.starts_with(' ') || text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(&*text.begin(), end, value);
  if (error != std::errc() || stop != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::string json_string(const std::string& text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

void Settings::insert(std::string_view key, Entry entry) {
  const std::vector<std::string_view>& known = key_names();
  if (!std::ranges::binary_search(known, key)) {
    throw InputError(entry.origin, fmt::format("unknown key {}. Did you mean {}?", key,
                                               nearest_word(key, known)));
  }
  entries_.insert_or_assign(std::string(key), std::move(entry));
}

void Settings::set_texts(std::string_view key, std::vector<std::string> texts,
                         const std::string& source) {
  const bool list = texts.size() != 1;
  insert(key, {.items = std::move(texts), .list = list, .from_shell = true, .origin = {source}});
}

void Settings::set_json(std::string_view key, const std::string& json, const std::string& source) {
  const nlohmann::json value = nlohmann::json::parse(json);
  // One string may be a list that was typed with commas.
  Entry entry{.list = value.is_array(), .from_shell = true, .origin = {source}};
  for (const nlohmann::json& item : entry.list ? value : nlohmann::json::array({value})) {
    if (!item.is_object()) {
      entry.items.push_back(item.is_string() ? item.get<std::string>() : item.dump());
      continue;
    }
    Settings& table = entry.tables.emplace_back(entry.origin);
    for (const auto& [name, member] : item.items()) {
      table.set_json(fmt::format("{}.{}", key, name), member.dump(), source);
    }
  }
  insert(key, std::move(entry));
}

const Settings::Entry* Settings::find(std::string_view key) const {
  const auto found = entries_.find(key);
  return found == entries_.end() ? nullptr : &found->second;
}

bool Settings::has(std::string_view key) const {
  return find(key) != nullptr;
}

bool Settings::is_number(std::string_view key) const {
  const Entry* entry = find(key);
  return entry != nullptr && !entry->list && !entry->quoted && to_number(entry->items[0]);
}

Origin Settings::origin(std::string_view key) const {
  return has(key) ? find(key)->origin : start_;
}

void Settings::refuse(std::string_view key, std::string_view cause) const {
  throw InputError(origin(key), fmt::format("{} {}", key, cause));
}

std::optional<std::string> Settings::text(std::string_view key) const {
  const Entry* entry = find(key);
  if (entry == nullptr) return std::nullopt;
  if (entry->list) refuse(key, "takes one value, not a list");
  return entry->items[0];
}

std::vector<std::string> Settings::texts(std::string_view key) const {
  const Entry* entry = find(key);
  if (entry == nullptr) return {};
  if (!entry->tables.empty()) refuse(key, "takes plain values, not tables");
  return entry->from_shell && !entry->list ? split_at_commas(entry->items[0]) : entry->items;
}

std::vector<double> Settings::numbers(std::string_view key, Range range) const {
  std::vector<double> values;
  for (const std::string& item : texts(key)) {
    const auto value = to_number(item);
    if (!value) refuse(key, fmt::format("is \"{}\", but must be a number", item));
    if (*value < range.low) refuse(key, fmt::format("is {}; the least is {}", item, range.low));
    if (*value > range.high) refuse(key, fmt::format("is {}; the most is {}", item, range.high));
    values.push_back(*value);
  }
  return values;
}

std::optional<double> Settings::number(std::string_view key, Range range) const {
  if (!has(key)) return std::nullopt;
  const std::vector<double> values = numbers(key, range);
  if (values.size() != 1) refuse(key, "takes one number, not a list");
  return values[0];
}

std::optional<int> Settings::integer(std::string_view key, Range range) const {
  using Limits = std::numeric_limits<int>;
  const auto value = number(key, {std::max<double>(range.low, Limits::min()),
                                  std::min<double>(range.high, Limits::max())});
  if (!value) return std::nullopt;
  if (*value != std::floor(*value)) refuse(key, fmt::format("is {}, but must be whole", *value));
  return static_cast<int>(*value);
}

bool Settings::flag(std::string_view key) const {
  const auto value = text(key);
  if (*value != "true" && *value != "false") {
    refuse(key, fmt::format("is \"{}\", but must be true or false", *value));
  }
  return *value == "true";
}

std::size_t Settings::choice_index(std::string_view key,
                                   const std::vector<std::string_view>& choices) const {
  const std::string value = text(key).value();
  const auto found = std::ranges::find(choices, value);
  if (found == choices.end()) {
    refuse(key, fmt::format("is \"{}\", but must be one of {}", value, fmt::join(choices, ", ")));
  }
  return static_cast<std::size_t>(found - choices.begin());
}

std::vector<std::size_t> Settings::choice_indices(
    std::string_view key, const std::vector<std::string_view>& choices) const {
  const std::vector<std::string> names = texts(key);
  for (const std::string& name : names) {
    if (std::ranges::count(choices, name) > 0) continue;
    refuse(key, fmt::format("has \"{}\", but takes only {}", name, fmt::join(choices, ", ")));
  }
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < choices.size(); ++i) {
    if (std::ranges::count(names, choices[i]) > 0) places.push_back(i);
  }
  return places;
}

std::optional<std::filesystem::path> Settings::path(std::string_view key) const {
  if (!text(key)) return std::nullopt;
  return paths(key).at(0);
}

std::vector<std::filesystem::path> Settings::paths(std::string_view key) const {
  std::vector<std::filesystem::path> found;
  if (const Entry* entry = find(key)) {
    for (const std::string& item : entry->items) {
      if (item.empty()) refuse(key, "is empty, but must be a path");
      found.push_back(entry->folder / item);
    }
  }
  return found;
}

std::vector<Settings> Settings::tables(std::string_view key) const {
  const Entry* entry = find(key);
  if (entry == nullptr) return {};
  if (!entry->items.empty()) refuse(key, fmt::format("must be written as [[{}]]", key));
  return entry->tables;
}

std::map<std::string, std::string> Settings::as_json() const {
  std::map<std::string, std::string> all;
  for (const auto& [key, entry] : entries_) all.insert_or_assign(key, to_json(entry));
  return all;
}

}  // namespace sunmesh
