#pragma once

// The cells of .xlsx and .ods workbooks, as their user sees them. GDAL's drivers hide a cell's
// number format, and without it a date, a time of day and a percentage are bare numbers.

#include <string>
#include <string_view>
#include <vector>

#include "io/stations/formats/layers.hpp"

namespace sunmesh {

/// Each sheet as CSV under its own name, a line for each row. Dates and times are in ISO 8601, and
/// a percentage reads "65%". Throws an InputError if the workbook is damaged.
std::vector<LayerText> read_workbook(const std::string& file, std::string_view bytes);

}  // namespace sunmesh
