#include "host/engine/cell_means.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <utility>

#include "base/parallel.hpp"
#include "base/transformed.hpp"
#include "host/engine/sky_nodes.hpp"
#include "host/terrain/cell_pixels.hpp"

namespace sunmesh {
namespace {

using kernel::group_size;

/// With larger pixels, a square of nodes holds too few to repay its sums.
constexpr double largest_pixel_m = 300;

/// Sums are whole numbers of this many parts, so that their order changes no bit. 2^28 pixels of
/// 1,400 W/m2 fit.
constexpr double parts_per_unit = 1 << 24;

std::int64_t in_parts(double value) {
  return static_cast<std::int64_t>(parts_per_unit * value);
}

/// In four chains, which a compiler can put side by side.
double weighted_sum(const std::array<float, group_size>& weights, const float* values) {
  std::array<float, 4> sums{};
  for (int lane = 0; lane < group_size; lane += 4) {
    for (int chain = 0; chain < 4; ++chain)
      sums[chain] += weights[lane + chain] * values[lane + chain];
  }
  return double{sums[0]} + sums[1] + sums[2] + sums[3];
}

/// Where the pixels of a run lie. Lanes past the DEM's edge repeat the last.
std::array<Location, group_size> lanes_between(const std::array<Location, 2>& ends, int length) {
  const double steps = std::max(length - 1, 1);
  const double north = (ends[1].latitude - ends[0].latitude) / steps;
  const double east = std::remainder(ends[1].longitude - ends[0].longitude, 360) / steps;
  std::array<Location, group_size> lanes;
  for (int lane = 0; lane < group_size; ++lane) {
    const int pixel = std::min(lane, length - 1);
    lanes[lane] = {ends[0].latitude + pixel * north, ends[0].longitude + pixel * east};
  }
  return lanes;
}

/// Turns the first lane's frame on to the others. Their angles from it are so small that
/// sin x = x - x^3 / 6 and cos x = 1 - x^2 / 2 serve.
Frame<double> frame_near(const Frame<double>& first, Location from, Location to) {
  const auto by = [](double angle_degrees) {
    const double x = radians(angle_degrees);
    return Angle<double>{1 - x * x / 2, x - x * x * x / 6};
  };
  const Angle<double> north = turned(Angle<double>{first.cos_latitude, first.sin_latitude},
                                     by(to.latitude - from.latitude));
  const Angle<double> east = turned(Angle<double>{first.cos_longitude, first.sin_longitude},
                                    by(to.longitude - from.longitude));
  return {north.sine, north.cosine, east.sine, east.cosine};
}

}  // namespace

/// One call of over().
class CellMeans::Pass {
 public:
  Pass(const CellMeans& owner, const Lattice& lattice, std::span<const Location> centres,
       const Task& task)
      : owner_(owner),
        task_(task),
        cells_(owner.dem_, lattice, centres, owner.skylines_.tile_pixels()),
        rows_(task.layout.result_rows()),
        means_{std::vector<float>(rows_ * centres.size()), std::vector<float>(centres.size())},
        sums_(cells_.coarse() ? means_.rows.size() : 0),
        with_height_(centres.size()),
        all_(centres.size()) {}

  Means run() && {
    std::size_t untouched = all_.size();
    for (const CellPixels::Tile& tile : cells_.tiles()) {
      add_tile(tile);
      untouched -= tile.new_cells;
    }
    task_.progress(static_cast<double>(untouched));
    parallel_for(all_.size(), [&](std::size_t cell) { finish(cell); });
    return std::move(means_);
  }

 private:
  /// A tile's runs that have any height in any cell, and what they need.
  struct Work {
    TilePixels pixels;
    kernel::Relief relief;
    std::vector<int> lengths;
    SkyNodes nodes;
    std::shared_ptr<const kernel::SkyTable> skies;
  };

