#include "io/run/reading.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gdal_priv.h>

#include <algorithm>
#include <set>
#include <utility>

#include "host/background/background.hpp"
#include "io/files.hpp"
#include "io/geo/gdal.hpp"
#include "io/stations/findings.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;
using ChecksumsByPath = std::map<std::string, std::string>;

std::string stations_named_by_files(const Climate& climate) {
  std::set<std::string> named;
  for (const InputFile& file : climate.files) {
    const std::string id = default_station_id(file.path, {});
    if (std::ranges::binary_search(climate.records, id, {}, &Station::id))
      named.insert(id + " " + file.checksum);
  }
  return fmt::format("{}\n", fmt::join(named, "\n"));
}

std::string times_of_files(const Track& track, const ChecksumsByPath& checksums) {
  std::string text = fmt::format("{:.10g}\n", fmt::join(track.grid().frame().geotransform(), " "));
  const Cube* last = nullptr;
  for (const Layer& layer : track.layers()) {
    if (std::exchange(last, layer.cube) == layer.cube) continue;
    if (const auto file = checksums.find(layer.cube->facts.source); file != checksums.end())
      text += fmt::format("{} {}\n", layer.start, file->second);
  }
  return text;
}

/// A geodatabase, a Zarr store or a folder of shapefiles. A GIS leaves locks and statistics there.
std::string content_of_folder(const fs::path& folder) {
  std::set<std::string> files;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    const fs::path& file = entry.path();
    if (!entry.is_regular_file() || is_gis_sidecar(file) || file.extension() == ".lock") continue;
    files.insert(file.lexically_relative(folder).string() + " " + file_checksum(file));
  }
  return fmt::format("{}\n", fmt::join(files, "\n"));
}

std::string facts_of_data_set(const fs::path& path) {
  const GDALDatasetUniquePtr data(GDALDataset::Open(path.c_str(), GDAL_OF_RASTER | GDAL_OF_VECTOR));
  if (!data) return "";
  std::string text = fs::is_directory(path) ? content_of_folder(path) : "";
  std::array<double, 6> affine{};
  if (data->GetRasterCount() > 0) GDALGetGeoTransform(data.get(), affine.data());
  text += fmt::format("{:.10g}\n", fmt::join(affine, " "));
  for (GDALRasterBand* band : data->GetBands()) {
    int declared = 0;
    const double nodata = band->GetNoDataValue(&declared);
    text += fmt::format("{:g} {:g} {:g} {}\n", declared != 0 ? nodata : missing_value,
                        band->GetScale(), band->GetOffset(), band->GetUnitType());
  }
  return text;
}

}  // namespace

std::string reading_checksum(const Job& job, const InputsByKey& inputs) {
  ChecksumsByPath checksums;
  for (const auto& [key, files] : inputs) {
    for (const InputFile& file : files) checksums[file.path] = file.checksum;
  }
  const Climate& climate = job.session->climate;
  std::string text = stations_named_by_files(climate);
  for (std::size_t role = 0; climate.background && role < variable_role_count; ++role) {
    if (const Track* track = climate.background->record().find(static_cast<VariableRole>(role)))
      text += times_of_files(*track, checksums);
  }
  start_gdal();
  const Config& config = job.config;
  std::vector<Path> paths = {config.grid.elevation.path, config.model.albedo.raster.path,
                             config.monthly.snow_map.path, config.monthly.zones.path};
  for (const Input<Field>& raster : config.interpolation.predictors.rasters)
    paths.push_back(raster.path);
  for (const Path& path : paths) text += path.empty() ? "" : facts_of_data_set(path);
  CPLErrorReset();
  return checksum_text(text);
}

}  // namespace sunmesh
