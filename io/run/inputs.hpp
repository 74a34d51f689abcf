#pragma once

// The input files of a run, each known by its checksum: when the run reads it, and when a merge, an
// export or the atlas reads it again.

#include <filesystem>
#include <map>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "host/config/config.hpp"
#include "io/stations/read_stations.hpp"

namespace sunmesh {

/// By the key that names them.
using InputsByKey = std::map<std::string, std::vector<InputFile>>;

inline constexpr const char* station_inputs = "stations.paths";
inline constexpr const char* tile_inputs = "raster tiles";
/// Archives, the parts of a shapefile, the tiles of a mosaic within a mosaic. Release 0.1.0 did not
/// record these.
inline constexpr const char* indirect_inputs = "files behind other inputs";

/// See reading.hpp. Releases up to 0.3.2 did not record it.
inline constexpr const char* input_reading = "the names, sidecars or folders of input files";

/// A GIS adds these to any raster that it opens.
inline bool is_gis_sidecar(const std::filesystem::path& file) {
  return file.extension() == ".xml" || file.extension() == ".ovr" || file.extension() == ".qix";
}

/// The station files, every other file that a setting names, and the files behind those. `tiles`
/// are those of the ground's rasters.
InputsByKey find_inputs(const Settings& settings, const std::vector<InputFile>& station_files,
                        const std::vector<std::filesystem::path>& tiles);

/// Throws an InputError unless the stations, and the files that shape their skies and the ground,
/// have the content that `run` (run.json) records. They may have moved.
void require_same_climate_inputs(const nlohmann::json& run, const Settings& settings,
                                 const std::vector<InputFile>& station_files);
/// The same for the files of one key.
void require_same_input(const nlohmann::json& run, const Settings& settings,
                        const std::string& key);

/// Calls note_input() for the inputs that `run` records, which another process may have read.
void note_inputs_of(const nlohmann::json& run);

}  // namespace sunmesh
