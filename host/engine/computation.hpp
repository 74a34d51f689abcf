#pragma once

// The inside of the engine: places go to the back end as the kernels' cells, batch by batch.

#include <span>

#include "host/engine/cell_means.hpp"
#include "host/engine/collector.hpp"
#include "host/engine/engine.hpp"
#include "host/engine/plane_normals.hpp"
#include "host/engine/weather.hpp"
#include "host/stations/skies/sky_source.hpp"
#include "host/terrain/horizons.hpp"
#include "kernels/backend.hpp"

namespace sunmesh {

/// What an Engine sets up once.
struct EngineParts {
  const SkySource& skies;
  std::unique_ptr<kernel::Backend> backend;
  StationIndex stations;
  Interpolation rule;
  std::unique_ptr<Terrain> terrain;  ///< Null without shading.
  SkyModel sky;
  std::string why_no_gpu;
  bool slopes_reflect = false;
  std::unique_ptr<CellMeans> cell_means;  ///< Null where a cell is taken at its centre.
  const Correction* correction = nullptr;
  double sky_cache_bytes = 0;
  std::unique_ptr<Weather> weather;
};

/// One call of Engine::compute.
class Computation {
 public:
  Computation(const EngineParts& parts, std::span<const Place> places, const Request& request);

  Irradiance run() &&;

 private:
  /// What becomes of the terrain.
  enum class Land {
    surveyed,
    level,   ///< For the part of a cell that has no height.
    absent,  ///< For nodes of the sky, which are not blanked far from stations either.
  };

  Computation(const EngineParts& parts, std::span<const Place> places, const Request& request,
              const SkySource& skies, Land land);

  void run_by_pixels();
  void yield_by_samples();
  void find_distances();
  void add_level_parts();
  void survey(Chunk batch);
  bool find_nodes(Chunk batch);
  void run_batch(Chunk batch);
  std::vector<Chunk> chunks_of(Chunk batch, const kernel::Layout& layout) const;
  int passes() const;
  void run_pass(Chunk batch, const kernel::Layout& layout);
  void run_year_by_year(const std::vector<Chunk>& chunks, const kernel::Layout& layout);
  std::shared_ptr<const kernel::SkyTable> table_for(const kernel::Layout& layout, std::size_t index,
                                                    const std::vector<bool>& needed) const;
  kernel::WeighedAccumulator open(Chunk chunk, const kernel::Layout& layout);
  void prepare_yield(kernel::Cells& cells, Chunk chunk) const;
  void finish(Chunk chunk, const kernel::Layout& layout, kernel::Accumulator& accumulator);

  void set_gains(kernel::Cells& cells, Chunk chunk) const;
  void set_node_weights(kernel::Cells& cells, Chunk chunk) const;

  void collect(Chunk chunk, const std::vector<float>& rows);
  void report_progress(double places) const;

  const EngineParts& parts_;
  std::span<const Place> places_;
  const Request& request_;
  const SkySource& skies_;
  Land land_;
  Slots slots_;
  kernel::Layout layout_;
  PlaneNormals planes_;
  Collector collector_;
  Irradiance& result_ = collector_.result;
  std::vector<std::size_t> years_;  ///< Of the timeline: those that the slots touch.
  std::vector<std::shared_ptr<const kernel::SkyTable>> tables_;  ///< Null for a year not held.
  std::size_t first_surveyed_ = 0;
  std::vector<Surroundings> surroundings_;  ///< Of the batch.
  std::size_t first_weighed_ = 0;
  std::vector<Corners> corners_;    ///< Of the batch, with nodes numbered as the tables' rows.
  std::vector<bool> needed_nodes_;  ///< By the batch, where the years are not held.
};

}  // namespace sunmesh
