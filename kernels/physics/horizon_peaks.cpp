#include "kernels/physics/horizon_peaks.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace sunmesh {
namespace {

/// Of the horizon's azimuths, counted from north; both ends belong to it.
struct AzimuthRange {
  int first, last;
};

std::array<AzimuthRange, sectors_per_side> eastern_sectors() {
  const auto edge_degrees = [](int edge) {
    const double northing = 1 - 2.0 * edge / sectors_per_side;
    return degrees(std::atan2(1 - std::abs(northing), northing));
  };
  constexpr double per_degree = horizon_azimuths / 360.0;
  std::array<AzimuthRange, sectors_per_side> ranges{};
  for (int sector = 0; sector < sectors_per_side; ++sector) {
    const double first = (edge_degrees(sector) - sector_margin_degrees) * per_degree;
    const double last = (edge_degrees(sector + 1) + sector_margin_degrees) * per_degree;
    ranges[sector] = {static_cast<int>(std::floor(first)), static_cast<int>(std::ceil(last))};
  }
  return ranges;
}

}  // namespace

void find_peaks(const float* sines, float* peaks, int stride) {
  static const auto ranges = eastern_sectors();
  std::array<float, 3 * horizon_azimuths> three_turns;
  for (int turn = 0; turn < 3; ++turn) {
    std::copy_n(sines, horizon_azimuths, &three_turns[turn * horizon_azimuths]);
  }
  const auto peak = [north = &three_turns[horizon_azimuths]](int first, int last) {
    float highest = north[first];
    for (int i = first + 1; i <= last; ++i) highest = std::max(highest, north[i]);
    return highest;
  };
  for (int sector = 0; sector < sectors_per_side; ++sector) {
    const auto [first, last] = ranges[sector];
    peaks[sector * stride] = peak(first, last);
    peaks[(sectors_per_side + sector) * stride] = peak(-last, -first);
  }
  peaks[(peak_count - 1) * stride] = peak(0, horizon_azimuths - 1);
}

}  // namespace sunmesh
