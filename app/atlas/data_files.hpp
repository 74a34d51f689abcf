#pragma once

// What the atlas's scripts read: atlas/types.d.ts has the same records.

#include <filesystem>
#include <nlohmann/json.hpp>
#include <span>
#include <string>
#include <vector>

#include "host/session.hpp"
#include "io/report/finished_run.hpp"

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
nlohmann::json write_layers(const std::filesystem::path& site, const FinishedRun& run);

/// Writes the boundaries, and returns the record `areas`.
nlohmann::json write_areas(const std::filesystem::path& site, const FinishedRun& run);

/// The method, error figures, credit and warnings of a run, from its run.json.
nlohmann::json about_run(const nlohmann::json& run);

/// Writes a file for each station, and returns the record `stations`. Without a `session` a station
/// has its monthly table alone. `year` is that of the graphs, where the records hold several.
nlohmann::json write_stations(const std::filesystem::path& site, const StationTable& table,
                              const Session* session, std::optional<int> year);

}  // namespace sunmesh
