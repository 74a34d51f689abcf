#pragma once

// The third kernel: the horizon of a DEM's pixels in one azimuth.

#include <vector>

#include "kernels/job.hpp"
#include "kernels/neighbour.hpp"

namespace sunmesh::kernel {

/// So far down that a void hides nothing.
inline constexpr float void_height_m = -1e6F;
/// No ray comes closer than this to the edge of a Relief.
inline constexpr int relief_border = group_size + 1;

/// A window of a DEM.
struct Relief {
  int width = 0;
  int height = 0;
  std::vector<float> heights_m;  ///< By row, then column.
  float highest_m = 0;
  float reach_m = 0;  ///< How far rays go.
};

/// group_size pixels side by side. Their rays run in parallel, so no load is a gather.
struct PixelRun {
  int column, row;  ///< Of the first.
  /// Columns and rows that a metre to the true east, or north, moves.
  float east_columns, east_rows, north_columns, north_rows;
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
};

const std::vector<Angle<float>>& compass_azimuths();

template <class Memory, class Place>
ReliefView<Memory> view_of(const Relief& relief, std::span<const PixelRun> runs,
                           Span<float, Memory> sines, const Place& place) {
  return {relief.width,
          relief.height,
          relief.highest_m,
          relief.reach_m,
          place(relief.heights_m.data(), relief.heights_m.size()),
          place(compass_azimuths().data(), compass_azimuths().size()),
          place(runs.data(), runs.size()),
          sines};
}

/// How a ray crosses the pixels: one whole pixel a step along its main axis.
struct Ray {
  float metres;  ///< A step.
  float drift;   ///< Pixels along the other axis, a step.
  std::ptrdiff_t forward, sideways;
  int steps;
};

/// The steps until a coordinate that moves by `rate` comes within a pixel of `low` or `high`.
SUNMESH_INLINE float steps_within(int start, float rate, int low, int high) {
  const int room = (rate < 0 ? start - low : high - start) - 1;
  return static_cast<float>(room) / max(magnitude(rate), 1e-9F);
}

template <class Memory>
SUNMESH_INLINE Ray ray_of(const ReliefView<Memory>& relief, const PixelRun& run,
                          const Angle<float>& azimuth) {
  const float columns = azimuth.sine * run.east_columns + azimuth.cosine * run.north_columns;
  const float rows = azimuth.sine * run.east_rows + azimuth.cosine * run.north_rows;
  const float metres = 1 / max(magnitude(columns), magnitude(rows));
  const float room = min(steps_within(run.column, columns * metres, 0, relief.width - group_size),
                         steps_within(run.row, rows * metres, 0, relief.height - 1));
  const int steps = static_cast<int>(min(relief.reach_m / metres, room));
  const std::ptrdiff_t line = relief.width;
  if (magnitude(columns) > magnitude(rows)) {
    return {metres, rows * metres, columns < 0 ? -1 : 1, line, steps};
  }
  return {metres, columns * metres, rows < 0 ? -line : line, 1, steps};
}

/// Every pixel is looked at for 256 steps, every second for 256 more, and so on. Heights are linear
/// between pixels, the Earth is a sphere, light is not refracted, and no horizon is below the
/// level.
template <class Real, class Memory>
SUNMESH_INLINE void trace(const ReliefView<Memory>& relief, int run_index, int azimuth, int lane) {
  constexpr auto earth_diameter_m = static_cast<float>(2000 * earth_radius_km);
  const PixelRun& run = relief.runs[run_index];
  const Ray ray = ray_of(relief, run, relief.azimuths[azimuth]);
  const float* origin = relief.heights_m.data() +
                        static_cast<std::ptrdiff_t>(run.row) * relief.width + run.column + lane;
  const Real eye = load<Real>(run.eye_m + lane);
  const Real headroom = Real(relief.highest_m + 1) - eye;
  Real tangent(0.0F);
  for (int step = 1; step <= ray.steps; step += 1 + step / 256) {
    const float distance = static_cast<float>(step) * ray.metres;
    const Real over_distance(1 / distance);
    const Real dip(distance * (-1 / earth_diameter_m));
    if (!any(mul_add(headroom, over_distance, dip) > tangent)) break;
    const float aside = static_cast<float>(step) * ray.drift;
    const float whole = round_down(aside);
    const float* near = origin + step * ray.forward + static_cast<int>(whole) * ray.sideways;
    const Real first = load<Real>(near);
    const Real ground =
        mul_add(Real(aside - whole), load<Real>(near + ray.sideways) - first, first);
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

}  // namespace sunmesh::kernel
