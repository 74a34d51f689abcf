#pragma once

// A run's folder, opened for a report, a comparison or an atlas.

#include <filesystem>
#include <nlohmann/json.hpp>

#include "io/config/read_config.hpp"
#include "io/exports/map_file.hpp"
#include "io/exports/station_table.hpp"
#include "io/run/run_record.hpp"

namespace sunmesh {

struct FinishedRun : MapFolder {
  nlohmann::json record;  ///< run.json
  Config config;
  StationTable stations;
};

inline InputError damaged_record(const std::filesystem::path& folder, const std::exception& error) {
  return {{(folder / "run.json").string()}, std::string("is damaged: ") + error.what()};
}

/// Throws an InputError if there is no finished run, or its record is damaged.
inline FinishedRun open_run(const std::filesystem::path& folder) try {
  const nlohmann::json record = read_run_record(folder);
  const MapFolder maps{folder, grid_of_run(record), maps_of_run(record)};
  if (maps.maps.empty()) throw InputError({(folder / "run.json").string()}, "lists no maps");
  return {maps, record, read_config(settings_of_run(record)), read_station_table(folder)};
} catch (const nlohmann::json::exception& error) {
  throw damaged_record(folder, error);
}

}  // namespace sunmesh
