#include "host/config/schema.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace sunmesh {
namespace {

/// Slots bind members for writing too; these callers only look at them.
std::vector<KeySpec> keys_to_view(const Config& config) {
  return keys_of(const_cast<Config&>(config));
}

const std::vector<KeySpec>& default_keys() {
  static const Config defaults;
  static const std::vector<KeySpec> keys = keys_to_view(defaults);
  return keys;
}

void lay_over(Config& config, const Settings& given) {
  for (const KeySpec& key : keys_of(config)) {
    if (key.slot.read && given.has(key.name)) key.slot.read(given, key.name);
  }
}

/// The method is read first, since it decides the other keys' defaults.
Config defaults_under(const Settings& given) {
  Config plain;
  lay_over(plain, given);
  return config_for(plain.model.method);
}

KeyValues values_of(const Config& config) {
  KeyValues values;
  for (const KeySpec& key : keys_to_view(config)) {
    const std::string json = key.slot.json ? key.slot.json() : "";
    if (!json.empty()) values.emplace(key.name, json);
  }
  return values;
}

}  // namespace

std::string_view Config::key_at(const void* member) const {
  for (const KeySpec& key : keys_to_view(*this)) {
    if (key.slot.member == member) return key.name;
  }
  throw std::logic_error("no key belongs to this member of the Config");
}

const std::vector<std::string_view>& key_names() {
  static const std::vector<std::string_view> names = [] {
    std::vector<std::string_view> all;
    for (const KeySpec& key : default_keys()) all.push_back(key.name);
    std::ranges::sort(all);

    return all;
  }();
  return names;
}

Config parse_config(const Settings& given) {
  Config config = defaults_under(given);
  lay_over(config, given);
  config.given = given;
  // Asking for a detail of a product asks for the product.
  if (!config.gives(config.output.components)) {
    config.output.components = config.gives(config.output.circumsolar);
  }
  if (!config.gives(config.bri.classes)) {
    config.bri.classes = config.gives(config.bri.class_limits) || config.bri.polygons;
  }
  return config;
}

KeyValues resolved_values(const Config& config) {
  KeyValues values = config.given.as_json();
  values.merge(values_of(config));
  return values;
}

KeySpec::Effect effect_of(std::string_view key) {
  const auto found = std::ranges::find(default_keys(), key, &KeySpec::name);
  return found == default_keys().end() ? KeySpec::pixels : found->effect;
}

KeyValues pixel_changing(const KeyValues& values) {
  Settings given;
  KeyValues kept;
  for (const auto& [key, json] : values) {
    if (std::ranges::count(default_keys(), key, &KeySpec::name) == 0) {
      kept[key] = json;
    } else if (changes_pixels(key)) {
      given.set_json(key, json, "a stored run");
    }
  }
  Config config = defaults_under(given);
  KeyValues defaults = values_of(config);
  defaults["model.method"] = values_of(Config()).at("model.method");
  lay_over(config, given);
  for (const auto& [key, json] : values_of(config)) {
    if (json != defaults[key]) kept[key] = json;
  }
  // Runs were stored with every default of their time, some of which have changed.
  if (!config.output.asks_for(ExtraMap::pv)) {
    std::erase_if(kept, [](const auto& entry) { return entry.first.starts_with("pv."); });
  }
  // The identity has an entry of its own for what this key comes to: see io/run/earlier_work.hpp.
  kept.erase("output.uncertainty_by_height");
  // Runs that were stored without this key took each cell at its centre.
  kept.erase("terrain.cell");
  if (config.terrain.shading) {
    kept["terrain.cell"] =
        given.has("terrain.cell") ? values_of(config).at("terrain.cell") : R"("centre")";
  }
  return kept;
}

std::string key_reference() {
  std::string page =
      "# Configuration keys\n\n"
      "`sunmesh keys` prints this page. [configuration.md](configuration.md) says how to set "
      "them.\n"
      "A key marked ° may change before `--resume`.\n";
  std::string_view section;
  for (const KeySpec& key : default_keys()) {
    const std::string_view own = key.name.substr(0, key.name.find('.'));
    const bool is_table = key.slot.takes.empty();
    if (is_table || (own != section)) {
      section = own;
      page += fmt::format("\n## {}\n\n{}| Key | Takes | Default | Meaning |\n|---|---|---|---|\n",
                          own, is_table ? fmt::format("{}.\n\n", key.meaning) : "");
    }
    if (is_table) continue;
    const std::string fallback = key.slot.json ? key.slot.json() : "";
    page += fmt::format("| `{}`{} | {} | {} | {} |\n", key.name,
                        key.effect == KeySpec::pixels ? "" : " °", key.slot.takes,
                        fallback.empty() ? "" : '`' + fallback + '`', key.meaning);
  }
  return page;
}

}  // namespace sunmesh
