// Maps that users have published must not drift. tests/data/pinned holds small runs on made-up
// input, with the pixels that release 0.1.0 gave. Other tests say whether those pixels are right.

#include <fstream>
#include <sstream>

#include "tests/io/run/small_run.hpp"

namespace sunmesh::test {
namespace {

/// SIMD targets round differently; tilts are written in tenths of a degree.
double tolerance(const std::string& map, double value) {
  return map.starts_with("opt_tilt") ? 0.11 : 2e-5 * std::abs(value) + 1e-6;
}

class PinnedPixels : public testing::TestWithParam<std::string> {};

TEST_P(PinnedPixels, AreThoseOfTheFirstRelease) {
  const TempDir dir;
  const std::string stem = source_file("tests/data/pinned/" + GetParam());
  ASSERT_THAT(run_sunmesh({"run", stem + ".toml", "--output", dir.path()}), Ends(0, "wrote"));
  std::ifstream pinned(stem + ".txt");
  int compared = 0;
  for (std::string line; std::getline(pinned, line);) {
    std::istringstream words(line);
    std::string map;
    std::size_t index = 0;
    words >> map >> index;
    const MapBand band = read_map(dir / map).bands.at(index);
    for (const double pixel : band.pixels) {
      std::string word;
      words >> word;
      const double expected = word == "nan" ? band.nodata : std::stod(word);
      ASSERT_THAT(pixel, testing::NanSensitiveDoubleNear(expected, tolerance(map, expected)))
          << map << ", band " << index + 1;
      ++compared;
    }
  }
  EXPECT_GE(compared, 400);
}

INSTANTIATE_TEST_SUITE_P(, PinnedPixels, testing::Values("monthly", "hourly", "terrain", "monsola"),
                         [](const auto& test) { return test.param; });

}  // namespace
}  // namespace sunmesh::test
