#pragma once

// All the maps that a Config asks for over an area, computed for any batch of its cells.

#include "host/products/product.hpp"

namespace sunmesh {

/// Cells further than this from any station are counted in a warning.
inline constexpr float far_from_stations_km = 100;

std::size_t count_far_cells(std::span<const float> station_distances_km);

/// A whole map in memory.
struct Map {
  MapSpec spec;
  std::vector<float> pixels;  ///< By band, row from the north, and column; NaN is nodata.
};

/// Every map in memory, without the pixels that are not computed.
struct CellValues {
  std::vector<std::size_t> pixels;  ///< Of each cell: its row * columns + its column.
  std::vector<float> values;        ///< By band of MapSet::specs(), then cell; NaN is nodata.
  std::size_t far_cells = 0;        ///< See far_from_stations_km.
};

class MapSet {
 public:
  /// `from` must outlive it. Throws an InputError for anything that would keep it from making maps.
  MapSet(const Session& from, Area over);

  const std::vector<MapSpec>& specs() const { return specs_; }
  /// How many each map has.
  std::vector<std::size_t> band_counts() const;

  /// `blocks` in runs that keep the back end busy.
  std::vector<std::span<const Block>> batches(std::span<const Block> blocks) const;
  /// What to ask of the engine for a batch.
  Request request(std::function<void(double)> progress) const;
  /// `bands` holds every band of specs() in order, each with a value per place.
  void fill(const Batch& batch, Bands bands) const;
  /// Adds what the products have found to run.json.
  void report(nlohmann::json& run) const;

  /// `progress` is as in a Request.
  CellValues by_cell(const std::function<void(double)>& progress = {}) const;
  std::vector<Map> in_memory(const std::function<void(double)>& progress = {}) const;

  const Session& session;
  const Area area;
  const Locator locate;

 private:
  Products products_;
  std::vector<MapSpec> specs_;
};

}  // namespace sunmesh
