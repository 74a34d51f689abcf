#include "host/engine/computation.hpp"

#include <algorithm>
#include <mutex>

#include "base/parallel.hpp"

namespace sunmesh {
namespace {

using kernel::group_size;
using kernel::ResultField;

Slots slots_of(const SkySource& skies, const Request& request) {
  return request.steps ? skies.timeline().steps(*request.steps) : skies.months();
}

/// A tilt of the caller's is one more plane, after those asked for.
kernel::Layout layout_of(const EngineParts& parts, const Request& request, const Slots& slots) {
  return {.slots = static_cast<int>(slots.scales.size()),
          .planes = static_cast<int>(request.planes.size()) + (request.fixed_tilt ? 1 : 0),
          .curve = request.best_tilt && !request.steps,
          .components = request.components,
          .shaded = parts.terrain != nullptr};
}

Direction<double> facing_equator(Direction<double> in_the_north, const Place& place) {
  if (place.location.latitude < 0) in_the_north.north = -in_the_north.north;
  return in_the_north;
}

}  // namespace

Computation::Computation(const EngineParts& parts, std::span<const Place> places,
                         const Request& request)
    : parts_(parts),
      places_(places),
      request_(request),
      slots_(slots_of(parts.skies, request)),
      layout_(layout_of(parts, request, slots_)),
      result_(places.size(), slots_.scales.size(), request) {
  for (const Plane& plane : request.planes) {
    if (plane.facing == Facing::ground && !parts.terrain) {
      throw InputError("a plane on the ground's own slope needs terrain.shading");
    }
    normals_.push_back(direction_of(plane.tilt, plane.azimuth));
  }
  const Timeline& timeline = parts.skies.timeline();
  const TimeWindow window = slots_.steps.value_or(timeline.period);
  for (std::size_t year = 0; year < timeline.years.size(); ++year) {
    const YearSteps& steps = timeline.years[year];
    if (steps.months.empty() || steps.start >= window.end || steps.end() <= window.start) continue;
    years_.push_back(year);
    tables_.push_back(parts.skies.holds(year) ? parts.skies.table(year, slots_, {}) : nullptr);
  }
  for (UnixTime time = window.start; slots_.steps && time < window.end; time += timeline.step_s) {
    result_.step_starts.push_back(time);
  }
  if (layout_.shaded) result_.sky_view.resize(places.size());
}

Irradiance Computation::run() && {
  const std::size_t size = parts_.backend->batch_cells(layout_);
  for (std::size_t first = 0; first < places_.size(); first += size) {
    run_batch({first, std::min(size, places_.size() - first)});
  }
  return std::move(result_);
}

void Computation::run_batch(Chunk batch) {
  if (parts_.terrain) {
    surroundings_ = parts_.terrain->survey(locations_of(places_.subspan(batch.first, batch.count)),
                                           *parts_.backend);
    first_surveyed_ = batch.first;
  }
  const auto size = static_cast<std::size_t>(parts_.backend->tally_cells(layout_));
  std::vector<Chunk> chunks;
  for (std::size_t done = 0; done < batch.count; done += size) {
    chunks.push_back({batch.first + done, std::min(size, batch.count - done)});
  }
  if (std::ranges::count(tables_, nullptr) > 0) {
    run_year_by_year(chunks);
    return;
  }
  parallel_for(chunks.size(), [&](std::size_t chunk) {
    const auto tally = open(chunks[chunk]).tally;
    for (const auto& table : tables_) tally->add(table);
    collect(chunks[chunk], tally->results());
    report_progress(static_cast<double>(chunks[chunk].count));
  });
}

/// For a period too long to hold: each year is made for the batch's stations, used and dropped.
void Computation::run_year_by_year(const std::vector<Chunk>& chunks) {
  std::vector<std::unique_ptr<kernel::Tally>> tallies(chunks.size());
  std::vector<bool> needed(parts_.stations.size());
  std::mutex mutex;
  parallel_for(chunks.size(), [&](std::size_t chunk) {
    kernel::WeighedTally opened = open(chunks[chunk]);
    tallies[chunk] = std::move(opened.tally);
    const std::scoped_lock lock(mutex);
    for (const std::uint32_t station : opened.weighing.stations) needed[station] = true;
  });
  for (std::size_t i = 0; i < years_.size(); ++i) {
    const auto table = tables_[i] ? tables_[i] : parts_.skies.table(years_[i], slots_, needed);
    parallel_for(chunks.size(), [&](std::size_t chunk) {
      tallies[chunk]->add(table);
      report_progress(static_cast<double>(chunks[chunk].count) /
                      static_cast<double>(years_.size()));
    });
  }
  parallel_for(chunks.size(), [&](std::size_t chunk) {
    collect(chunks[chunk], tallies[chunk]->results());
    tallies[chunk].reset();
  });
}

kernel::WeighedTally Computation::open(Chunk chunk) {
  kernel::Cells cells(layout_, slots_.scales,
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
    set_planes(cells, cell, index);
  }
  parts_.stations.shortlist(vicinity, parts_.rule);
  kernel::WeighedTally opened = parts_.backend->weigh_and_open(std::move(cells), vicinity);
  std::ranges::copy(opened.weighing.nearest_km, &result_.station_distance_km[chunk.first]);
  return opened;
}

void Computation::set_planes(kernel::Cells& cells, int cell, std::size_t place) const {
  int plane = 0;
  for (const Plane& asked : request_.planes) {
    Direction<double> normal = normals_[plane];
    if (asked.facing == Facing::equator) normal = facing_equator(normal, places_[place]);
    if (asked.facing == Facing::ground) normal = surroundings_[place - first_surveyed_].ground;
    cells.set_normal(cell, plane++, normal);
  }
  if (request_.fixed_tilt) {
    const Direction<double> normal = direction_of(request_.fixed_tilt(places_[place]), 180);
    cells.set_normal(cell, plane, facing_equator(normal, places_[place]));
  }
}

void Computation::collect(Chunk chunk, const std::vector<float>& rows) {
  const std::size_t width = rows.size() / layout_.result_rows();
  const auto copy = [&](int row, std::span<float> target) {
    std::copy_n(&rows[row * width], chunk.count, &target[chunk.first]);
  };
  if (layout_.shaded) copy(layout_.sky_view_row(), result_.sky_view);
  const bool any_data = std::ranges::any_of(slots_.scales, [](auto one) { return one.weight > 0; });
  for (int field = 0; field < static_cast<int>(result_.fields_); ++field) {
    const bool fixed = field == ResultField::at_overall_tilt && request_.fixed_tilt;
    const bool sought =
        layout_.curve || fixed || field < ResultField::best_tilt || field >= ResultField::count;
    const int source = fixed ? layout_.plane_result(layout_.planes - 1) : field;
    for (int slot = 0; slot <= layout_.slots; ++slot) {
      if (sought && (slot < layout_.slots ? slots_.has_data(slot) : any_data)) {
        copy(layout_.result_row(source, slot), result_.row(field, slot));
      } else {
        blank(field, slot, chunk);
      }
    }
  }
  for (std::size_t place = chunk.first; place < chunk.first + chunk.count; ++place) {
    if (request_.fixed_tilt) {
      result_.row(ResultField::best_tilt, layout_.slots)[place] =
          static_cast<float>(request_.fixed_tilt(places_[place]));
    }
    if (result_.station_distance_km[place] <= parts_.rule.max_distance_km) continue;
    for (std::size_t field = 0; field < result_.fields_; ++field) {
      for (int slot = 0; slot <= layout_.slots; ++slot) blank(field, slot, {place, 1});
    }
  }
}

void Computation::blank(std::size_t field, std::size_t slot, Chunk chunk) const {
  std::ranges::fill(result_.row(field, slot).subspan(chunk.first, chunk.count), missing_value);
}

void Computation::report_progress(double places) const {
  if (request_.progress) request_.progress(places);
}

}  // namespace sunmesh
