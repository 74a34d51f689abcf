#include "host/series/region_series.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "base/log.hpp"
#include "host/products/planning_products.hpp"
#include "host/series/capacity.hpp"
#include "host/stations/skies/sky_source.hpp"

namespace sunmesh {
namespace {

/// These bound the memory. They are fixed, so that the sums do not depend on the threads.
constexpr std::size_t cells_per_batch = 1 << 15;
constexpr std::size_t regions_per_batch = 32;

/// The row of an Irradiance that a column is taken from.
struct ResultRow {
  Surface surface;
  bool is_yield = false;

  std::span<const float> in(const Irradiance& irradiance, std::size_t slot) const {
    return is_yield ? irradiance.yield(surface.plane, slot) : surface.in(irradiance, slot);
  }
};

/// Cells that are computed together. One on a border comes once for each of its regions.
struct CellBatch {
  std::vector<Cell> cells;
  std::vector<double> weights;
  std::vector<std::uint32_t> owners;  ///< Indices into `regions`, rising.
  std::vector<std::size_t> regions;
};

/// Calls visit(cell, weight) for the mapped cells of a region that have any weight, block by block.
void for_each_cell(const RegionCells& region, const Area& area, const CellCapacities* capacities,
                   const std::function<void(Cell, double)>& visit) {
  std::map<std::pair<int, int>, std::vector<const RegionRun*>> by_block;
  for (const RegionRun& run : region.runs) {
    for (int column = run.column - run.column % block_side; column < run.column + run.cells;
         column += block_side) {
      by_block[{run.row - run.row % block_side, column}].push_back(&run);
    }
  }
  const auto corner_of = [](const Block& block) {
    return std::pair{block.corner().row, block.corner().column};
  };
  for (const auto& [corner, runs] : by_block) {
    const auto block = std::ranges::lower_bound(area.blocks, corner, {}, corner_of);
    if (block == area.blocks.end() || corner_of(*block) != corner) continue;
    std::array<std::array<double, block_side>, block_side> weights{};
    for (const RegionRun* run : runs) {
      const int first = run->column - corner.second;
      for (int i = std::max(first, 0); i < std::min(first + run->cells, block_side); ++i) {
        weights[run->row - corner.first][i] += capacities != nullptr ? run->share : run->km2;
      }
    }
    for (const Cell cell : block->cells()) {
      const double weight = weights[cell.row % block_side][cell.column % block_side] *
                            (capacities != nullptr ? capacities->at(cell) : 1);
      if (weight > 0) visit(cell, weight);
    }
  }
}

/// The weighted sums of the regions, batch by batch.
class Sums {
 public:
  Sums(const Session& session, const Area& area, std::span<const RegionCells> regions)
      : session_(session),
        area_(area),
        locate_(area.grid),
        timeline_(session.climate.skies->timeline()),
        yield_(session.engine.has_air_temperature()),
        cell_means_(session.config.terrain.shading &&
                    session.config.terrain.cell == TerrainCell::mean),
        series_{.step_s = timeline_.step_s,
                .utc_offset_s = session.climate.utc_offset_s,
                .weights = std::vector<double>(regions.size())} {
    for (const RegionCells& region : regions) series_.regions.push_back(region.name);
    for (UnixTime time = timeline_.period.start; time < timeline_.period.end;
         time += timeline_.step_s) {
      series_.step_starts.push_back(time);
    }
    const std::vector<float> zeros(series_.step_starts.size() * regions.size());
    for (const Surface& surface : all_surfaces(session.request.planes)) {
      sources_.push_back({surface});
      series_.columns.push_back({surface.name, surface.title("Irradiance"), false, zeros});
    }
    for (const Surface& surface : tilted_surfaces(session.request.planes)) {
      if (!yield_) break;
      sources_.push_back({surface, true});
      series_.columns.push_back(
          {yield_name(surface), surface.title("PV capacity factor"), true, zeros});
    }
    mapped_.resize(sources_.size() * regions.size());
  }

  bool has_yield() const { return yield_; }

  void add(const CellBatch& batch) {
    const std::vector<Place> places = session_.ground.at(locate_(batch.cells));
    std::vector<float> tilts(places.size());
    std::vector<double> weights = batch.weights;
    survey(batch, places, tilts, weights);
    std::vector<double> totals(batch.regions.size());
    for (std::size_t i = 0; i < places.size(); ++i) totals[batch.owners[i]] += weights[i];
    std::vector<RegionShare> shares(places.size());
    for (std::size_t i = 0; i < places.size(); ++i) {
      const double share = weights[i] > 0 ? weights[i] / totals[batch.owners[i]] : 0;
      shares[i] = {batch.owners[i], static_cast<float>(share)};
    }
    for (std::size_t i = 0; i < totals.size(); ++i) series_.weights[batch.regions[i]] += totals[i];

    Request request{.planes = session_.request.planes,
                    .fixed_tilt = [&](const Place& place) { return tilts[&place - places.data()]; },
                    .yield = yield_,
                    .shares = shares};
    for (const YearSteps& year : timeline_.years) {
      request.steps = {year.start, year.end()};
      add_steps(session_.engine.compute(places, request), first_step_of(year), batch.regions,
                totals);
    }
  }

