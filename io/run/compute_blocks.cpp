#include "io/run/compute_blocks.hpp"

#include <algorithm>
#include <future>
#include <numeric>
#include <utility>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "io/run/progress.hpp"

namespace sunmesh {
namespace {

/// Every band of every map for the cells of a batch. The memory serves batch after batch.
class BatchBands {
 public:
  explicit BatchBands(const Job& job) : maps_(*job.maps), per_map_(maps_.band_counts()) {
    bands_.resize(std::accumulate(per_map_.begin(), per_map_.end(), std::size_t{0}));
  }

  void fill(const Batch& batch) {
    const std::size_t cells = batch.places.size();
    if (cells > capacity_) {
      capacity_ = cells + block_side * block_side;
      values_.reset();
      values_ = std::make_unique_for_overwrite<float[]>(capacity_ * bands_.size());
    }
    for (std::size_t band = 0; band < bands_.size(); ++band) {
      bands_[band] = {&values_[band * capacity_], cells};
    }
    maps_.fill(batch, bands_);
  }

  /// Stores the block that begins at cell `first` of the batch.
  void store(const Block& block, std::size_t first, BlockNotes notes, PartWriter& part) const {
    const std::vector<std::uint16_t> order = block.reading_order();
    const std::size_t size = block.size() * bands_.size();
    const auto stored = std::make_unique_for_overwrite<float[]>(size);
    std::size_t first_band = 0;
    for (const std::size_t count : per_map_) {
      const float* from = &bands_[first_band][first];
      float* map = &stored[first_band * block.size()];
      for (std::size_t cell = 0; cell < order.size(); ++cell) {
        float* to = map + order[cell] * count;
        for (std::size_t band = 0; band < count; ++band) to[band] = from[band * capacity_ + cell];
      }
      first_band += count;
    }
    part.append(block, notes, {stored.get(), size});
  }

 private:
  const MapSet& maps_;
  std::vector<std::size_t> per_map_;

  std::size_t capacity_ = 0;  ///< In cells.
  std::unique_ptr<float[]> values_;
  std::vector<std::span<float>> bands_;
};

std::vector<BlockNotes> notes_on(std::span<const Block> batch, const Irradiance& irradiance,
                                 double compute_s) {
  std::vector<BlockNotes> notes;
  std::span<const float> distances_km = irradiance.station_distance_km;
  for (const Block& block : batch) {
    const std::size_t far = count_far_cells(distances_km.first(block.size()));
    notes.push_back({static_cast<std::uint32_t>(far), static_cast<float>(compute_s)});
    distances_km = distances_km.subspan(block.size());
  }
  return notes;
}

/// Stores a batch while the next is computed, so that neither cores nor GPUs wait for the disk.
class BackgroundStore {
 public:
  BackgroundStore(const BatchBands& bands, PartWriter& part) : bands_(bands), part_(part) {}

  /// The bands must stay as they are until wait() returns.
  void start(std::span<const Block> batch, const std::vector<BlockNotes>& notes) {
    constexpr std::size_t threads_per_writer = 8;
    const std::size_t count = 1 + thread_count() / threads_per_writer;
    for (std::size_t writer = 0; writer < count; ++writer) {
      writers_.push_back(std::async(std::launch::async, [=, this] {
        const std::vector<std::size_t> starts = first_cells(batch);
        for (std::size_t block = writer; block < batch.size(); block += count) {
          bands_.store(batch[block], starts[block], notes[block], part_);
        }
      }));
    }
    if (thread_count() == 1) wait();
  }

  void wait() {
    for (std::future<void>& writer : std::exchange(writers_, {})) writer.get();
  }

 private:
  const BatchBands& bands_;
  PartWriter& part_;
  std::vector<std::future<void>> writers_;
};

}  // namespace

double compute_blocks(const Job& job, std::span<const Block> blocks, PartWriter& part,
                      bool show_progress) {
  Progress progress("computing", static_cast<double>(count_cells(blocks)), show_progress);
  const Request request = job.maps->request([&](double places) { progress.advance(places); });
  BatchBands bands(job);
  BackgroundStore store(bands, part);
  Stopwatch watch;
  double compute_s = 0;
  double store_s = 0;
  const std::size_t early_warnings = warnings().size();
  std::size_t kept_warnings = early_warnings;
  for (const std::span<const Block> batch : job.maps->batches(blocks)) {
    const std::vector<Place> places = job.session->ground.at(job.maps->locate, batch);
    const Irradiance irradiance = job.session->engine.compute(places, request);
    compute_s += watch.lap();
    store.wait();
    store_s += watch.lap();
    bands.fill({places, irradiance});
    compute_s += watch.lap();

    if (const std::vector<std::string> all = warnings(); all.size() > kept_warnings) {
      part.keep_warnings(std::span(all).subspan(early_warnings));
      kept_warnings = all.size();
    }
    store.start(batch, notes_on(batch, irradiance, compute_s));
    store_s += watch.lap();
  }
  store.wait();
  return store_s + watch.lap();
}

}  // namespace sunmesh
