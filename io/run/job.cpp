#include "io/run/job.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <future>
#include <set>

#include "base/parallel.hpp"
#include "host/engine/backends.hpp"
#include "host/products/output_unit.hpp"
#include "host/products/procedure_request.hpp"
#include "host/stations/interpolation_settings.hpp"
#include "io/geo/tiff_directory.hpp"
#include "io/run/progress.hpp"

namespace sunmesh {

const Key output_directory_key{"output.directory"};

namespace {

/// With no station nearer than this to any cell, the grid or the stations are surely misplaced.
constexpr double nowhere_near_km = 500;

template <class Work>
auto in_background(Work work) {
  return std::async(thread_count() > 1 ? std::launch::async : std::launch::deferred,
                    std::move(work));
}

std::vector<Location> locations_of(const std::vector<Station>& stations) {
  std::vector<Location> locations(stations.size());
  std::ranges::transform(stations, locations.begin(), [](const Station& station) {
    return Location{station.latitude, station.longitude};
  });
  return locations;
}

struct Approach {
  Location cell;
  Neighbour station{.distance_km = std::numeric_limits<double>::infinity()};
};

/// The first cell found within `limit_km` of a station, or else one of the nearest.
Approach closest_approach(const Job& job, const StationIndex& index, double limit_km) {
  Approach best;
  const auto try_cell = [&](Location cell) {
    const Neighbour nearest = index.nearest(cell, 1).at(0);
    if (nearest.distance_km < best.station.distance_km) best = {cell, nearest};
    return nearest.distance_km;
  };
  for (const Block& block : job.area->blocks) {
    const std::vector<Cell> cells = block.cells();
    const auto [left, right] = std::ranges::minmax(cells, {}, &Cell::column);
    const auto [top, bottom] = std::ranges::minmax(cells, {}, &Cell::row);
    const std::vector<Location> ends = (*job.locate)(std::array{left, right, top, bottom});
    const double across_km = distance_km(ends[0], ends[1]) + distance_km(ends[2], ends[3]);
    if (try_cell(ends[0]) - 2 * across_km > limit_km) continue;
    for (const Location cell : (*job.locate)(cells)) {
      if (try_cell(cell) <= limit_km) return best;
    }
  }
  return best;
}

void refuse_distant_stations(const Job& job) {
  const std::vector<StationClimate>& stations = job.climate.network.stations;
  const double reach_km = read_interpolation(job.settings, job.climate.network).max_distance_km;
  const double limit_km = std::isfinite(reach_km) ? reach_km : nowhere_near_km;
  const auto [cell, nearest] =
      closest_approach(job, StationIndex(locations_of(stations)), limit_km);
  if (nearest.distance_km <= limit_km) return;
  const StationClimate& station = stations.at(nearest.station);
  const auto record = std::ranges::find(job.climate.records, station.id, &Station::id);
  throw InputError(
      record != job.climate.records.end() ? record->origin : Origin{},
      fmt::format(
          "no station lies within {:g} km of the grid: {}, at latitude {:g}, longitude {:g}, "
          "is {:.0f} km from the cell at latitude {:.3f}, longitude {:.3f}. Are latitude and "
          "longitude swapped? If the distance is meant, raise interpolation.max_distance_km",
          limit_km, station.id, station.location.latitude, station.location.longitude,
          nearest.distance_km, cell.latitude, cell.longitude));
}

void add_products(Job& job) {
  std::set<std::string> names;
  for (const auto family : {irradiation_products, procedure_products, uncertainty_products,
                            terrain_products, analysis_products}) {
    for (std::unique_ptr<Product>& product : family(*job.context)) {
      for (MapSpec& map : product->maps()) {
        if (!names.insert(map.name).second) {
          throw InputError(
              fmt::format("two maps would be called {}.tif; rename a plane", map.name));
        }
        job.maps.push_back(std::move(map));
      }
      job.products.push_back(std::move(product));
    }
  }
  for (const auto& product : job.products) {
    for (MapSpec& map : job.maps) product->annotate(map);
  }
}

}  // namespace

Job::Job(const Settings& run_settings, const std::vector<int>& gpus)
    : settings(run_settings), ground(settings) {
  Stopwatch watch;
  // Slips in the settings are told before a long read, not after it.
  read_output_unit(settings);
  check_exports(settings);
  request.planes = read_planes(settings);

  std::future<void> gpus_awake = wake_gpus(settings, gpus);
  [[maybe_unused]] const auto libraries = in_background([] {
    start_gdal();
    Crs::jgd2011();
  });
  StationSet stations = read_stations(settings, ReadScope::for_maps);
  read_s = watch.lap();

  auto planned = in_background([this, locations = locations_of(stations.stations)] {
    Area found = read_area(settings, locations);
    georeference_tags(found.grid);
    return found;
  });
  climate = make_climate(std::move(stations), settings);
  area = planned.get();
  locate.emplace(area->grid);
  refuse_distant_stations(*this);
  ground.warn_if_elsewhere(*locate, area->blocks);

  adapt_request(request, climate, settings);
  gpus_awake = {};  // waits
  engine.emplace(climate, settings, gpus);
  context.emplace(RunContext{settings, climate, *engine, request});
  add_products(*this);
  check_exports(*context, maps);
  prepare_s = watch.lap();
}

std::vector<std::size_t> Job::bands() const {
  std::vector<std::size_t> counts(maps.size());
  std::ranges::transform(maps, counts.begin(), [](const MapSpec& map) { return map.bands.size(); });
  return counts;
}

}  // namespace sunmesh
