#include "io/geo/gdal.hpp"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <dlfcn.h>
#include <gdal.h>
#include <ogr_srs_api.h>

#include <algorithm>
#include <cerrno>
#include <mutex>
#include <regex>
#include <system_error>
#include <utility>

#include "base/caller.hpp"
#include "base/error.hpp"
#include "base/log.hpp"
#include "io/files.hpp"
#include "io/inputs_read.hpp"
#include "io/output_file.hpp"

namespace sunmesh {
namespace {

std::vector<std::filesystem::path> parts_of(const Dataset& dataset) {
  std::vector<std::filesystem::path> parts;
  const auto add_from = [&](GDALDatasetH source) {
    const CPLStringList names(GDALGetFileList(source));
    for (int index = 0; index < names.size(); ++index) {
      const auto name = std::filesystem::path(names[index]);
      const auto is_same = [&](const auto& mosaic) {
        return mosaic.lexically_normal() == name.lexically_normal();
      };
      if (name.extension() != ".vrt" || std::ranges::none_of(parts, is_same)) parts.push_back(name);
    }
  };
  add_from(dataset.get());
  // GDAL does not list the tiles of a mosaic within a mosaic. The first part is the file itself.
  for (std::size_t part = 1; part < parts.size(); ++part) {
    if (parts[part].extension() != ".vrt") continue;
    if (const Dataset mosaic{GDALOpen(parts[part].c_str(), GA_ReadOnly)}) add_from(mosaic.get());
  }
  return parts;
}

Dataset open_as(const std::filesystem::path& file, unsigned kind, const std::string& noun,
                const char* option = nullptr) {
  const char* const options[] = {option, nullptr};
  start_gdal();
  CPLErrorReset();
  Dataset dataset(
      GDALOpenEx(file.c_str(), kind | GDAL_OF_VERBOSE_ERROR, nullptr, options, nullptr));
  if (dataset) {
    for (const std::filesystem::path& part : parts_of(dataset)) note_input(file_on_disk(part));
    return dataset;
  }
  std::error_code ignored;
  if (!std::filesystem::exists(file, ignored)) throw InputError({file.string()}, "no such file");
  throw InputError({file.string()}, "cannot be read as a " + noun + ": " + gdal_error());
}

/// The GML of Japan's base map has latitude first, which GDAL 3.6 knows only of JGD2011.
bool is_base_map_in_jgd2024(const Dataset& dataset, const std::filesystem::path& file) {
  if (GDALGetDatasetDriver(dataset.get()) != GDALGetDriverByName("GML")) return false;
  const std::unique_ptr<VSILFILE, decltype(&VSIFCloseL)> stream(VSIFOpenL(file.c_str(), "rb"),
                                                                VSIFCloseL);
  std::string head(std::size_t{64} << 10, '\0');
  return stream && VSIFReadL(head.data(), 1, head.size(), stream.get()) > 0 &&
         head.find("fguuid:jgd2024.bl") != std::string::npos;
}

/// HDF5 prints every attribute that netCDF looks for in vain. netCDF turns that off, but the
/// setting is each thread's own. False if GDAL has no HDF5.
bool silence_hdf5() {
  using SetPrinter = int (*)(std::int64_t, void*, void*);
  const auto set = reinterpret_cast<SetPrinter>(dlsym(RTLD_DEFAULT, "H5Eset_auto2"));
  return set != nullptr && set(0, nullptr, nullptr) >= 0;
}

}  // namespace

void start_gdal() {
  static std::once_flag once;
  std::call_once(once, [] {
    if (!current_caller().guest) {
      CPLSetErrorHandler(CPLQuietErrorHandler);
      // The default is a twentieth of the machine's memory.
      if (CPLGetConfigOption("GDAL_CACHEMAX", nullptr) == nullptr) GDALSetCacheMax64(32 << 20);
    }
    GDALAllRegister();
  });
  thread_local const bool hdf5_is_quiet = silence_hdf5();
  (void)hdf5_is_quiet;
}

std::string gdal_error() {
  return CPLGetLastErrorMsg();
}

void DatasetCloser::operator()(void* dataset) const {
  GDALClose(dataset);
}

Dataset open_raster(const std::filesystem::path& file) {
  Dataset dataset = open_as(file, GDAL_OF_RASTER, "raster");
  if (GDALGetRasterCount(dataset.get()) == 0) {
    throw InputError({file.string()}, "has no band of its own; pick one with gdal_translate");
  }
  return dataset;
}

Dataset open_vector(const std::filesystem::path& file) {
  const auto open = [&](const char* option) {
    return open_as(file, GDAL_OF_VECTOR, "vector file", option);
  };
  // With "@", a driver that lacks the option ignores it.
  Dataset dataset = open("@NATIVE_DATA=YES");
  if (is_base_map_in_jgd2024(dataset, file)) return open("SWAP_COORDINATES=YES");
  return dataset;
}

std::vector<std::filesystem::path> files_of(const std::filesystem::path& file) {
  start_gdal();
  const Dataset dataset(
      GDALOpenEx(file.c_str(), GDAL_OF_RASTER | GDAL_OF_VECTOR, nullptr, nullptr, nullptr));
  std::vector<std::filesystem::path> files = dataset ? parts_of(dataset) : decltype(files)();
  CPLErrorReset();
  return files;
}

std::filesystem::path file_on_disk(const std::filesystem::path& file) {
  static const std::regex unpackers(R"(^(/vsi(zip|tar|gzip|7z|rar)/\{?)+|\})");
  if (!file.string().starts_with("/vsi")) return file;
  std::filesystem::path path = std::regex_replace(file.string(), unpackers, "");
  std::error_code absent;
  while (path.has_relative_path() && !std::filesystem::is_regular_file(path, absent)) {
    path = path.parent_path();
  }
  return path.has_relative_path() ? path : file;
}

WriteWatch::WriteWatch(std::filesystem::path file) : file_(std::move(file)) {
  errno = 0;
  CPLPushErrorHandlerEx(
      [](CPLErr level, CPLErrorNum, const char* message) {
        const int number = errno;
        const auto& watch = *static_cast<const WriteWatch*>(CPLGetErrorHandlerUserData());
        if (level < CE_Failure || !watch.first_failure_.empty()) return;
        watch.error_number_ = number;
        watch.first_failure_ = message;
      },
      this);
}

WriteWatch::~WriteWatch() {
  CPLPopErrorHandler();
}

void WriteWatch::check(bool succeeded) const {
  if (succeeded && first_failure_.empty()) return;
  const std::error_code cause(error_number_, std::generic_category());
  if (is_out_of_space(cause)) throw std::system_error(cause, "cannot write " + file_.string());
  throw std::runtime_error("cannot write " + file_.string() + ": " + first_failure_);
}

void WriteWatch::check_closed(const std::filesystem::path& written) const {
  check();
  // GDAL 3.12 can lose the failure to write a file's last bytes. Then one more fails too.
  const File file(written, File::Mode::update);
  const std::uint64_t size = file.size();
  file.write_at(size, std::vector<std::byte>(1));
  std::filesystem::resize_file(written, size);
}

Crs crs_of(void* reference, const std::filesystem::path& file, const Bounds& extent) {
  if (reference == nullptr) {
    if (extent.west < -181 || extent.east > 361 || extent.south < -91 || extent.north > 91) {
      throw InputError({file.string()}, "names no coordinate system, and is not in degrees");
    }
    warn(file.string() + " names no coordinate system; it is taken as WGS 84");
    return Crs::wgs84();
  }
  char* text = nullptr;
  const char* const options[] = {"FORMAT=WKT2_2019", nullptr};
  OSRExportToWktEx(static_cast<OGRSpatialReferenceH>(reference), &text, options);
  const std::unique_ptr<char, decltype(&VSIFree)> wkt(text, VSIFree);
  try {
    return Crs(wkt ? wkt.get() : "");
  } catch (const InputError& error) {
    throw InputError({file.string()}, error.what());
  }
}

std::string xml_escaped(const std::string& text) {
  const std::unique_ptr<char, decltype(&VSIFree)> xml(CPLEscapeString(text.c_str(), -1, CPLES_XML),
                                                      VSIFree);
  return xml.get();
}

}  // namespace sunmesh
