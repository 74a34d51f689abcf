#pragma once

// Starting GDAL, opening and closing its datasets, and turning its messages into exceptions.

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "grid/crs.hpp"

namespace sunmesh {

/// Registers the drivers, caps the cache and keeps GDAL's messages off stderr. Call it before any
/// use of GDAL; it does its work once.
void start_gdal();

/// GDAL's last message on this thread.
std::string gdal_error();

struct DatasetCloser {
  void operator()(void* dataset) const;
};
/// Holds a GDALDatasetH.
using Dataset = std::unique_ptr<void, DatasetCloser>;

/// These throw an InputError that names the file.
Dataset open_raster(const std::filesystem::path& file);
Dataset open_vector(const std::filesystem::path& file);

/// All that a raster or vector file is made of, such as the tiles of a mosaic or the parts of a
/// shapefile. None if GDAL cannot open it.
std::vector<std::filesystem::path> files_of(const std::filesystem::path& file);
/// The archive, for a name such as /vsizip/tiles.zip/a.tif; any other name as it is.
std::filesystem::path file_on_disk(const std::filesystem::path& file);

/// Catches every failure that GDAL reports on this thread while it writes a file. GDAL goes on
/// after some and forgets them, and GDALClose() returns nothing.
class WriteWatch {
 public:
  explicit WriteWatch(std::filesystem::path file);
  WriteWatch(const WriteWatch&) = delete;
  WriteWatch& operator=(const WriteWatch&) = delete;
  ~WriteWatch();

  /// Throws if there was a failure, or unless `succeeded`. A full disk is a std::system_error.
  void check(bool succeeded = true) const;
  /// The last check, once the dataset is closed. `written` is the file, or its draft.
  void check_closed(const std::filesystem::path& written) const;

 private:
  std::filesystem::path file_;
  mutable std::string first_failure_;
  mutable int error_number_ = 0;
};

/// `reference` is an OGRSpatialReferenceH of `file`. Without one, an `extent` that can be degrees
/// is taken as WGS 84, with a warning.
Crs crs_of(void* reference, const std::filesystem::path& file, const Bounds& extent);

std::string xml_escaped(const std::string& text);

}  // namespace sunmesh
