#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "base/calendar.hpp"

namespace sunmesh {

/// What exports say of the run that they come from.
struct RunFacts {
  UnixTime start = 0;
  UnixTime end = 0;
  int utc_offset_s = 0;
  std::string period;  ///< "Mean year, from 840 monthly stations"
  std::string grid;    ///< "JIS 1km mesh, EPSG:6668"
  std::string credit;

  std::string first_day() const { return to_iso8601(start, utc_offset_s).substr(0, 10); }
  std::string last_day() const { return to_iso8601(end - 1, utc_offset_s).substr(0, 10); }
};

/// `run` is the content of run.json.
RunFacts run_facts(const nlohmann::json& run);

}  // namespace sunmesh
