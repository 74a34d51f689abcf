#include "io/run/identity.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>
#include <set>

#include "host/config/schema.hpp"
#include "io/files.hpp"
#include "io/run/inputs.hpp"

namespace sunmesh {
namespace {

constexpr std::string_view by_content = "content ";

}  // namespace

RunIdentity identity_of(const nlohmann::json& run) {
  RunIdentity identity;
  for (const auto& [section, keys] : run.at("configuration").items()) {
    if (!keys.is_object()) {
      identity[section] = keys.dump();
      continue;
    }
    for (const auto& [name, value] : keys.items()) {
      identity[section + "." + name] =
          value.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
    }
  }
  std::map<std::string, std::multiset<std::string>> checksums;
  for (const nlohmann::json& input : run.value("inputs", nlohmann::json::array())) {
    checksums[input.at("key")].insert(input.at("checksum").get<std::string>());
  }
  for (const auto& [key, sums] : checksums) {
    // The one key that lists a word among its files.
    const bool relief =
        key == "interpolation.predictors" && identity[key].find("\"relief\"") != std::string::npos;
    identity[key] =
        std::string(by_content) +
        checksum_text(fmt::format("{}{}", fmt::join(sums, " "), relief ? " relief" : ""));
  }
  return essentials(identity);
}

RunIdentity essentials(const RunIdentity& stored) {
  RunIdentity files;
  KeyValues values;
  for (const auto& [key, value] : stored) {
    if (changes_pixels(key)) (value.starts_with(by_content) ? files : values)[key] = value;
  }
  files.merge(pixel_changing(values));
  return files;
}

std::string run_id(const RunIdentity& identity) {
  std::string text;
  for (const auto& [name, value] : identity) text += fmt::format("{}={}\n", name, value);
  return fmt::format("{:016x}", checksum(std::as_bytes(std::span(text))));
}

std::string differences(const RunIdentity& first_run, const RunIdentity& second_run) {
  const RunIdentity one = essentials(first_run);
  const RunIdentity other = essentials(second_run);
  RunIdentity both = one;
  both.insert(other.begin(), other.end());
  const KeyValues defaults = resolved_values(Config());
  const auto value_in = [&](const RunIdentity& run, const std::string& name) {
    const RunIdentity& source = run.contains(name) ? run : defaults;
    return source.contains(name) ? source.at(name) : "unset";
  };
  std::vector<std::string> found;
  for (const auto& [name, unused] : both) {
    const std::string first = value_in(one, name);
    const std::string second = value_in(other, name);
    if (first == second && one.contains(name) == other.contains(name)) continue;
    if ((name == indirect_inputs || name == input_reading) &&
        one.contains(name) != other.contains(name))
      continue;
    found.push_back(first.find("xxh3:") != std::string::npos && second != "unset"
                        ? fmt::format("{} (other content)", name)
                        : fmt::format("{} ({:.60} against {:.60})", name, first, second));
  }
  return fmt::format("{}", fmt::join(found, ", "));
}

}  // namespace sunmesh
