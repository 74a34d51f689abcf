#pragma once

// EPW, HASP and METPV files: of any site, or of a station's own records.

#include <filesystem>

#include "io/site/site_job.hpp"
#include "io/stations/weather_file.hpp"

namespace sunmesh {

/// The file of the job's one site.
void write_weather_file(const SiteJob& job, RecordFormat format, std::ostream& out);
/// A file for each of the sites, which were read from `points`.
void write_weather_folder(const SiteJob& job, RecordFormat format,
                          const std::filesystem::path& folder, const std::string& points);

/// A file for each station. `output` is a folder, or for one station a file.
void write_weather_files(std::vector<Station> stations, const Config& config, RecordFormat format,
                         const std::string& title, const std::filesystem::path& output);

}  // namespace sunmesh
