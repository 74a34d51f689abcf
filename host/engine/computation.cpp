#include "host/engine/computation.hpp"

#include <algorithm>
#include <functional>
#include <mutex>
#include <utility>

#include "base/parallel.hpp"
#include "host/trend/correction.hpp"

namespace sunmesh {
namespace {

using kernel::group_size;

using kernel::Task;

Slots slots_of(const SkySource& skies, const Request& request) {
  return request.steps ? skies.timeline().steps(*request.steps) : skies.months();
}

/// A tilt of the caller's is one more plane, after those asked for.
kernel::Layout layout_of(const EngineParts& parts, const Request& request, const Slots& slots,
                         bool shaded) {
  constexpr int most_times_of_day = 96;
  const int times_of_day =
      std::min(seconds_per_day / parts.skies.timeline().step_s, most_times_of_day);
  return {.slots = static_cast<int>(slots.scales.size()),
          .planes = static_cast<int>(request.planes.size()) + (request.fixed_tilt ? 1 : 0),
          .curve = request.best_tilt && !request.steps,
          .components = request.components,
          .shaded = shaded,
          .slopes_reflect = shaded && parts.slopes_reflect,
          .gains = parts.correction != nullptr,
          .task = request.shares.empty() ? Task::light : Task::region,
          .trackers = std::ranges::any_of(
              request.planes, [](const Plane& plane) { return plane.tracking != Tracking::fixed; }),
          .times_of_day = request.best_azimuth ? times_of_day : 0,
          .by_slot = request.by_slot};
}

/// Yield takes a pass of its own, once the best tilt is known. That is the last plane.
kernel::Layout for_yield(kernel::Layout layout, const Request& request) {
  if (layout.curve && !request.fixed_tilt) ++layout.planes;
  layout.task = Task::yield;
  layout.times_of_day = 0;
  return layout;
}

/// For some points that stand in for a map's cells.
Request at_points(Request request) {
  request.cells = nullptr;
  request.progress = nullptr;
  return request;
}

}  // namespace

Computation::Computation(const EngineParts& parts, std::span<const Place> places,
                         const Request& request)
    : Computation(parts, places, request, parts.skies, Land::surveyed) {}

Computation::Computation(const EngineParts& parts, std::span<const Place> places,
                         const Request& request, const SkySource& skies, Land land)
    : parts_(parts),
      places_(places),
      request_(request),
      skies_(skies),
      land_(land),
      slots_(slots_of(skies, request)),
      layout_(layout_of(
          parts, request, slots_,
          land != Land::absent && (parts.terrain || std::ranges::any_of(places, &Place::horizon)))),
      planes_(request),
      collector_(places, request, slots_, layout_) {
  assert(request.by_slot || (!request.yield && request.shares.empty()));
  if (!parts.terrain && std::ranges::count(request.planes, Facing::ground, &Plane::facing) > 0) {
    throw InputError("a plane on the ground's own slope needs terrain.shading");
  }
  const Timeline& timeline = skies.timeline();
  const TimeRange window = slots_.steps.value_or(timeline.period);
  for (std::size_t year = 0; year < timeline.years.size(); ++year) {
    const YearSteps& steps = timeline.years[year];
    if (steps.months.empty() || steps.start >= window.end || steps.end() <= window.start) continue;
    years_.push_back(year);
    tables_.push_back(skies.holds(year) ? skies.table(year, slots_, {}) : nullptr);
    if (request.yield && tables_.back()) {
      tables_.back() = parts.weather->with_air(std::move(tables_.back()), skies, year, {});
    }
  }
  for (UnixTime time = window.start; slots_.steps && time < window.end; time += timeline.step_s) {
    result_.step_starts.push_back(time);
  }
}

Irradiance Computation::run() && {
  if (request_.cells != nullptr && !request_.steps && parts_.cell_means &&
      parts_.cell_means->suits(*request_.cells)) {
    run_by_pixels();
    return std::move(result_);
  }
  if (skies_.nodes() != nullptr) find_distances();
  const std::size_t size = parts_.backend->batch_cells(layout_);
  for (std::size_t first = 0; first < places_.size(); first += size) {
    run_batch({first, std::min(size, places_.size() - first)});
  }
  if (layout_.task == Task::region) collector_.finish_regions();
  return std::move(result_);
}

void Computation::run_by_pixels() {
  kernel::Layout of_pixels = layout_;
  of_pixels.gains = false;  // The nodes of the sky have had them.
  CellMeans::Means means = parts_.cell_means->over(
      *request_.cells, locations_of(places_),
      {*parts_.backend, of_pixels, slots_.scales,
       [&](const SunPositions& skies, std::span<const Place> nodes) {
         const Request request = SunPositions::node_request();
         return Computation(parts_, nodes, request, skies, Land::absent).run();
       },
       planes_, std::bind_front(&Computation::report_progress, this)});
  find_distances();
  collect({0, places_.size()}, means.rows);
  result_.dem_cover = std::move(means.cover);
  add_level_parts();
  if (request_.yield) yield_by_samples();
}

/// Yield is not linear in the light, so mean days cannot give it. A cell's light is that of all its
/// pixels; its yield for each unit of light is that of a few, hour by hour.
void Computation::yield_by_samples() {
  Request request = at_points(request_);
  request.components = request.best_azimuth = false;
  constexpr std::size_t at_once = 4096;
  for (std::size_t first = 0; first < places_.size(); first += at_once) {
    const std::size_t count = std::min(at_once, places_.size() - first);
    const std::vector<Place> samples =
        parts_.cell_means->samples(*request_.cells, places_.subspan(first, count));
    collector_.scale_yield({first, count}, Computation(parts_, samples, request).run());
  }
}

void Computation::find_distances() {
  const std::vector<Location> locations = locations_of(places_);
  parallel_parts(places_.size(), group_size, [&](std::size_t first, std::size_t end) {
    const auto group = std::span(locations).subspan(first, end - first);
    float* distances = &result_.station_distance_km[first];
    thread_local std::vector<Neighbour> nearest;
    parts_.stations.nearest(group, 1, nearest);
    for (std::size_t i = 0; i < group.size(); ++i) {
      store(&distances[i], nearest[i * nearest.size() / group.size()].distance_km);
    }
    if (skies_.nodes() == nullptr) return;
    // A place that a background gives nothing has no distance, and so no results.
    const auto corners = skies_.nodes()->weights(group);
    for (std::size_t i = 0; i < group.size(); ++i) {
      if (corners[i][0].weight == 0) distances[i] = missing_value;
    }
  });
}

/// The part of a cell without heights has the light of level, open ground at the cell's centre.
void Computation::add_level_parts() {
  std::vector<std::size_t> cells;
  std::vector<Place> centres;
  for (std::size_t cell = 0; cell < places_.size(); ++cell) {
    if (result_.dem_cover[cell] == 1) continue;
    cells.push_back(cell);
    centres.push_back(places_[cell]);
  }
  if (cells.empty()) return;
  Request request = at_points(request_);
  request.yield = false;
  collector_.blend_level(cells, Computation(parts_, centres, request, skies_, Land::level).run());
}

void Computation::survey(Chunk batch) {
  const std::span<const Place> places = places_.subspan(batch.first, batch.count);
  first_surveyed_ = batch.first;
  surroundings_ = parts_.terrain && land_ == Land::surveyed
                      ? parts_.terrain->survey(locations_of(places), *parts_.backend)
                      : std::vector<Surroundings>(places.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    surroundings_[i].take(places[i].horizon);
    result_.dem_cover[batch.first + i] = surroundings_[i].surveyed ? 1 : 0;
  }
}

/// False if a year of the batch's nodes would outgrow run.sky_cache_mb.
bool Computation::find_nodes(Chunk batch) {
  first_weighed_ = batch.first;
  corners_ = skies_.nodes()->weights(locations_of(places_.subspan(batch.first, batch.count)));
  if (std::ranges::count(tables_, nullptr) == 0) return true;
  needed_nodes_.assign(skies_.nodes()->node_count(), false);
  for (const Corners& corners : corners_) {
    for (const NodeWeight& corner : corners) needed_nodes_[corner.node] = true;
  }
  std::vector<std::uint32_t> rows(needed_nodes_.size());
  std::uint32_t count = 0;
  for (std::size_t node = 0; node < rows.size(); ++node) {
    if (needed_nodes_[node]) rows[node] = count++;
  }
  for (Corners& corners : corners_) {
    for (NodeWeight& corner : corners) corner.node = rows[corner.node];
  }
  const double bytes_each = skies_.timeline().years[years_[0]].size * double{sizeof(Sky<float>)};
  constexpr std::uint32_t always_fit = 256;
  return count <= always_fit || count * bytes_each <= parts_.sky_cache_bytes;
}

void Computation::run_batch(Chunk batch) {
  if (skies_.nodes() != nullptr && !find_nodes(batch)) {
    run_batch({batch.first, batch.count / 2});
    run_batch({batch.first + batch.count / 2, batch.count - batch.count / 2});
    return;
  }
  if (layout_.shaded) survey(batch);
  run_pass(batch, layout_);
  if (passes() == 2) run_pass(batch, for_yield(layout_, request_));
}

/// A chunk lies within one region.
std::vector<Chunk> Computation::chunks_of(Chunk batch, const kernel::Layout& layout) const {
  const auto size = static_cast<std::size_t>(parts_.backend->accumulator_cells(layout));
  std::vector<Chunk> chunks;
  for (std::size_t first = batch.first; first < batch.first + batch.count;) {
    std::size_t count = std::min(size, batch.first + batch.count - first);
    if (layout.task == Task::region) {
      const auto shares = request_.shares.subspan(first, count);
      count = std::ranges::count(shares, shares[0].region, &RegionShare::region);
    }
    chunks.push_back({first, count});
    first += count;
  }
  return chunks;
}

void Computation::run_pass(Chunk batch, const kernel::Layout& layout) {
  const std::vector<Chunk> chunks = chunks_of(batch, layout);
  if (std::ranges::count(tables_, nullptr) > 0) {
    run_year_by_year(chunks, layout);
    return;
  }
  std::vector<std::shared_ptr<const kernel::SkyTable>> tables(years_.size());
  for (std::size_t i = 0; i < years_.size(); ++i) tables[i] = table_for(layout, i, {});
  parallel_for(chunks.size(), [&](std::size_t chunk) {
    const auto accumulator = open(chunks[chunk], layout).accumulator;
    for (const auto& table : tables) accumulator->add(table);
    finish(chunks[chunk], layout, *accumulator);
    report_progress(static_cast<double>(chunks[chunk].count) / passes());
  });
}

std::shared_ptr<const kernel::SkyTable> Computation::table_for(
    const kernel::Layout& layout, std::size_t index, const std::vector<bool>& needed) const {
  auto table = tables_[index] ? tables_[index] : skies_.table(years_[index], slots_, needed);
  if (layout.task == Task::light || !request_.yield || table->air) return table;
  return parts_.weather->with_air(std::move(table), skies_, years_[index], needed);
}

int Computation::passes() const {
  return request_.yield && layout_.task == Task::light ? 2 : 1;
}

/// For a period too long to hold: each year is made for the batch's stations, used and dropped.
void Computation::run_year_by_year(const std::vector<Chunk>& chunks, const kernel::Layout& layout) {
  std::vector<std::unique_ptr<kernel::Accumulator>> accumulators(chunks.size());
  std::vector<bool> needed = needed_nodes_;
  if (skies_.nodes() == nullptr) needed.resize(parts_.stations.size());
  std::mutex mutex;
  parallel_for(chunks.size(), [&](std::size_t chunk) {
    kernel::WeighedAccumulator opened = open(chunks[chunk], layout);
    accumulators[chunk] = std::move(opened.accumulator);
    const std::scoped_lock lock(mutex);
    for (const std::uint32_t station : opened.weighing.stations) needed[station] = true;
  });
  for (std::size_t i = 0; i < years_.size(); ++i) {
    const auto table = table_for(layout, i, needed);
    parallel_for(chunks.size(), [&](std::size_t chunk) {
      accumulators[chunk]->add(table);
      report_progress(static_cast<double>(chunks[chunk].count) /
                      static_cast<double>(years_.size() * passes()));
    });
  }
  parallel_for(chunks.size(), [&](std::size_t chunk) {
    finish(chunks[chunk], layout, *accumulators[chunk]);
    accumulators[chunk].reset();
  });
}

kernel::WeighedAccumulator Computation::open(Chunk chunk, const kernel::Layout& layout) {
  kernel::Cells cells(layout, slots_.scales,
                      static_cast<int>((chunk.count + group_size - 1) / group_size));
  kernel::Vicinity vicinity;
  vicinity.places.resize(chunk.count);
  for (int cell = 0; cell < cells.count; ++cell) {
    // Spare lanes repeat the last place, so that they take no branch of their own.
    const std::size_t index = chunk.first + std::min<std::size_t>(cell, chunk.count - 1);
    const Place& place = places_[index];
    const Frame<double> frame = frame_at(place.location.latitude, place.location.longitude);
    cells.set_place(cell, frame);
    vicinity.places[index - chunk.first] = kernel::point_of(frame);
    if (!is_missing(place.albedo)) cells.at(cell, kernel::CellField::albedo) = place.albedo;
    if (!is_missing(place.elevation_m)) {
      store(&cells.at(cell, kernel::CellField::pressure),
            pressure_for(parts_.sky, place.elevation_m));
    }
    if (layout_.shaded) cells.set_horizon(cell, surroundings_[index - first_surveyed_].sines);
    planes_.set(
        cells, cell, place,
        layout_.shaded ? surroundings_[index - first_surveyed_].ground : Surroundings::level);
  }
  if (layout_.gains) set_gains(cells, chunk);
  if (layout.task != Task::light) prepare_yield(cells, chunk);
  if (skies_.nodes() != nullptr) {
    set_node_weights(cells, chunk);
    return {parts_.backend->open(std::move(cells))};
  }
  parts_.stations.shortlist(vicinity, parts_.rule);
  kernel::WeighedAccumulator opened = parts_.backend->weigh_and_open(std::move(cells), vicinity);
  std::ranges::copy(opened.weighing.nearest_km, &result_.station_distance_km[chunk.first]);
  return opened;
}

void Computation::prepare_yield(kernel::Cells& cells, Chunk chunk) const {
  parts_.weather->set(cells, places_.subspan(chunk.first, chunk.count));
  for (int cell = 0; std::cmp_less(cell, chunk.count); ++cell) {
    const std::size_t index = chunk.first + cell;
    if (layout_.task == Task::region) {
      cells.at(cell, cells.layout.yield_field(kernel::YieldField::share)) =
          request_.shares[index].weight;
    } else if (cells.layout.planes > layout_.planes) {
      const float tilt = result_.of(Quantity::best_tilt, layout_.slots)[index];
      cells.set_normal(cell, layout_.planes,
                       tilted_to_equator(is_missing(tilt) ? 0 : tilt, places_[index]));
    }
  }
}

void Computation::set_gains(kernel::Cells& cells, Chunk chunk) const {
  const std::vector<Gains> gains =
      parts_.correction->at(locations_of(places_.subspan(chunk.first, chunk.count)));
  for (int cell = 0; cell < cells.count; ++cell) {
    for (int month = 0; month < months_per_year; ++month) {
      const MonthGain& gain = gains[std::min<std::size_t>(cell, chunk.count - 1)][month];
      const int first = cells.layout.gain(month);  // The pass for yield may have one more plane.
      cells.at(cell, first + kernel::GainField::beam) = gain.beam;
      cells.at(cell, first + kernel::GainField::diffuse) = gain.diffuse;
      cells.at(cell, first + kernel::GainField::albedo) = gain.albedo;
    }
  }
}

void Computation::set_node_weights(kernel::Cells& cells, Chunk chunk) const {
  std::vector<kernel::StationWeight> of_group;
  for (std::size_t first = 0; first < chunk.count; first += group_size) {
    of_group.clear();
    for (std::size_t cell = first; cell < std::min(first + group_size, chunk.count); ++cell) {
      for (const auto [node, weight] : corners_[chunk.first - first_weighed_ + cell]) {
        if (weight > 0) of_group.push_back({node, static_cast<int>(cell - first), weight});
      }
    }
    cells.append_weights(of_group);
  }
}

void Computation::finish(Chunk chunk, const kernel::Layout& layout,
                         kernel::Accumulator& accumulator) {
  if (layout.task == Task::light) {
    collect(chunk, accumulator.results());
  } else if (layout.task == Task::yield) {
    collector_.take_yield(chunk, layout, accumulator.results());
  } else {
    collector_.add_to_region(request_.shares[chunk.first].region, accumulator.region_sums());
  }
}

void Computation::collect(Chunk chunk, const std::vector<float>& rows) {
  collector_.take_light(chunk, rows);
  if (land_ != Land::absent) collector_.finish_places(chunk, parts_.rule.max_distance_km);
}

void Computation::report_progress(double places) const {
  if (request_.progress) request_.progress(places);
}

}  // namespace sunmesh
