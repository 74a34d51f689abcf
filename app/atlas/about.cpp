#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "app/atlas/data_files.hpp"
#include "io/exports/run_facts.hpp"
#include "io/run/progress.hpp"
#include "io/run/run_record.hpp"

namespace sunmesh {
namespace {

using Json = nlohmann::json;

/// Empty where the run did not use the key. Of a path, only the file's name.
std::string setting(const Json& run, const char* section, const char* key) {
  const Json value = run.at("configuration").value(section, Json::object()).value(key, Json());
  if (value.is_null()) return "";
  if (!value.is_string()) return value.dump();
  return std::filesystem::path(value.get<std::string>()).filename().string();
}

/// For each line, keys of atlas/words.js for its name and phrase, then the phrase's values.
Json method_of(const Json& run) {
  const RunFacts facts = run_facts(run);
  Json lines = Json::array();
  const auto add = [&](const std::vector<std::string>& line) {
    if (!line[1].empty()) lines.push_back(line);
  };
  const bool hourly = run.at("period").at("hourly");
  if (run.at("period").at("typical")) {
    add({"years", hourly ? "typicalYear" : "meanYear"});
  } else {
    add({"years", "dates", facts.first_day(), facts.last_day()});
  }
  add({"stations", hourly ? "hourlyStations" : "monthlyStations",
       std::to_string(run.at("stations").at("used").size())});
  add({"grid", "gridCells", facts.grid, count_text(run.at("cells"))});
  add({"interpolation", "inverseDistance", setting(run, "interpolation", "power"),
       setting(run, "interpolation", "neighbours")});
  add({"procedure", setting(run, "model", "method")});
  add({"sky", setting(run, "model", "sky")});
  if (hourly) add({"split", "whereNeeded", setting(run, "model", "split")});
  const std::string albedo = setting(run, "model", "albedo");
  add({"albedo", albedo == "snow" ? "snowAlbedo" : albedo});
  if (setting(run, "terrain", "shading") == "true") {
    add({"shading", setting(run, "grid", "elevation")});
  }
  for (const MapSpec& map : maps_of_run(run)) {
    if (map.name == "pv_opt") add({"pv", map.metadata.at("PV_LOSSES")});
  }
  return lines;
}

Json errors_of(const Json& validation) {
  Json figures = Json::array();
  for (const Json& row : validation.value("errors", Json::array())) {
    if (row.at("test") != "hidden") continue;
    figures.push_back({{"quantity", row.at("quantity")},
                       {"reference", row.at("reference")},
                       {"scope", row.at("scope")},
                       {"count", row.at("n")},
                       {"bias", row.at("bias_percent")},
                       {"rmse", row.at("rmse_percent")}});
  }
  return figures;
}

std::string file_name(const Json& input) {
  return std::filesystem::path(input.at("path").get<std::string>()).filename().string();
}

/// Names only: the site may be published, and the folders are nobody's business.
Json inputs_of(const Json& run) {
  constexpr std::size_t most = 12;
  const Json inputs = run.value("inputs", Json::array());
  Json names = Json::array();
  for (const Json& input : inputs) {
    if (names.size() < most) names.push_back(file_name(input));
  }
  if (inputs.size() > most) names.push_back(fmt::format("… +{}", inputs.size() - most));
  return names;
}

Json warnings_of(const Json& run) {
  Json texts = Json::array();
  for (const Json& warning : run.value("warnings", Json::array())) {
    std::string text = warning;
    for (const Json& input : run.value("inputs", Json::array())) {
      const std::string path = input.at("path");
      if (const std::size_t at = text.find(path); at != std::string::npos) {
        text.replace(at, path.size(), file_name(input));
      }
    }
    texts.push_back(text);
  }
  return texts;
}

}  // namespace

Json about_run(const Json& run) {
  const Json validation = run.value("validation", Json::object());
  return {{"version", run.at("version")},
          {"credit", run.value("credit", "")},
          {"method", method_of(run)},
          {"errors", errors_of(validation)},
          {"remarks", validation.value("remarks", Json::array())},
          {"inputs", inputs_of(run)},
          {"notes", warnings_of(run)}};
}

}  // namespace sunmesh
