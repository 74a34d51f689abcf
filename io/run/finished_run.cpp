#include "io/run/finished_run.hpp"

#include <gdal.h>
#include <gdal_alg.h>

#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "base/log.hpp"
#include "io/files.hpp"
#include "io/geo/gdal.hpp"
#include "io/run/run_record.hpp"
#include "io/store/output_folder.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

/// An empty object if there is no readable run.json.
json earlier_record(const fs::path& output) {
  try {
    return read_run_record(output);
  } catch (const InputError&) {
    return json::object();
  }
}

FileChecksums files_listed(const json& run) {
  const json checksums = run.value("checksums", json::object());
  FileChecksums files;
  for (const json& item : run.value("files", json::array())) {
    if (!item.is_string()) continue;
    const std::string name = item;
    files[name] = checksums.contains(name) && checksums[name].is_string() ? checksums[name] : "";
  }
  return files;
}

bool gdal_reads_all_of(const fs::path& map) {
  start_gdal();
  const Dataset dataset(GDALOpen(map.c_str(), GA_ReadOnly));  // not open_raster(): it is no input
  if (!dataset) return false;
  CPLErrorReset();
  GDALChecksumImage(GDALGetRasterBand(dataset.get(), 1), 0, 0, GDALGetRasterXSize(dataset.get()),
                    GDALGetRasterYSize(dataset.get()));
  return CPLGetLastErrorType() < CE_Failure;
}

bool is_whole(const fs::path& file, const std::string& checksum) {
  if (!fs::is_regular_file(file) || fs::is_empty(file)) return false;
  if (file.extension() == ".qml") return true;  // A style is there to be changed.
  if (!checksum.empty()) return file_checksum(file) == checksum;
  // Release 0.1.0 recorded no checksums.
  return file.extension() != ".tif" || gdal_reads_all_of(file);
}

}  // namespace

FileChecksums earlier_files(const fs::path& output) {
  FileChecksums files = files_listed(earlier_record(output));
  if (!files.empty() || has_mark(output / run_record_name, "\n  \"backends\": [")) {
    files[run_record_name] = "";
  }
  return files;
}

std::optional<std::string> finished_run(const fs::path& output) {
  const json run = earlier_record(output);
  if (!run.contains("run_id")) return std::nullopt;
  for (const auto& [name, checksum] : files_listed(run)) {
    if (is_whole(output / name, checksum)) continue;
    note((output / name).string() + " is missing, damaged or changed: the run is not finished");
    return std::nullopt;
  }
  return run["run_id"];
}

}  // namespace sunmesh
