#pragma once

// Tables of points and lists of mesh codes, in any form that a station table can have.

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "io/stations/formats/table_rows.hpp"

namespace sunmesh {

/// Visits the rows of each table of this kind, points or meshes, in a file that may be packed, a
/// workbook or, for points, a GIS file in any CRS. False if the file holds no such table.
bool read_place_tables(const std::filesystem::path& file, TableKind kind,
                       const ReadOptions& options, const std::function<void(TableRows&)>& visit);

/// A cell as a mesh code, less what spreadsheets do to a number: "53394611.0", "53,394,611".
std::string mesh_code_in(std::string_view cell);

}  // namespace sunmesh
