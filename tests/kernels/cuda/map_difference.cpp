// Compares every map of one run with that of another, which took another back end. Prints the
// largest differences, and exits with 1 if they are more than rounding explains.
//
// Usage: map_difference FOLDER EXPECTED_FOLDER

#include <gdal_priv.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

namespace fs = std::filesystem;

/// Of the map's largest value, so that a nearly dark cell does not count for more than its light.
constexpr double energy_tolerance = 1e-3;
/// Back ends agree to 0.1 degrees, and maps are rounded to as much.
constexpr double tilt_tolerance_degrees = 0.21;

struct Difference {
  double largest = 0;  ///< Infinite where only one map has a value.
  double largest_value = 0;
};

/// Every band of some rows.
std::vector<float> read_rows(GDALDataset& map, int first, int count) {
  const int columns = map.GetRasterXSize();
  std::vector<float> values(static_cast<std::size_t>(columns) * count * map.GetRasterCount());
  if (map.RasterIO(GF_Read, 0, first, columns, count, values.data(), columns, count, GDT_Float32,
                   map.GetRasterCount(), nullptr, 0, 0, 0) != CE_None) {
    throw std::runtime_error(std::string(map.GetDescription()) + " cannot be read");
  }
  const auto nodata = static_cast<float>(map.GetRasterBand(1)->GetNoDataValue());
  std::replace(values.begin(), values.end(), nodata, NAN);
  return values;
}

Difference compare(const fs::path& found_file, const fs::path& expected_file) {
  const GDALDatasetUniquePtr found(GDALDataset::Open(found_file.c_str()));
  const GDALDatasetUniquePtr expected(GDALDataset::Open(expected_file.c_str()));
  if (!found || !expected) throw std::runtime_error(found_file.string() + " is missing");
  Difference difference;
  constexpr int rows_at_once = 256;
  for (int row = 0; row < expected->GetRasterYSize(); row += rows_at_once) {
    const int count = std::min(rows_at_once, expected->GetRasterYSize() - row);
    const std::vector<float> ours = read_rows(*found, row, count);
    const std::vector<float> theirs = read_rows(*expected, row, count);
    if (ours.size() != theirs.size()) return {HUGE_VAL, 1};
    for (std::size_t i = 0; i < ours.size(); ++i) {
      if (std::isnan(ours[i]) && std::isnan(theirs[i])) continue;
      const double gap = std::abs(ours[i] - theirs[i]);
      difference.largest = std::isnan(gap) ? HUGE_VAL : std::max(difference.largest, gap);
      difference.largest_value = std::fmax(difference.largest_value, std::abs(theirs[i]));
    }
  }
  return difference;
}

bool agree(const fs::path& folder, const fs::path& expected) {
  int maps = 0;
  double energy = 0;
  double tilt = 0;
  std::string worst = "all";
  for (const fs::path& file : fs::recursive_directory_iterator(expected)) {
    // A month's optimum can be so flat that rounding moves it by degrees.
    if (file.extension() != ".tif" || file.stem() == "opt_tilt_monthly") continue;
    ++maps;
    const Difference difference = compare(folder / file.lexically_relative(expected), file);
    if (file.stem() == "opt_tilt") {
      tilt = difference.largest;
    } else if (difference.largest > energy * difference.largest_value) {
      energy = difference.largest / difference.largest_value;
      worst = file.stem();
    }
  }
  const bool close = maps > 0 && energy <= energy_tolerance && tilt <= tilt_tolerance_degrees;
  std::printf("%d maps %s; at most %.4f %% (%s) and %.1f degrees of tilt\n", maps,
              close ? "agree" : "DIFFER", 100 * energy, worst.c_str(), tilt);
  return close;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc != 3) throw std::runtime_error("usage: map_difference FOLDER EXPECTED_FOLDER");
    GDALAllRegister();
    return agree(argv[1], argv[2]) ? 0 : 1;
  } catch (const std::exception& error) {
    std::printf("%s\n", error.what());
    return 1;
  }
}
