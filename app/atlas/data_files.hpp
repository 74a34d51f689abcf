#pragma once

// What the atlas's scripts read: atlas/types.d.ts has the same records.

#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <span>
#include <string>
#include <vector>

#include "host/session.hpp"
#include "io/exports/map_file.hpp"
#include "io/exports/station_table.hpp"

namespace sunmesh {

/// Writes data/NAME.js under `site`. It is a script, since a page opened from disk may not fetch.
void write_data_file(const std::filesystem::path& site, const std::string& name,
                     const nlohmann::json& content);

/// Numbers as text: "steps_per_unit:lags:base64". Each is rounded to a whole number of steps, and
/// for each lag in turn replaced by its difference from the one that many places before. What is
/// left is split into four planes of bytes and compressed by zlib.
std::string pack_floats(std::span<const float> values, double steps_per_unit,
                        const std::vector<std::size_t>& lags = {1});

/// Writes each family and the hill shading as a pyramid of tiles, and returns the records `grid`,
/// `layers` and `relief`.
nlohmann::json write_layers(const std::filesystem::path& site, const std::filesystem::path& folder,
                            const std::vector<MapFamily>& families, const Grid& grid,
                            const Config& config);

/// Writes the boundaries, and returns the record `areas`.
nlohmann::json write_areas(const std::filesystem::path& site, const Config& config,
                           const Grid& grid);

/// The method, error figures, credit and warnings of a run, from its run.json.
nlohmann::json about_run(const nlohmann::json& run);

/// What the sliders are computed from.
struct StationSkies {
  const Session& session;
  std::optional<int> year;  ///< Of the graphs, where the records hold more than one.
};

/// Writes a file for each station, and returns the record `stations`. Without `skies` a station has
/// its monthly table alone.
nlohmann::json write_stations(const std::filesystem::path& site, const StationTable& table,
                              const StationSkies* skies);

}  // namespace sunmesh