  void add_tile(const CellPixels::Tile& tile) {
    Work work = work_in(tile);
    const std::size_t runs = work.pixels.runs.size();
    if (runs == 0) {
      task_.progress(static_cast<double>(tile.new_cells));
      return;
    }
    owner_.skylines_.attach(tile.corner, work.relief, task_.backend);
    std::vector<Place> nodes = owner_.ground_.at(work.nodes.locations());
    for (Place& node : nodes) node.albedo = missing_value;
    work.skies = owner_.positions_->mean_days(nodes, task_.light_at(*owner_.positions_, nodes),
                                              owner_.skylines_.middle_of(tile.corner));

    const auto per_accumulator =
        static_cast<std::size_t>(task_.backend.accumulator_cells(task_.layout));
    parallel_parts(runs, task_.backend.trace_runs(), [&](std::size_t first, std::size_t end) {
      const std::size_t count = end - first;
      constexpr std::size_t per_run = std::size_t{horizon_azimuths} * group_size;
      const auto sines = std::make_unique_for_overwrite<float[]>(count * per_run);
      task_.backend.trace(work.relief, std::span(work.pixels.runs).subspan(first, count),
                          sines.get());
      for (std::size_t done = 0; done < count; done += per_accumulator / group_size) {
        add_runs(work, first + done, std::min(per_accumulator / group_size, count - done),
                 &sines[done * per_run]);
      }
      task_.progress(static_cast<double>(tile.new_cells * count) / static_cast<double>(runs));
    });
  }

  Work work_in(const CellPixels::Tile& tile) {
    TilePixels all = cells_.in(tile);
    owner_.dem_.warn_of_edge(all.runs);
    const std::vector<int> lengths =
        transformed(all.runs, [&](const auto& run) { return owner_.dem_.length_of(run); });
    Work work{.relief = read_relief(owner_.dem_, all.runs, owner_.skylines_.near_steps())};
    for (std::size_t run = 0; run < all.runs.size(); ++run) {
      std::vector<PixelShare>& shares = all.shares[run];
      for (const PixelShare& share : shares) all_[share.cell] += in_parts(share.weight);
      std::erase_if(shares, [&](auto share) { return !has_height(all.runs[run], share.lane); });
      if (shares.empty()) continue;
      for (const PixelShare& share : shares) with_height_[share.cell] += in_parts(share.weight);
      for (const Location lane : lanes_between(all.ends[run], lengths[run])) {
        work.nodes.add_around(lane);
      }
      work.pixels.runs.push_back(all.runs[run]);
      work.pixels.ends.push_back(all.ends[run]);
      work.pixels.shares.push_back(std::move(shares));
      work.lengths.push_back(lengths[run]);
    }
    work.nodes.finish();
    return work;
  }

  void add_runs(const Work& work, std::size_t first, std::size_t count, const float* sines) {
    kernel::Cells pixels(task_.layout, task_.scales, static_cast<int>(count));
    for (int group = 0; group < static_cast<int>(count); ++group) {
      pixels.set_horizons(group * group_size, sines + group * horizon_azimuths * group_size);
      place_run(work, first + group, pixels, group * group_size);
    }
    const auto accumulator = task_.backend.open(std::move(pixels));
    accumulator->add(work.skies);
    const std::vector<float> results = accumulator->results();
    for (std::size_t group = 0; group < count; ++group) {
      const std::vector<PixelShare>& shares = work.pixels.shares[first + group];
      if (cells_.coarse()) {
        add_to_cells(shares, &results[group * group_size], count * group_size);
      } else {
        copy_to_cells(shares, &results[group * group_size], count * group_size);
      }
    }
  }

  void place_run(const Work& work, std::size_t run, kernel::Cells& pixels, int first) const {
    const auto lanes = lanes_between(work.pixels.ends[run], work.lengths[run]);
    const Frame<double> frame = frame_at(lanes[0].latitude, lanes[0].longitude);
    const std::vector<Place> grounds =
        owner_.albedo_by_pixel_ ? owner_.ground_.at(lanes) : std::vector<Place>();
    const auto normals = ground_normals(owner_.dem_, work.relief, work.pixels.runs[run]);
    for (int lane = 0; lane < group_size; ++lane) {
      pixels.set_place(first + lane, frame_near(frame, lanes[0], lanes[lane]));
      if (!grounds.empty() && !is_missing(grounds[lane].albedo)) {
        pixels.at(first + lane, kernel::CellField::albedo) = grounds[lane].albedo;
      }
      task_.planes.set(pixels, first + lane, {lanes[lane]}, normals[lane]);
    }
    pixels.append_weights(work.nodes.weights_of(lanes));
  }

