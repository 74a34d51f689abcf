#pragma once

// What a run.json says, in the words that pictures, reports and the atlas print.

#include <map>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

#include "base/calendar.hpp"
#include "host/config/config.hpp"

namespace sunmesh {

struct RunFacts {
  UnixTime start = 0;
  UnixTime end = 0;
  int utc_offset_s = 0;
  std::string period;  ///< "Mean of 1991-2020, from 840 monthly stations"
  std::string grid;    ///< "JIS 1km mesh, EPSG:6668"
  std::string credit;
  std::string years;  ///< Behind normals or a typical year: "1991-2020", or empty if unknown.
  /// What a background gave: "trend", "skies" or, without stations, "all". Empty without one.
  std::string background;
  std::size_t stations = 0;  ///< Or the sample of a background's nodes that stands in for them.

  std::string first_day() const { return to_iso8601(start, utc_offset_s).substr(0, 10); }
  std::string last_day() const { return to_iso8601(end - 1, utc_offset_s).substr(0, 10); }
};

/// `run` is the content of run.json.
RunFacts run_facts(const nlohmann::json& run, Language language = Language::en);

// These name files without their folders, since the page may be published.

/// Each key in force with its value, less those of how and where the run was carried out.
std::map<std::string, std::string> settings_in_words(const nlohmann::json& run);
/// `input` is one of run.json's `inputs`.
std::string input_name(const nlohmann::json& input);
std::vector<std::string> warnings_of(const nlohmann::json& run);

}  // namespace sunmesh
