#pragma once

// The list of the agencies' file formats, and what each must provide.

#include <array>
#include <string_view>

#include "io/stations/findings.hpp"

namespace sunmesh {

/// An agency's format. Plain tables are not among them: see plain_table.hpp.
struct Format {
  std::string_view name;
  /// Whether a file that starts with these rows is of this format: true also if it is damaged
  /// further on, so that it is refused. Leaves `rows` where `read` begins.
  bool (*find_start)(RowReader& rows);
  void (*read)(RowReader& rows, Findings& findings);
  /// What the agency writes, where that is not ASCII. A copy saved as UTF-8 is read too.
  const char* encoding = nullptr;
};

// Each is defined in the file of its name.
extern const Format bri_format;
extern const Format epw_format;
extern const Format hasp_format;
extern const Format jma_download_format;
extern const Format jma_normals_format;
extern const Format jma_stations_format;
extern const Format metpv_format;
extern const Format monsola_format;
extern const Format nedo_project_format;
extern const Format pvgis_format;
extern const Format sam_format;
extern const Format tmy3_format;
extern const Format world_met_format;

/// In the order in which they are tried.
inline constexpr std::array all_formats = {
    &hasp_format,         &metpv_format,       &monsola_format,      &pvgis_format, &sam_format,
    &jma_download_format, &jma_normals_format, &jma_stations_format, &epw_format,   &tmy3_format,
    &bri_format,          &world_met_format,   &nedo_project_format};

}  // namespace sunmesh
