#include "host/engine/collector.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

namespace sunmesh {

using kernel::ResultField;

Collector::Collector(std::span<const Place> places, const Request& request, const Slots& slots,
                     const kernel::Layout& layout)
    : result(request.shares.empty() ? places.size() : request.shares.back().region + 1,
             slots.scales.size(), request),
      places_(places),
      request_(request),
      slots_(slots),
      layout_(layout),
      region_sums_(result.places() * layout.region_size()) {
  result.station_distance_km.resize(places.size());
  if (!layout.shaded) return;
  result.dem_cover.resize(places.size());
  if (layout.task == kernel::Task::region) return;
  result.sky_view.resize(places.size());
  result.open_ghi_ = std::make_unique_for_overwrite<float[]>(places.size() * result.slots_held());
}

void Collector::take_light(Chunk chunk, const std::vector<float>& rows) {
  const std::size_t width = rows.size() / layout_.result_rows();
  const auto copy = [&](int row, std::span<float> target) {
    std::copy_n(&rows[row * width], chunk.count, &target[chunk.first]);
  };
  if (layout_.shaded) copy(layout_.sky_view_row(), result.sky_view);
  const int first_slot = layout_.first_result_slot();
  for (int slot = first_slot; layout_.shaded && slot <= layout_.slots; ++slot) {
    copy(layout_.open_ghi_row(slot), result.open_row(slot));
  }
  for (int field = 0; request_.best_azimuth && field < kernel::BestPlaneField::count; ++field) {
    copy(layout_.best_plane_row() + field,
         std::span(result.best_plane_).subspan(field * places_.size()));
  }
  const bool any_data = std::ranges::any_of(slots_.scales, [](auto one) { return one.weight > 0; });
  for (int field = 0; field < static_cast<int>(result.light_fields_); ++field) {
    const bool fixed = field == ResultField::at_overall_tilt && request_.fixed_tilt;
    const bool sought =
        layout_.curve || fixed || field < ResultField::best_tilt || field >= ResultField::count;
    const int source = fixed ? layout_.plane_result(layout_.planes - 1) : field;
    for (int slot = first_slot; slot <= layout_.slots; ++slot) {
      if (sought && (slot < layout_.slots ? slots_.has_data(slot) : any_data)) {
        copy(layout_.result_row(source, slot), result.row(field, slot));
      } else {
        blank(field, slot, chunk);
      }
    }
  }
}

void Collector::finish_places(Chunk chunk, double max_distance_km) const {
  for (std::size_t place = chunk.first; place < chunk.first + chunk.count; ++place) {
    if (request_.fixed_tilt) {
      result.row(ResultField::best_tilt, layout_.slots)[place] =
          static_cast<float>(request_.fixed_tilt(places_[place]));
    }
    if (result.station_distance_km[place] <= max_distance_km) continue;
    for (std::size_t field = 0; field < result.fields_; ++field) {
      for (int slot = layout_.first_result_slot(); slot <= layout_.slots; ++slot) {
        blank(field, slot, {place, 1});
      }
    }
  }
}

void Collector::take_yield(Chunk chunk, const kernel::Layout& layout,
                           const std::vector<float>& rows) const {
  for (int plane = 0; std::cmp_less_equal(plane, result.planes_); ++plane) {
    for (int slot = 0; slot <= layout.slots; ++slot) {
      const std::span<const float> light = result.of(Quantity::ghi, slot).subspan(chunk.first);
      const std::span<float> target =
          result.row(result.light_fields_ + plane, slot).subspan(chunk.first);
      for (std::size_t cell = 0; cell < chunk.count; ++cell) {
        target[cell] =
            plane >= layout.planes || is_missing(light[cell])
                ? missing_value
                : rows[layout.result_row(plane, slot) * (rows.size() / layout.result_rows()) +
                       cell];
      }
    }
  }
}

void Collector::scale_yield(Chunk chunk, const Irradiance& sampled) const {
  const std::size_t each = sampled.places() / chunk.count;
  const auto sum = [&](std::span<const float> row, std::size_t cell) {
    const auto own = row.subspan(cell * each, each);
    return std::accumulate(own.begin(), own.end(), 0.0,
                           [](double all, float one) { return is_missing(one) ? all : all + one; });
  };
  for (std::size_t plane = 0; plane <= result.planes_; ++plane) {
    const auto light = [&](const Irradiance& of, std::size_t slot) {
      return plane < result.planes_ ? of.on_plane(plane, slot)
                                    : of.of(Quantity::at_overall_tilt, slot);
    };
    const auto yields = [&](std::size_t slot) {
      return result.row(result.light_fields_ + plane, slot).subspan(chunk.first, chunk.count);
    };
    for (std::size_t cell = 0; cell < chunk.count; ++cell) {
      double whole = 0;
      for (std::size_t slot = 0; slot < result.slots(); ++slot) {
        const double ratio = sum(sampled.yield(plane, slot), cell) /
                             std::max(sum(light(sampled, slot), cell), 1e-20);
        store(&yields(slot)[cell], ratio * light(result, slot)[chunk.first + cell]);
        whole += slots_.has_data(slot) ? slots_.scales[slot].weight * yields(slot)[cell] : 0;
      }
      store(&yields(result.slots())[cell], whole);
    }
  }
}

void Collector::blend_level(std::span<const std::size_t> cells, const Irradiance& level) {
  const auto blend = [&](float* row, const float* level_row) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      row[cells[i]] = std::lerp(level_row[i], row[cells[i]], result.dem_cover[cells[i]]);
    }
  };
  blend(result.sky_view.data(), level.sky_view.data());
  for (std::size_t field = 0; request_.best_azimuth && field < kernel::BestPlaneField::count;
       ++field) {
    blend(&result.best_plane_[field * places_.size()], &level.best_plane_[field * cells.size()]);
  }
  for (std::size_t slot = result.first_slot_; slot <= result.slots(); ++slot) {
    blend(result.open_row(slot).data(), level.open_row(slot).data());
    for (std::size_t field = 0; field < result.light_fields_; ++field) {
      blend(result.row(field, slot).data(), level.row(field, slot).data());
    }
  }
}

