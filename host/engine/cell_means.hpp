#pragma once

// A shaded map from every pixel of the DEM: horizons by a sweep (Skylines), the sky by the sun's
// position (SunPositions), and each cell the mean of its pixels (CellPixels).

#include <functional>
#include <mutex>
#include <optional>

#include "host/engine/places.hpp"
#include "host/engine/plane_normals.hpp"
#include "host/engine/sun_positions.hpp"
#include "host/terrain/skylines.hpp"

namespace sunmesh {

/// Safe from any thread.
class CellMeans {
 public:
  /// What to compute at each pixel.
  struct Task {
    const kernel::Backend& backend;
    kernel::Layout layout;
    const std::vector<kernel::SlotScale>& scales;
    /// Computes SunPositions::node_request() under those skies.
    std::function<Irradiance(const SunPositions&, std::span<const Place>)> light_at;
    const PlaneNormals& planes;
    std::function<void(double)> progress;  ///< As in a Request.
  };

  struct Means {
    /// As a back end gives them, a value for each cell: the mean of its pixels with a height.
    std::vector<float> rows;
    std::vector<float> cover;  ///< The share of each cell that has a height.
  };

  /// The references must outlive it.
  CellMeans(const Config& config, const Dem& dem, const SkySource& skies, std::size_t stations);

  /// False where neither a cell nor a node has many pixels, so that a cell is better taken as one
  /// point through every hour.
  bool suits(const Lattice& lattice) const;
  /// How many cells a call of over() should have at most.
  std::size_t batch_cells(const Lattice& lattice) const;
  /// `centres` are those of cells of `lattice`.
  Means over(const Lattice& lattice, std::span<const Location> centres, const Task& task) const;

  /// Points that stand for each of `cells` in turn, for what must be followed hour by hour: nine
  /// where a cell has many pixels, else its centre.
  std::vector<Place> samples(const Lattice& lattice, std::span<const Place> cells) const;

 private:
  class Pass;

  const Dem& dem_;
  const SkySource& skies_;
  std::size_t stations_;
  Ground ground_;
  bool albedo_by_pixel_;
  Skylines skylines_;
  mutable std::once_flag positions_made_;
  mutable std::optional<SunPositions> positions_;
};

}  // namespace sunmesh
