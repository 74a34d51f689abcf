#include "host/products/map_set.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "base/parallel.hpp"
#include "base/transformed.hpp"
#include "host/terrain/cover.hpp"

namespace sunmesh {
namespace {

/// With no station nearer than this to any cell, the grid or the stations are surely misplaced.
constexpr double nowhere_near_km = 500;

struct Approach {
  Location cell;
  Neighbour station{.distance_km = std::numeric_limits<double>::infinity()};
};

/// The first cell found within `limit_km` of a station, or else one of the nearest.
Approach closest_approach(const MapSet& maps, const StationIndex& index, double limit_km) {
  Approach best;
  const auto try_cell = [&](Location cell) {
    const Neighbour nearest = index.nearest(cell, 1).at(0);
    if (nearest.distance_km < best.station.distance_km) best = {cell, nearest};
    return nearest.distance_km;
  };
  for (const Block& block : maps.area.blocks) {
    const std::vector<Cell> cells = block.cells();
    const auto [left, right] = std::ranges::minmax(cells, {}, &Cell::column);
    const auto [top, bottom] = std::ranges::minmax(cells, {}, &Cell::row);
    const std::vector<Location> ends = maps.locate(std::array{left, right, top, bottom});
    const double across_km = distance_km(ends[0], ends[1]) + distance_km(ends[2], ends[3]);
    if (try_cell(ends[0]) - 2 * across_km > limit_km) continue;
    for (const Location cell : maps.locate(cells)) {
      if (try_cell(cell) <= limit_km) return best;
    }
  }
  return best;
}

void refuse_distant_stations(const MapSet& maps) {
  const std::vector<StationClimate>& stations = maps.session.climate.network.stations;
  const double reach_km = maps.session.rule.max_distance_km;
  if (maps.session.climate.background && !std::isfinite(reach_km)) return;
  const double limit_km = std::isfinite(reach_km) ? reach_km : nowhere_near_km;
  const auto [cell, nearest] =
      closest_approach(maps, StationIndex(locations_of(stations)), limit_km);
  if (nearest.distance_km <= limit_km) return;
  const StationClimate& station = stations.at(nearest.station);
  const auto record = std::ranges::find(maps.session.climate.records, station.id, &Station::id);
  throw InputError(
      record != maps.session.climate.records.end() ? record->origin : Origin{},
      fmt::format(
          "no station lies within {:g} km of the grid: {}, at latitude {:g}, longitude {:g}, "
          "is {:.0f} km from the cell at latitude {:.3f}, longitude {:.3f}. Are latitude and "
          "longitude swapped? If the distance is meant, raise interpolation.max_distance_km",
          limit_km, station.id, station.location.latitude, station.location.longitude,
          nearest.distance_km, cell.latitude, cell.longitude));
}

bool is_wanted(const MapSpec& map, const Config& config) {
  return config.output.monthly || !map.name.ends_with("_monthly");
}

}  // namespace

std::size_t count_far_cells(std::span<const float> station_distances_km) {
  return std::ranges::count_if(station_distances_km,
                               [](float km) { return km > far_from_stations_km; });
}

MapSet::MapSet(const Session& from, Area over)
    : session(from), area(std::move(over)), locate(area.grid) {
  refuse_distant_stations(*this);
  session.ground.warn_if_elsewhere(locate, area.blocks);
  warn_of_cover(session.config, area);
  if (session.config.terrain.horizon) note("terrain.horizon has no effect: it is for `site`");
  // Stored blocks have the maps in this order.
  for (const auto add : {add_irradiation_products, add_procedure_products, add_uncertainty_products,
                         add_terrain_products, add_analysis_products, add_anomaly_products,
                         add_variability_products}) {
    add(session, area, products_);
  }
  for (const auto& product : products_) {
    for (MapSpec& map : product->maps()) {
      if (!is_wanted(map, session.config)) continue;
      if (std::ranges::count(specs_, map.name, &MapSpec::name) > 0) {
        throw InputError(fmt::format("two maps would be called {}.tif; rename a plane", map.name));
      }
      for (const auto& other : products_) other->annotate(map);
      specs_.push_back(std::move(map));
    }
  }
}

std::vector<std::size_t> MapSet::band_counts() const {
  return transformed(specs_, [](const MapSpec& map) { return map.bands.size(); });
}

std::vector<std::span<const Block>> MapSet::batches(std::span<const Block> blocks) const {
  return batches_of(blocks, session.engine.batch_places(&area.grid.lattice));
}

Request MapSet::request(std::function<void(double)> progress) const {
  Request asked = session.request;
  asked.progress = std::move(progress);
  asked.cells = &area.grid.lattice;
  asked.by_slot = session.config.output.monthly || asked.yield ||
                  std::ranges::any_of(products_, &Product::reads_months);
  return asked;
}

void MapSet::fill(const Batch& batch, Bands bands) const {
  for (const auto& product : products_) {
    std::vector<std::span<float>> own;
    std::vector<std::unique_ptr<float[]>> unwanted;
    for (const MapSpec& map : product->maps()) {
      for (std::size_t band = 0; band < map.bands.size(); ++band) {
        if (is_wanted(map, session.config)) {
          own.push_back(bands.front());
          bands = bands.subspan(1);
        } else if (!product->reads_months()) {
          own.emplace_back();
        } else {
          unwanted.push_back(std::make_unique_for_overwrite<float[]>(batch.places.size()));
          own.emplace_back(unwanted.back().get(), batch.places.size());
        }
      }
    }
    product->fill(batch, own);
  }
}

void MapSet::report(nlohmann::json& run) const {
  for (const auto& product : products_) product->report(run);
}

CellValues MapSet::by_cell(const std::function<void(double)>& progress) const {
  const std::size_t columns = area.grid.columns();
  const std::size_t cells = count_cells(area.blocks);
  const std::vector<std::size_t> counts = band_counts();
  std::vector<std::span<float>> bands(std::reduce(counts.begin(), counts.end()));
  CellValues all{.values = std::vector<float>(bands.size() * cells)};
  all.pixels.reserve(cells);
  const Request asked = request(progress);
  for (const std::span<const Block> batch : batches(area.blocks)) {
    const std::vector<Place> places = session.ground.at(locate, batch);
    for (std::size_t band = 0; band < bands.size(); ++band) {
      bands[band] = std::span(all.values).subspan(band * cells + all.pixels.size(), places.size());
    }
    const Irradiance irradiance = session.engine.compute(places, asked);
    fill({places, irradiance}, bands);
    all.far_cells += count_far_cells(irradiance.station_distance_km);
    for (const Block& block : batch) {
      for (const Cell cell : block.cells()) all.pixels.push_back(cell.row * columns + cell.column);
    }
  }
  return all;
}

std::vector<Map> MapSet::in_memory(const std::function<void(double)>& progress) const {
  const CellValues cells = by_cell(progress);
  const std::size_t size = area.grid.window.size();
  auto value = cells.values.begin();
  std::vector<Map> maps;
  for (const MapSpec& spec : specs_) {
    Map& map =
        maps.emplace_back(Map{spec, std::vector<float>(size * spec.bands.size(), missing_value)});
    for (std::size_t first = 0; first < map.pixels.size(); first += size) {
      for (const std::size_t pixel : cells.pixels) map.pixels[first + pixel] = *value++;
    }
  }
  return maps;
}

}  // namespace sunmesh
