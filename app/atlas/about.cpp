#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "app/atlas/data_files.hpp"
#include "base/transformed.hpp"
#include "io/exports/run_facts.hpp"
#include "io/run/progress.hpp"
#include "io/run/run_record.hpp"

namespace sunmesh {
namespace {

using Json = nlohmann::json;

/// For each line, keys of atlas/words.js for its name and phrase, then the phrase's values.
Json method_of(const Json& run) {
  const RunFacts facts = run_facts(run);
  std::map<std::string, std::string> set = settings_in_words(run);
  Json lines = Json::array();
  const auto add = [&](const std::vector<std::string>& line) {
    if (!line[1].empty()) lines.push_back(line);
  };
  const bool hourly = run.at("period").at("hourly");
  if (run.at("period").at("typical")) {
    const std::string kind = hourly ? "typicalYear" : "meanYear";
    add({"years", facts.years.empty() ? kind : kind + "Of", facts.years});
  } else {
    add({"years", "dates", facts.first_day(), facts.last_day()});
  }
  const char* const own = hourly ? "hourlyStations" : "monthlyStations";
  const char* const gridded = facts.background == "all" ? "backgroundNodes" : "backgroundStations";
  add({"stations", facts.background.empty() ? own : gridded, std::to_string(facts.stations)});
  add({"grid", "gridCells", facts.grid, count_text(run.at("cells"))});
  const bool from_nodes = facts.background == "all" || facts.background == "skies";
  add({"interpolation", from_nodes ? "bilinear" : "inverseDistance", set["interpolation.power"],
       set["interpolation.neighbours"]});
  add({"procedure", set["model.method"]});
  add({"sky", set["model.sky"]});
  if (hourly) add({"split", "whereNeeded", set["model.split"]});
  const std::string albedo = set["model.albedo"];
  add({"albedo", albedo == "snow" ? "snowAlbedo" : albedo});
  if (set["terrain.shading"] == "true") add({"shading", set["grid.elevation"]});
  for (const MapSpec& map : maps_of_run(run)) {
    if (map.name == "pv_opt") add({"pv", map.metadata.at("PV_LOSSES")});
  }
  return lines;
}

}  // namespace

Json about_run(const Json& run) {
  const Json validation = run.value("validation", Json::object());
  std::vector<Json> errors = validation.value("errors", Json::array());
  std::erase_if(errors, [](const Json& row) { return row.at("test") != "hidden"; });
  constexpr std::size_t most_inputs = 12;
  std::vector<std::string> inputs = transformed(run.value("inputs", Json::array()), input_name);
  if (inputs.size() > most_inputs) {
    inputs[most_inputs] = fmt::format("… +{}", inputs.size() - most_inputs);
    inputs.resize(most_inputs + 1);
  }
  return {{"version", run.at("version")},
          {"credit", run.value("credit", "")},
          {"method", method_of(run)},
          {"errors", errors},
          {"remarks", validation.value("remarks", Json::array())},
          {"inputs", inputs},
          {"notes", warnings_of(run)}};
}

}  // namespace sunmesh
