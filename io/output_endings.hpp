#pragma once

// An output whose ending names one format never holds another.

#include <filesystem>
#include <string>
#include <string_view>

namespace sunmesh {

/// The ending of `output` in lower case, if it names a format: ".csv", ".epw", ".xlsx" and the
/// like. Empty for ".txt", ".dat" or none, which may hold any text.
std::string format_ending(const std::filesystem::path& output);

/// Throws an InputError if the ending of `output` names another format than `ending` does.
void require_ending(const std::filesystem::path& output, std::string_view ending);

/// Throws an InputError if `output` is not there yet, and is named as a file of some format.
void require_folder_name(const std::filesystem::path& output);

}  // namespace sunmesh