void Collector::add_to_region(std::size_t region, const std::vector<std::int64_t>& sums) {
  const std::scoped_lock lock(region_mutex_);
  std::int64_t* all = region_sums_.data() + region * sums.size();
  std::transform(sums.begin(), sums.end(), all, all, std::plus());
}

void Collector::finish_regions() {
  std::fill_n(result.values_.get(), result.fields_ * (result.slots() + 1) * result.places(),
              missing_value);
  const auto copy = [&](int column, std::size_t field) {
    for (int slot = 0; slot < layout_.slots; ++slot) {
      if (!slots_.has_data(slot)) continue;
      const double scale = slots_.scales[slot].per_hour / kernel::region_parts_per_unit;
      const std::span<float> regions = result.row(field, slot);
      for (std::size_t region = 0; region < regions.size(); ++region) {
        const std::size_t at = (region * layout_.slots + slot) * layout_.region_columns() + column;
        store(&regions[region], scale * static_cast<double>(region_sums_[at]));
      }
    }
  };
  for (const int field : {ResultField::ghi, ResultField::dhi, ResultField::dni}) copy(field, field);
  for (int plane = 0; plane < layout_.planes; ++plane) {
    const int column = kernel::Layout::region_light(plane);
    copy(column, std::cmp_less(plane, result.planes_) ? layout_.plane_result(plane)
                                                      : ResultField::at_overall_tilt);
    if (request_.yield) copy(column + 1, result.light_fields_ + plane);
  }
}

void Collector::blank(std::size_t field, std::size_t slot, Chunk chunk) const {
  std::ranges::fill(result.row(field, slot).subspan(chunk.first, chunk.count), missing_value);
}

}  // namespace sunmesh
