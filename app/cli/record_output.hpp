#pragma once

// What the commands that write records share: which format is meant, and where its files go.

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "app/cli/command.hpp"
#include "host/preparation/local_time.hpp"
#include "io/output_file.hpp"
#include "io/stations/weather_file.hpp"

namespace sunmesh {

/// --output, or "-" for standard output.
std::filesystem::path output_of(const Invocation& call);

/// The format that was `asked` for, else that which the ending of --output names, else the plain
/// table. Throws an InputError if the ending names another, or one that is not written.
RecordFormat output_format(const Invocation& call, std::optional<RecordFormat> asked = {});

/// A weather file as it is named in a folder.
NamedOutput named_weather_file(RecordFormat format, std::string id, std::string text);

/// Says so if the zone of a weather file may not be the local one.
void warn_if_doubtful(LocalTime zone);

/// A weather file for each station, to --output: a folder, or for one station a file.
void write_weather_files(const Invocation& call, std::vector<Station> stations, RecordFormat format,
                         const std::string& title);

}  // namespace sunmesh
