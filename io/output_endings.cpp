#include "io/output_endings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/error.hpp"
#include "io/text/cells.hpp"

namespace sunmesh {

std::string format_ending(const std::filesystem::path& output) {
  constexpr auto formats = std::to_array<std::string_view>(
      {"csv",  "tsv",  "epw",  "has",  "tm2",  "wea", "json", "geojson", "xml",
       "toml", "html", "xlsx", "xls",  "ods",  "pdf", "png",  "svg",     "jpg",
       "tif",  "tiff", "nc",   "grib", "gpkg", "shp", "kml",  "parquet", "h5",
       "zip",  "tar",  "gz",   "tgz",  "bz2",  "xz",  "zst",  "7z"});
  const std::string ending = folded(output.extension().string());
  if (ending == "hasp") return ".has";
  if (ending == "htm") return ".html";
  return std::ranges::count(formats, ending) > 0 ? "." + ending : "";
}

void require_ending(const std::filesystem::path& output, std::string_view ending) {
  const std::string given = format_ending(output);
  if (given.empty() || given == ending) return;
  throw InputError({output.string()},
                   fmt::format("ends in {}, but would hold another format. Name it {}", given,
                               output.filename().replace_extension(ending).string()));
}

void require_folder_name(const std::filesystem::path& output) {
  if (format_ending(output).empty() || std::filesystem::is_directory(output)) return;
  throw InputError(
      {output.string()},
      fmt::format("ends in {}, but --output must name a folder here", format_ending(output)));
}

}  // namespace sunmesh
