#pragma once

// The third kernel: the horizon of a DEM's pixels in one azimuth, by a ray from each. Where the
// tile has a Skyline, rays are short and that gives the rest.

#include <array>
#include <memory>
#include <numeric>
#include <vector>

#include "kernels/skyline.hpp"

namespace sunmesh::kernel {

/// No ray comes closer than this to the edge of a Relief.
inline constexpr int relief_border = group_size + 1;

/// A window of a DEM.
struct Relief {
  int width = 0;
  int height = 0;
  std::vector<float> heights_m;  ///< By row, then column.
  float highest_m = 0;
  float reach_m = 0;  ///< How far land can cast a shadow.
  /// Where the corner of a tile lies in the window, for its Skyline.
  int tile_column = 0, tile_row = 0;
  std::shared_ptr<const Skyline> skyline;  ///< Null for rays to the whole reach.
};

/// group_size pixels side by side. Their rays run in parallel, so no load is a gather.
struct PixelRun {
  int column, row;  ///< Of the first.
  Orientation orientation;
  float eye_m[group_size];
};

template <class Memory>
struct ReliefView {
  int width, height;
  float highest_m, reach_m;
  Span<const float, Memory> heights_m;
  Span<const Angle<float>, Memory> azimuths;
  Span<const PixelRun, Memory> runs;
  Span<float, Memory> sines;  ///< By run, then azimuth, then pixel.

  int near_steps;  ///< 0 without a Skyline.
  int tile_column, tile_row;
  Span<const Sweep, Memory> sweeps;
  Span<const Crest, Memory> crests;
  Span<const float, Memory> lane_numbers;
};

template <class Memory, class Place>
ReliefView<Memory> view_of(const Relief& relief, std::span<const PixelRun> runs,
                           Span<float, Memory> sines, const Place& place) {
  static constexpr auto lane_numbers = [] {
    std::array<float, group_size> numbers{};
    std::iota(numbers.begin(), numbers.end(), 0.0F);
    return numbers;
  }();
  const Skyline* skyline = relief.skyline.get();
  const auto whole = [&](const auto& values) { return place(values.data(), values.size()); };
  return {relief.width,
          relief.height,
          relief.highest_m,
          relief.reach_m,
          place(relief.heights_m.data(), relief.heights_m.size()),
          place(compass_azimuths().data(), compass_azimuths().size()),
          place(runs.data(), runs.size()),
          sines,
          skyline ? skyline->near_steps : 0,
          relief.tile_column,
          relief.tile_row,
          whole(skyline ? std::span(skyline->sweeps) : std::span<const Sweep>()),
          whole(skyline ? std::span(skyline->crests) : std::span<const Crest>()),
          whole(lane_numbers)};
}

template <class Memory, class Place>
SweepView<Memory> view_of(const Relief& relief, const Skyline& skyline, Span<Crest, Memory> crests,
                          const Place& place) {
  return {relief.width,
          relief.height,
          relief.tile_column,
          relief.tile_row,
          skyline.near_steps,
          skyline.reach_m,
          place(relief.heights_m.data(), relief.heights_m.size()),
          place(skyline.sweeps.data(), skyline.sweeps.size()),
          crests};
}

/// The steps until a coordinate that moves by `rate` comes within a pixel of `low` or `high`.
SUNMESH_INLINE float steps_within(int start, float rate, int low, int high) {
  const int room = (rate < 0 ? start - low : high - start) - 1;
  return static_cast<float>(room) / max(magnitude(rate), 1e-9F);
}

template <class Memory>
SUNMESH_INLINE int ray_steps(const ReliefView<Memory>& relief, const PixelRun& run,
                             const Heading& ray) {
  const auto forward = static_cast<float>(ray.forward);
  const float room = min(
      steps_within(run.column, ray.along_rows ? forward : ray.drift, 0, relief.width - group_size),
      steps_within(run.row, ray.along_rows ? ray.drift : forward, 0, relief.height - 1));
  const int steps = static_cast<int>(min(relief.reach_m / ray.metres, room));
  return relief.near_steps > 0 && relief.near_steps < steps ? relief.near_steps : steps;
}

/// Every pixel is looked at for 256 steps, every second for 256 more, and so on. Heights are linear
/// between pixels, the Earth is a sphere, light is not refracted, and no horizon is below the
/// level.
template <class Real, class Memory>
SUNMESH_INLINE void trace(const ReliefView<Memory>& relief, int run_index, int azimuth, int lane) {
  const PixelRun& run = relief.runs[run_index];
  const Heading ray = run.orientation.heading(relief.azimuths[azimuth]);
  const int steps = ray_steps(relief, run, ray);
  const std::ptrdiff_t forward = ray.along_rows ? ray.forward : ray.forward * relief.width;
  const std::ptrdiff_t sideways = ray.along_rows ? relief.width : 1;
  const float* origin = relief.heights_m.data() +
                        static_cast<std::ptrdiff_t>(run.row) * relief.width + run.column + lane;
  const Real eye = load<Real>(run.eye_m + lane);
  const Real headroom = Real(relief.highest_m + 1) - eye;
  Real tangent(0.0F);
  if (relief.near_steps > 0) {
    const Real column = load<Real>(&relief.lane_numbers[lane]) +
                        Real(static_cast<float>(run.column - relief.tile_column));
    tangent = far_tangent(relief.sweeps[azimuth], relief.crests.data(), column,
                          Real(static_cast<float>(run.row - relief.tile_row)), eye);
  }
  for (int step = 1; step <= steps; step += stride_at(step)) {
    const float distance = static_cast<float>(step) * ray.metres;
    const Real over_distance(1 / distance);
    const Real dip(distance * (-1 / earth_diameter_m));
    if (!any(mul_add(headroom, over_distance, dip) > tangent)) break;
    const float aside = static_cast<float>(step) * ray.drift;
    const float whole = round_down(aside);
    const float* near = origin + step * forward + static_cast<int>(whole) * sideways;
    const Real first = load<Real>(near);
    const Real ground = mul_add(Real(aside - whole), load<Real>(near + sideways) - first, first);
    tangent = max(tangent, mul_add(ground - eye, over_distance, dip));
  }
  store(&relief.sines[(static_cast<std::ptrdiff_t>(run_index) * horizon_azimuths + azimuth) *
                          group_size +
                      lane],
        tangent / square_root(mul_add(tangent, tangent, Real(1.0F))));
}

template <class Real>
SUNMESH_INLINE void trace_all(const ReliefView<HostMemory>& relief, int runs, int lanes) {
  for (int azimuth = 0; azimuth < horizon_azimuths; ++azimuth) {
    for (int run = 0; run < runs; ++run) {
      for (int lane = 0; lane < group_size; lane += lanes) trace<Real>(relief, run, azimuth, lane);
    }
  }
}

SUNMESH_INLINE void sweep_lines(const SweepView<HostMemory>& view, int azimuth, HullPoint* room) {
  for (int line = 0; line < view.sweeps[azimuth].lines; ++line) {
    LineSweep<HostMemory>(view, azimuth, line).run(room, 1);
  }
}

}  // namespace sunmesh::kernel
