#include <algorithm>
#include <cmath>
#include <fstream>

#include "base/error.hpp"
#include "host/records.hpp"
#include "io/background/formats.hpp"
#include "io/geo/gdal.hpp"
#include "io/inputs_read.hpp"
#include "io/stations/unpack.hpp"
#include "io/text/cells.hpp"
#include "io/text/times.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;

/// A file that comes with rasters in a folder, but is no raster.
bool is_companion(const fs::path& file) {
  return is_paperwork(file) ||
         has_ending(file, {"xml", "ovr", "idx", "prj", "tfw", "hdr", "qml", "json", "txt", "png"});
}

bool is_zarr(const fs::path& path) {
  return (path.has_filename() ? path : path.parent_path()).extension() == ".zarr";
}

/// The name to open a raster by: for GRIB, the part of the file up to the "7777" that ends its last
/// message. GDAL prints to standard output about any padding after that. It also leaves out a
/// message that is not whole, so a broken download would read as a shorter period: that is refused.
fs::path without_grib_padding(const fs::path& file) {
  // GRIB's driver also claims a GeoTIFF that has GRIB's attributes in its tags.
  const char* const drivers[] = {"GTiff", "GRIB", nullptr};
  GDALDriverH driver = GDALIdentifyDriverEx(file.c_str(), GDAL_OF_RASTER, drivers, nullptr);
  if (driver == nullptr || driver != GDALGetDriverByName("GRIB")) return file;
  constexpr std::uintmax_t longest_padding = 1 << 16;
  constexpr std::size_t fortran_record_mark = 4;
  const std::uintmax_t start = std::max(fs::file_size(file), longest_padding) - longest_padding;
  std::ifstream stream(file, std::ios::binary);
  stream.seekg(static_cast<std::streamoff>(start));
  const std::string tail(std::istreambuf_iterator<char>(stream), {});
  if (const std::size_t mark = tail.rfind("7777"); mark != std::string::npos) {
    std::string rest = tail.substr(mark + 4);
    if (rest.empty()) return file;
    std::erase_if(rest, [](unsigned char byte) { return byte <= ' '; });
    if (!rest.starts_with('G') && rest.size() <= fortran_record_mark)
      return fmt::format("/vsisubfile/0_{},{}", start + mark + 4, file.string());
  }
  throw InputError({file}, "is cut short: its last GRIB message has no end. Download it again");
}

Cubes cubes_in(const fs::path& file, const std::shared_ptr<OpenFiles>& files, bool one_of_several) {
  if (has_ending(file, {"csv", "tsv"})) return power_cubes(file);
  if (has_ending(file, {"zip", "tar", "gz"}))
    throw InputError({file}, "is an archive; unpack it, and give the folder");
  const char* const of_arrays[] = {"netCDF", "Zarr", nullptr};
  if (GDALIdentifyDriverEx(file.c_str(), GDAL_OF_RASTER, of_arrays, nullptr) != nullptr)
    return array_cubes(file, files);
  return band_cubes(file, files, one_of_several);
}

}  // namespace

void OpenFiles::with(const fs::path& file, bool as_arrays,
                     const std::function<void(GDALDataset&)>& use) {
  constexpr std::size_t most = 4;
  start_gdal();
  // GDAL 3.6 would call the kelvins of a GRIB 1 file Celsius, and leave them as they are.
  const CPLConfigOptionSetter own_units("GRIB_NORMALIZE_UNITS", "NO", false);
  const std::scoped_lock lock(mutex_);
  auto found = std::ranges::find(recent_, file, [](const auto& entry) { return entry.first; });
  if (found == recent_.end()) {
    CPLErrorReset();
    GDALDatasetUniquePtr dataset(
        as_arrays ? GDALDataset::Open(file.c_str(), GDAL_OF_MULTIDIM_RASTER | GDAL_OF_VERBOSE_ERROR)
                  : GDALDataset::FromHandle(open_raster(without_grib_padding(file)).release()));
    if (!dataset) throw InputError({file}, "cannot be read: " + gdal_error());
    note_input(file);
    if (recent_.size() == most) recent_.erase(recent_.begin());
    found = recent_.emplace(recent_.end(), file, std::move(dataset));
  }
  use(*found->second);
}

void Packing::unpack(std::span<float> values) const {
  for (const double mark : marks) {
    if (!std::isnan(mark)) std::ranges::replace(values, static_cast<float>(mark), missing_value);
  }
  if (scale == 1 && offset == 0) return;
  for (float& value : values) value = static_cast<float>(value * scale + offset);
}

std::function<UnixTime(double)> cf_clock(const std::string& units) {
  constexpr std::string_view since = " since ";
  const std::size_t split = units.find(since);
  if (split == std::string::npos) return {};
  std::string origin = units.substr(split + since.size());
  if (origin.ends_with(" UTC")) origin.resize(origin.size() - 4);
  const std::optional<Stamp> stamp = parse_stamp(origin);
  if (!stamp || !stamp->has_day) return {};
  const int offset_s = stamp->utc_offset_s.value_or(0);
  const std::string unit = folded(units.substr(0, split));
  if (unit.starts_with("month")) {
    return [first = stamp->at](double months) {
      const int month = first.month - 1 + static_cast<int>(months);
      return to_unix_time({first.year + month / months_per_year, month % months_per_year + 1, 1},
                          0);
    };
  }
  for (const auto& [name, seconds] : {std::pair{"nano", 1e-9},
                                      {"micro", 1e-6},
                                      {"milli", 1e-3},
                                      {"s", 1},
                                      {"min", 60},
                                      {"h", seconds_per_hour},
                                      {"d", seconds_per_day}}) {
    if (!unit.starts_with(name)) continue;
    // To the minute, since fractions of a day are often stored as single floats.
    return [zero = to_unix_time(stamp->at, offset_s), length = seconds](double count) {
      return 60 * std::llround((static_cast<double>(zero) + count * length) / 60);
    };
  }
  return {};
}

std::vector<fs::path> background_files(const std::vector<fs::path>& paths) {
  std::vector<fs::path> files;
  for (const InputPath& file : find_files(paths)) {
    if (file.named || !is_companion(file.path)) files.push_back(file.path);
  }
  return files;
}

Cubes open_cubes(const std::vector<fs::path>& paths) {
  start_gdal();
  std::vector<fs::path> sources;
  std::vector<fs::path> others;
  for (const fs::path& path : paths) (is_zarr(path) ? sources : others).push_back(path);
  std::ranges::copy(background_files(others), std::back_inserter(sources));
  const auto files = std::make_shared<OpenFiles>();
  Cubes cubes;
  for (const fs::path& file : sources) {
    const Cubes own = cubes_in(file, files, sources.size() > 1);
    if (own.empty()) throw InputError({file}, "holds no variable on a regular grid");
    cubes.insert(cubes.end(), own.begin(), own.end());
  }
  if (cubes.empty()) throw InputError({paths.at(0)}, "holds no raster");
  return cubes;
}

}  // namespace sunmesh
