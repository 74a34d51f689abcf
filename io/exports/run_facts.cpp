#include "io/exports/run_facts.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "io/pictures/words.hpp"
#include "io/text/times.hpp"

namespace sunmesh {
namespace {

using nlohmann::json;

std::string dates_of(const json& period, const RunFacts& facts, Language language) {
  if (!period.at("typical")) return say(language, "{} to {}", facts.first_day(), facts.last_day());
  if (facts.years.empty()) return say(language, period.at("hourly") ? "Typical year" : "Mean year");
  return say(language, period.at("hourly") ? "Typical year of {}" : "Mean of {}", facts.years);
}

std::string file_name(const std::string& path) {
  return std::filesystem::path(path).filename().string();
}

std::string in_words(const json& value, bool is_path) {
  if (value.is_string()) return is_path ? file_name(value) : value.get<std::string>();
  if (!value.is_structured()) return value.dump();
  std::vector<std::string> parts;
  for (const auto& item : value.items()) {
    parts.push_back((value.is_object() ? item.key() + " " : "") + in_words(item.value(), is_path));
  }
  return fmt::format("{}", fmt::join(parts, value.is_object() ? " " : ", "));
}

std::string grid_of(const json& grid) {
  const std::string crs = grid.at("crs");
  if (grid.at("mesh").is_string()) {
    return fmt::format("JIS {} mesh, {}", grid["mesh"].get<std::string>(), crs);
  }
  return fmt::format("{}, cell size {:.4g}", crs, grid.at("resolution").at(1).get<double>());
}

}  // namespace

RunFacts run_facts(const json& run, Language language) {
  const json& period = run.at("period");
  RunFacts facts{.utc_offset_s = static_cast<int>(
                     std::lround(period.at("utc_offset").get<double>() * seconds_per_hour)),
                 .grid = grid_of(run.at("grid")),
                 .credit = run.value("credit", ""),
                 .years = period.value("years", ""),
                 .background = run.value("/fits/background/gives"_json_pointer, ""),
                 .stations = run.at("stations").at("used").size()};
  const auto time_of = [&](const char* key) {
    const Stamp stamp = parse_stamp(period.at(key).get<std::string>()).value_or(Stamp{});
    return to_unix_time(stamp.at, facts.utc_offset_s);
  };
  facts.start = time_of("start");
  facts.end = time_of("end");
  const char* const sentence = facts.background == "all" ? "{0}{1}, from a gridded background"
                               : !facts.background.empty()
                                   ? "{}{}, from a gridded background and {} station{}"
                               : period.at("hourly") ? "{}{}, from {} hourly station{}"
                                                     : "{}{}, from {} monthly station{}";
  facts.period = say(language, sentence, dates_of(period, facts, language),
                     period.at("whole_years") ? "" : say(language, " (not whole years)"),
                     facts.stations, facts.stations == 1 ? "" : "s");
  return facts;
}

std::map<std::string, std::string> settings_in_words(const json& run) {
  std::set<std::string> paths = {"export.polygons", "picture.boundaries", "grid.mask", "grid.like",
                                 "grid.elevation"};
  for (const json& input : run.value("inputs", json::array()))
    paths.insert(input.at("key").get<std::string>());
  std::map<std::string, std::string> settings;
  for (const auto& section : run.at("configuration").items()) {
    if (section.key() == "run" || section.key() == "format_version") continue;
    const json keys = section.value().is_object() ? section.value() : json{{"", section.value()}};
    for (const auto& entry : keys.items()) {
      const std::string key = section.key() + (entry.key().empty() ? "" : ".") + entry.key();
      settings[key] = in_words(entry.value(), paths.contains(key));
    }
  }
  settings.erase("output.directory");
  return settings;
}

std::string input_name(const json& input) {
  return file_name(input.at("path"));
}

std::vector<std::string> warnings_of(const json& run) {
  std::vector<std::string> texts = run.value("warnings", json::array());
  for (const json& input : run.value("inputs", json::array())) {
    const std::string path = input.at("path");
    for (std::string& text : texts) {
      const std::string name = input_name(input);
      for (auto at = text.find(path); at != std::string::npos;
           at = text.find(path, at + name.size()))
        text.replace(at, path.size(), name);
    }
  }
  return texts;
}

}  // namespace sunmesh