  /// Where each cell lies in one pixel. `results` are a run's, in rows `width` apart.
  void copy_to_cells(std::span<const PixelShare> shares, const float* results, std::size_t width) {
    for (std::size_t row = 0; row < rows_; ++row) {
      float* cells = &means_.rows[row * all_.size()];
      for (const PixelShare& share : shares) cells[share.cell] = results[row * width + share.lane];
    }
  }

  /// The same where a cell has many pixels.
  void add_to_cells(std::span<const PixelShare> shares, const float* results, std::size_t width) {
    for (auto share = shares.begin(); share != shares.end();) {
      const std::size_t cell = share->cell;
      std::array<float, group_size> weights{};
      for (; share != shares.end() && share->cell == cell; ++share)
        weights[share->lane] = share->weight;
      for (std::size_t row = 0; row < rows_; ++row) {
        std::atomic_ref(sums_[cell * rows_ + row]) +=
            in_parts(weighted_sum(weights, results + row * width));
      }
    }
  }

  void finish(std::size_t cell) {
    if (with_height_[cell] == 0) return;
    const auto weight = static_cast<double>(with_height_[cell]);
    const double cut = cells_.area_if_cut(cell);
    const double whole = cut > 0 ? cut * parts_per_unit : static_cast<double>(all_[cell]);
    means_.cover[cell] = static_cast<float>(std::min(weight / whole, 1.0));
    for (std::size_t row = 0; cells_.coarse() && row < rows_; ++row) {
      means_.rows[row * all_.size() + cell] =
          static_cast<float>(static_cast<double>(sums_[cell * rows_ + row]) / weight);
    }
  }

  const CellMeans& owner_;
  const Task& task_;
  CellPixels cells_;
  std::size_t rows_;
  Means means_;
  std::vector<std::int64_t> sums_;               ///< By cell, then row.
  std::vector<std::int64_t> with_height_, all_;  ///< The weights of each cell's pixels.
};

CellMeans::CellMeans(const Config& config, const Dem& dem, const SkySource& skies,
                     std::size_t stations)
    : dem_(dem),
      skies_(skies),
      stations_(stations),
      ground_(config),
      albedo_by_pixel_(config.model.albedo.raster),
      skylines_(dem) {}

bool CellMeans::suits(const Lattice& lattice) const {
  return dem_.pixel_m <= largest_pixel_m || has_coarser_cells(lattice, dem_);
}

/// Each call sums the sky at its own nodes, so small ones are dear. But nothing is stored before a
/// call ends, so it should not take much more than a minute.
std::size_t CellMeans::batch_cells(const Lattice& lattice) const {
  constexpr double pixels_per_thread = 8e6;
  return static_cast<std::size_t>(pixels_per_thread * thread_count() *
                                  std::fmin(cells_per_pixel(lattice, dem_), 1));
}

std::vector<Place> CellMeans::samples(const Lattice& lattice, std::span<const Place> cells) const {
  if (!has_coarser_cells(lattice, dem_)) return {cells.begin(), cells.end()};
  std::vector<Point> points;
  for (const auto [x, y] : Transform(Crs::wgs84(), lattice.crs).points_of(locations_of(cells))) {
    for (const int row : {-1, 0, 1}) {
      for (const int column : {-1, 0, 1}) {
        points.push_back({x + column * lattice.x.step() / 3, y + row * lattice.y.step() / 3});
      }
    }
  }
  return ground_.at(Transform(lattice.crs, Crs::wgs84()).locations_of(std::move(points)));
}

CellMeans::Means CellMeans::over(const Lattice& lattice, std::span<const Location> centres,
                                 const Task& task) const {
  std::call_once(positions_made_, [&] { positions_.emplace(skies_, stations_); });
  return Pass(*this, lattice, centres, task).run();
}

}  // namespace sunmesh
