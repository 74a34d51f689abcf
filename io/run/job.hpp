#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "host/engine/places.hpp"
#include "host/products/product.hpp"
#include "io/geo/grid_settings.hpp"

namespace sunmesh {

extern const Key output_directory_key;

/// Cells further than this from any station are counted in a warning.
inline constexpr float far_from_stations_km = 100;

/// A run with all its input read and checked, and nothing written yet.
struct Job {
  /// Throws an InputError for anything that would keep it from making maps.
  Job(const Settings& run_settings, const std::vector<int>& gpus);
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;

  const Settings& settings;
  Ground ground;
  Climate climate;
  std::optional<Area> area;
  std::optional<Locator> locate;
  std::optional<Engine> engine;
  Request request;
  std::optional<RunContext> context;
  Products products;
  std::vector<MapSpec> maps;  ///< Of all products, in order.
  double read_s = 0;
  double prepare_s = 0;

  /// How many each map has.
  std::vector<std::size_t> bands() const;
};

}  // namespace sunmesh
