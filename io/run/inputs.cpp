#include "io/run/inputs.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "base/error.hpp"
#include "host/config/schema.hpp"
#include "io/background/cubes.hpp"
#include "io/files.hpp"
#include "io/geo/gdal.hpp"
#include "io/inputs_read.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

/// A run knows its mask by the cells that it gives, and reads it only once.
constexpr std::string_view mask_key = "grid.mask";
constexpr std::string_view background_key = "background.paths";

bool is_file(const fs::path& file) {
  std::error_code absent;
  return fs::is_regular_file(file, absent);
}

/// The files on disk that a setting's value stands for: none for a value that is no file.
std::vector<fs::path> files_behind(const fs::path& name) {
  if (!is_file(file_on_disk(name))) return {};
  std::vector<fs::path> files = {file_on_disk(name)};
  for (const fs::path& part : files_of(name)) {
    if (!is_gis_sidecar(part) && is_file(file_on_disk(part))) files.push_back(file_on_disk(part));
  }
  return files;
}

/// A background may have thousands of bands, which take long to open.
bool stands_alone(const std::string& key, const fs::path& name) {
  return key == background_key && name.extension() != ".vrt";
}

/// What a key's values stand for, if they are files.
std::vector<fs::path> names_in(const std::string& key, const Settings::Entry& entry) {
  std::vector<fs::path> names;
  names.reserve(entry.items.size());
  for (const std::string& item : entry.items) names.push_back(entry.folder / item);
  return key == background_key ? background_files(names) : names;
}

std::multiset<std::string> recorded_checksums(const json& run, std::string_view key) {
  std::multiset<std::string> checksums;
  for (const json& input : run.at("inputs")) {
    if (input.at("key").get<std::string>() == key) {
      checksums.insert(input.at("checksum").get<std::string>());
    }
  }
  return checksums;
}

}  // namespace

InputsByKey find_inputs(const Settings& settings, const std::vector<InputFile>& station_files,
                        const std::vector<fs::path>& tiles) {
  InputsByKey inputs = {{station_inputs, station_files}};
  std::set<fs::path> seen;
  const auto add = [&](const std::string& key, const fs::path& file) {
    if (!is_file(file) || !seen.insert(file).second) return;
    note_input(file);
    inputs[key].push_back({file.string(), fs::file_size(file), file_checksum(file)});
  };
  std::vector<fs::path> indirect;
  for (const auto& [key, entry] : settings.entries()) {
    if (key == station_inputs || effect_of(key) == KeySpec::execution) continue;
    for (const fs::path& name : names_in(key, entry)) {
      add(key, name);
      if (key == mask_key || stands_alone(key, name)) continue;
      std::ranges::copy(files_behind(name), std::back_inserter(indirect));
    }
    seen.clear();
  }
  for (const auto& [key, files] : inputs) {
    for (const InputFile& file : files) seen.insert(file.path);
  }
  for (const fs::path& file : tiles) {
    if (!is_gis_sidecar(file)) add(tile_inputs, file);
  }
  for (const fs::path& file : indirect) add(indirect_inputs, file);
  return inputs;
}

void require_same_input(const json& run, const Settings& settings, const std::string& key) {
  const auto entry = settings.entries().find(key);
  if (entry == settings.entries().end()) return;
  std::set<std::string> checksums;
  std::set<fs::path> names;
  for (const json& input : run.at("inputs")) {
    checksums.insert(input.at("checksum").get<std::string>());
    names.insert(fs::path(input.at("path").get<std::string>()).filename());
  }
  for (const fs::path& name : names_in(key, entry->second)) {
    for (const fs::path& file : stands_alone(key, name) ? std::vector{name} : files_behind(name)) {
      if (names.contains(file.filename()) && !checksums.contains(file_checksum(file))) {
        throw InputError({file.string()}, "has changed since the run. Restore it, or run again");
      }
    }
  }
}

void require_same_climate_inputs(const json& run, const Settings& settings,
                                 const std::vector<InputFile>& station_files) {
  std::multiset<std::string> now;
  for (const InputFile& file : station_files) now.insert(file.checksum);
  const std::multiset<std::string> then = recorded_checksums(run, station_inputs);
  if (now != then) {
    const auto other = std::ranges::find_if(
        station_files, [&](const InputFile& file) { return !then.contains(file.checksum); });
    throw InputError("the station files are not those that the run read: " +
                     (other != station_files.end() ? other->path + " is new or has changed"
                                                   : "some are missing"));
  }
  for (const auto& [key, entry] : settings.entries()) {
    if (key == station_inputs || key == mask_key || key.starts_with("export.")) continue;
    if (effect_of(key) != KeySpec::execution) require_same_input(run, settings, key);
  }
}

void note_inputs_of(const json& run) {
  const json& given = run.at("given");
  for (const json& input : run.at("inputs")) {
    note_input(input.at("path").get<std::string>());
    // That path holds only in the working folder of the run.
    const auto setting = given.find(input.at("key").get<std::string>());
    if (setting == given.end()) continue;
    for (const json& value : setting->at("values")) {
      note_input(fs::path(setting->at("folder").get<std::string>()) / value.get<std::string>());
    }
  }
}

}  // namespace sunmesh