  RegionSeries means() && {
    const std::size_t regions = series_.regions.size();
    for (std::size_t column = 0; column < sources_.size(); ++column) {
      std::vector<float>& values = series_.columns[column].values;
      for (std::size_t region = 0; cell_means_ && region < regions; ++region) {
        scale_to_map(column, region);
      }
      for (std::size_t i = 0; i < values.size(); ++i) {
        const double weight = series_.weights[i % regions];
        values[i] = weight > 0 ? static_cast<float>(values[i] / weight) : missing_value;
      }
    }
    return std::move(series_);
  }

 private:
  std::size_t first_step_of(const YearSteps& year) const {
    return (year.start - timeline_.period.start) / timeline_.step_s;
  }

  /// Takes from the map each cell's best tilt, and the weight of a cell that it leaves blank.
  void survey(const CellBatch& batch, std::span<const Place> places, std::vector<float>& tilts,
              std::vector<double>& weights) {
    Request request;
    if (cell_means_) {
      request = {.planes = session_.request.planes, .cells = &area_.grid.lattice, .yield = yield_};
    }
    const auto [distinct, index] = without_repeats(batch.cells, places, even_ground());
    const Irradiance map = session_.engine.compute(distinct, request);
    for (std::size_t i = 0; i < places.size(); ++i) {
      const float tilt = map.of(Quantity::best_tilt, map.slots())[index[i]];
      tilts[i] = is_missing(tilt) ? 0 : tilt;
      if (is_missing(tilt)) weights[i] = 0;
      for (std::size_t column = 0; cell_means_ && weights[i] > 0 && column < sources_.size();
           ++column) {
        ByMonth& sums = mapped_[batch.regions[batch.owners[i]] * sources_.size() + column];
        for (std::size_t month = 0; month < months_per_year; ++month) {
          sums[month] += weights[i] * sources_[column].in(map, month)[index[i]];
        }
      }
    }
  }

  /// Whether all cells have values, and the best tilt hardly changes from one to the next.
  bool even_ground() const {
    const Config& config = session_.config;
    return !config.terrain.shading && !config.model.albedo.raster &&
           !config.interpolation.max_distance_km && session_.climate.skies->nodes() == nullptr;
  }

  /// The places of the distinct cells, and where among them each of `cells` is. With `coarsely`,
  /// one stands for a square of 2 to 3 km: a tilt that is 0.3 degrees off loses under 0.002 %.
  static std::pair<std::vector<Place>, std::vector<std::size_t>> without_repeats(
      std::span<const Cell> cells, std::span<const Place> places, bool coarsely) {
    constexpr double squares_per_degree = 40;
    std::map<std::pair<double, double>, std::size_t> seen;
    std::vector<Place> distinct;
    std::vector<std::size_t> index(cells.size());
    for (std::size_t i = 0; i < cells.size(); ++i) {
      std::pair<double, double> key{cells[i].row, cells[i].column};
      if (coarsely) {
        key = {std::floor(places[i].location.latitude * squares_per_degree),
               std::floor(places[i].location.longitude * squares_per_degree)};
      }
      const auto [entry, is_new] = seen.try_emplace(key, seen.size());
      if (is_new) distinct.push_back(places[i]);
      index[i] = entry->second;
    }
    return {distinct, index};
  }

  void add_steps(const Irradiance& means, std::size_t first_step,
                 std::span<const std::size_t> regions, std::span<const double> totals) {
    for (std::size_t column = 0; column < sources_.size(); ++column) {
      for (std::size_t step = 0; step < means.slots(); ++step) {
        const std::span<const float> row = sources_[column].in(means, step);
        float* sums = &series_.columns[column].values[(first_step + step) * series_.regions.size()];
        for (std::size_t i = 0; i < regions.size(); ++i) {
          sums[regions[i]] += static_cast<float>(row[i] * totals[i]);
        }
      }
    }
  }

  /// The hours are those of the cells' centres, while the map has the mean of each cell's pixels.
  void scale_to_map(std::size_t column, std::size_t region) {
    const auto for_each_step = [&](const auto& visit) {
      for (const YearSteps& year : timeline_.years) {
        for (const MonthSteps& month : year.months) {
          for (int step = month.first_step; step < month.end_step; ++step) {
            visit(month.month,
                  series_.columns[column]
                      .values[(first_step_of(year) + step) * series_.regions.size() + region]);
          }
        }
      }
    };
    ByMonth sums{};
    ByMonth steps{};
    for_each_step([&](int month, float value) {
      sums[month] += value;
      ++steps[month];
    });
    const ByMonth& wanted = mapped_[region * sources_.size() + column];
    for_each_step([&](int month, float& value) {
      if (sums[month] > 0) value *= static_cast<float>(wanted[month] * steps[month] / sums[month]);
    });
  }

