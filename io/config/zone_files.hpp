#pragma once

// Files about NEDO's five climate zones: their polygons, and a table of their coefficients.

#include <filesystem>

#include "base/error.hpp"
#include "host/stations/monthly/formulas.hpp"

namespace sunmesh {

/// "2" or "II". Throws an InputError for anything but the five zones.
int read_zone(std::string_view text, const Origin& origin);

ZoneCoefficients read_zone_coefficients(const std::filesystem::path& file);

}  // namespace sunmesh
