#pragma once

// From a DEM to what the horizon kernel takes.

#include <optional>
#include <span>

#include "host/field.hpp"
#include "kernels/trace.hpp"

namespace sunmesh {

struct Dem {
  explicit Dem(std::shared_ptr<const Field> heights);

  /// As PixelFrame::pixel_of.
  std::vector<Point> pixels_of(std::span<const Location> places) const;
  /// Sets which way true east and north lie at each run, and how long a metre is.
  void orient(std::span<kernel::PixelRun> runs) const;

  std::shared_ptr<const Field> raster;  ///< In metres.
  Transform from_degrees;
  Transform to_degrees;
  double reach_m = 0;
  std::optional<double> sea_level_m;  ///< Lower heights are raised to it.
};

/// Reads all that `runs` can see. Their columns and rows then count within that window, and they
/// have their heights.
kernel::Relief read_relief(const Dem& dem, std::span<kernel::PixelRun> runs);

/// Whether a pixel of a run has a height, of its own or from those around it.
bool has_height(const kernel::PixelRun& run, int lane);

/// The normal of the slope at a pixel, by Horn's (1981) weights over the pixels that have a height.
Direction<double> ground_normal(const kernel::Relief& relief, const kernel::PixelRun& run,
                                int lane);

}  // namespace sunmesh