  using ByMonth = std::array<double, months_per_year>;

  const Session& session_;
  const Area& area_;
  Locator locate_;
  const Timeline& timeline_;
  bool yield_;
  bool cell_means_;
  std::vector<ResultRow> sources_;
  std::vector<ByMonth> mapped_;  ///< By region, then column: the map's weighted sums.
  RegionSeries series_;
};

/// Shorter steps become hours, those of the clock if they fit. The first and last may be partial.
void merge_into_hours(RegionSeries& series) {
  if (series.step_s >= seconds_per_hour) return;
  const std::size_t each = seconds_per_hour / series.step_s;
  const UnixTime start = series.step_starts.front();
  const UnixTime past_hour =
      ((start + series.utc_offset_s) % seconds_per_hour + seconds_per_hour) % seconds_per_hour;
  const std::size_t lacking = past_hour % series.step_s == 0 ? past_hour / series.step_s : 0;
  const std::size_t steps = series.step_starts.size();
  const std::size_t regions = series.regions.size();
  series.step_starts.resize((lacking + steps + each - 1) / each);
  for (std::size_t hour = 0; hour < series.step_starts.size(); ++hour) {
    const std::size_t first = std::max(hour * each, lacking) - lacking;
    const std::size_t end = std::min((hour + 1) * each - lacking, steps);
    series.step_starts[hour] =
        start +
        (static_cast<UnixTime>(hour * each) - static_cast<UnixTime>(lacking)) * series.step_s;
    for (SeriesColumn& column : series.columns) {
      for (std::size_t region = 0; region < regions; ++region) {
        double sum = 0;
        for (std::size_t step = first; step < end; ++step) {
          sum += column.values[step * regions + region];
        }
        store(&column.values[hour * regions + region], sum / static_cast<double>(end - first));
      }
    }
  }
  for (SeriesColumn& column : series.columns) {
    column.values.resize(series.step_starts.size() * regions);
  }
  series.step_s = seconds_per_hour;
}

void report_empty_regions(const RegionSeries& series, const Config& config) {
  constexpr std::size_t most_named = 5;
  std::vector<std::string> empty;
  for (std::size_t region = 0; region < series.regions.size(); ++region) {
    if (series.weights[region] == 0) empty.push_back(series.regions[region]);
  }
  const char* what = config.series.weights ? "a mapped cell with capacity" : "a mapped cell";
  if (empty.size() == series.regions.size()) {
    throw InputError({config.series.regions.value_or("").string()},
                     fmt::format("no region has {}", what));
  }
  if (empty.empty()) return;
  warn(fmt::format("{} regions lack {}, so their series are empty: {}{}", empty.size(), what,
                   fmt::join(std::span(empty).first(std::min(empty.size(), most_named)), ", "),
                   empty.size() > most_named ? ", ..." : ""));
}

}  // namespace

RegionSeries region_series(const Session& session, const Area& area,
                           std::span<const RegionCells> regions,
                           const std::function<void(double)>& progress) {
  std::optional<CellCapacities> capacities;
  if (session.config.series.weights)
    capacities.emplace(*session.config.series.weights.open(), area);
  const CellCapacities* by_capacity = capacities ? &*capacities : nullptr;
  Sums sums(session, area, regions);
  if (!sums.has_yield()) {
    warn("there is no PV capacity factor without the air's temperature; give pv.air_temperature");
  }
  if (!session.climate.hourly) {
    warn("the records are monthly means, so every day of a month has the same mean sky");
  }
  double all_cells = 0;
  for (const RegionCells& region : regions) {
    for_each_cell(region, area, by_capacity, [&](Cell, double) { ++all_cells; });
  }
  CellBatch batch;
  const auto flush = [&] {
    if (batch.cells.empty()) return;
    sums.add(batch);
    if (progress) progress(static_cast<double>(batch.cells.size()) / all_cells);
    batch = {};
  };
  for (std::size_t region = 0; region < regions.size(); ++region) {
    if (batch.regions.size() == regions_per_batch) flush();
    for_each_cell(regions[region], area, by_capacity, [&](Cell cell, double weight) {
      if (batch.cells.size() == cells_per_batch) flush();
      if (batch.regions.empty() || batch.regions.back() != region) batch.regions.push_back(region);
      batch.cells.push_back(cell);
      batch.weights.push_back(weight);
      batch.owners.push_back(static_cast<std::uint32_t>(batch.regions.size() - 1));
    });
  }
  flush();
  RegionSeries series = std::move(sums).means();
  report_empty_regions(series, session.config);
  merge_into_hours(series);
  return series;
}

}  // namespace sunmesh
