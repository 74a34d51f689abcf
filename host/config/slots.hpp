#pragma once

// The kinds of value that a key can take. Each function binds one member of a Config.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/config/schema.hpp"

namespace sunmesh::slot {

using Names = std::vector<std::string_view>;

/// "0 to 16", "0 or more" or "a number".
std::string in_words(Range range);
/// "`a`, `b`, `c`".
std::string in_words(const Names& names);

/// `parse(given, key)` returns the member's value, and `print(value)` its JSON.
template <class Value, class Parse, class Print>
Slot bound(Value& member, std::string takes, const Parse& parse, const Print& print) {
  return {&member, std::move(takes),
          [&member, parse](const Settings& given, std::string_view key) {
            member = static_cast<Value>(parse(given, key));
          },
          [&member, print] { return std::string(print(member)); }};
}

template <class Value, class Parse, class Print>
Slot bound(std::optional<Value>& member, std::string takes, const Parse& parse,
           const Print& print) {
  return {&member, std::move(takes),
          [&member, parse](const Settings& given, std::string_view key) {
            member = static_cast<Value>(parse(given, key));
          },
          [&member, print] { return member ? std::string(print(*member)) : std::string(); }};
}

inline constexpr auto as_is = [](const auto& value) { return fmt::format("{}", value); };

template <class Member>
Slot number(Member& member, Range range = {}) {
  return bound(
      member, in_words(range),
      [range](const Settings& given, auto key) { return *given.number(key, range); }, as_is);
}

template <class Member>
Slot integer(Member& member, Range range) {
  return bound(
      member, in_words(range),
      [range](const Settings& given, auto key) { return *given.integer(key, range); }, as_is);
}

template <class Member>
Slot flag(Member& member) {
  return bound(
      member, "`true`, `false`", [](const Settings& given, auto key) { return given.flag(key); },
      as_is);
}

template <class Member>
Slot text(Member& member, std::string takes = "text") {
  return bound(
      member, std::move(takes), [](const Settings& given, auto key) { return *given.text(key); },
      &json_string);
}

/// For an enumeration in the order of `names`.
template <class Member>
Slot choice(Member& member, const Names& names) {
  return bound(
      member, in_words(names),
      [names](const Settings& given, auto key) { return given.choice_index(key, names); },
      [names](auto value) {
        return json_string(std::string(names.at(static_cast<std::size_t>(value))));
      });
}

/// Any of `names`; the member holds each once, in their order.
template <class Enum>
Slot choices(std::vector<Enum>& member, const Names& names) {
  return bound(
      member, "any of " + in_words(names),
      [names](const Settings& given, auto key) {
        std::vector<Enum> chosen;
        for (const std::size_t place : given.choice_indices(key, names)) {
          chosen.push_back(static_cast<Enum>(place));
        }
        return chosen;
      },
      [names](const std::vector<Enum>& chosen) {
        Names words;
        for (const Enum one : chosen) words.push_back(names.at(static_cast<std::size_t>(one)));
        return words.empty() ? "" : fmt::format("[\"{}\"]", fmt::join(words, "\",\""));
      });
}

/// Two rising numbers.
template <class Member>
Slot interval(Member& member, Range range = {}) {
  return bound(
      member, "lowest, highest",
      [range](const Settings& given, auto key) {
        const std::vector<double> ends = given.numbers(key, range);
        if (ends.size() != 2 || ends[0] >= ends[1]) {
          given.refuse(key, "must be two limits, the lowest and the highest, such as [0.5, 0.9]");
        }
        return Range{ends[0], ends[1]};
      },
      [](Range ends) { return fmt::format("[{},{}]", ends.low, ends.high); });
}

/// A number in `range`, kept in one spelling, or any other text.
Slot number_or_text(std::optional<std::string>& member, std::string takes, Range range);
Slot numbers(std::vector<double>& member, std::string takes, Range range = {});
Slot texts(std::vector<std::string>& member);
Slot path(std::optional<Path>& member);
Slot paths(std::vector<Path>& member);

template <class Content>
Slot file(Input<Content>& member) {
  return bound(
      member, "a path",
      [](const Settings& given, auto key) { return Input<Content>{*given.path(key)}; },
      [](const Input<Content>& input) { return input ? json_string(input.path) : ""; });
}

Slot albedo(Albedo& member);
Slot predictors(Predictors& member);
Slot planes(std::vector<Plane>& member);
Slot recorders(std::vector<Recorder>& member);

/// `slot`, whose value is refused with `cause` unless `holds()` afterwards.
Slot checked(Slot slot, std::function<bool()> holds, std::string cause);

// The sections of record_config.hpp.
std::vector<KeySpec> station_keys(StationsConfig& stations);
std::vector<KeySpec> command_keys(Config& config);

}  // namespace sunmesh::slot
