#pragma once

// A run's folder, opened for a report or a comparison.

#include <filesystem>
#include <nlohmann/json.hpp>

#include "io/config/read_config.hpp"
#include "io/exports/station_table.hpp"
#include "io/run/run_record.hpp"

namespace sunmesh {

struct FinishedRun {
  /// Throws an InputError if there is no finished run, or its record is damaged.
  explicit FinishedRun(const std::filesystem::path& at) try
      : folder(at),
        record(read_run_record(at)),
        config(read_config(settings_of_run(record))),
        grid(grid_of_run(record)),
        maps(maps_of_run(record)),
        stations(read_station_table(at)) {
    if (maps.empty()) throw InputError({(at / "run.json").string()}, "lists no maps");
  } catch (const nlohmann::json::exception& error) {
    throw damaged(at, error);
  }

  static InputError damaged(const std::filesystem::path& at, const std::exception& error) {
    return {{(at / "run.json").string()}, std::string("is damaged: ") + error.what()};
  }

  std::filesystem::path folder;
  nlohmann::json record;
  Config config;
  Grid grid;
  std::vector<MapSpec> maps;
  StationTable stations;
};

}  // namespace sunmesh
