#pragma once

// TOML files and --set, as Settings.

#include "host/config/settings.hpp"

namespace sunmesh {

Settings read_settings(const std::filesystem::path& file);

/// As --set does it: `text` is a TOML value, or else a bare string.
void assign(Settings& settings, std::string_view key, const std::string& text);

}  // namespace sunmesh
