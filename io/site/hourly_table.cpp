#include <fmt/format.h>

#include <algorithm>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "base/transformed.hpp"
#include "host/preparation/site_weather.hpp"
#include "host/products/planning_products.hpp"
#include "host/stations/station_sun.hpp"
#include "host/stations/year_parts.hpp"
#include "io/site/tables.hpp"

namespace sunmesh {
namespace {

/// These two bound the memory: of the engine's results, and of the text that waits for its turn.
constexpr UnixTime steps_per_call = 366 * 24;
constexpr UnixTime rows_per_batch = 32 * steps_per_call;

/// A column that the engine computes.
struct LightColumn {
  std::string heading;
  int decimals = 0;
  std::function<float(const Irradiance&, std::size_t step, std::size_t place)> value;
};

std::vector<LightColumn> light_columns(const SiteJob& job) {
  const Request& request = job.session.request;
  std::vector<LightColumn> columns;
  for (const Surface& surface : all_surfaces(request.planes)) {
    columns.push_back({hourly_heading(surface.name), 2, [=](auto& light, auto step, auto place) {
                         return surface.in(light, step)[place];
                       }});
    if (!surface.plane) continue;
    for (const PlanePart& part : plane_parts_for(job.config)) {
      columns.push_back({hourly_heading(surface.name + "_" + part.name), 2,
                         [=](auto& light, auto step, auto place) {
                           return part.at(light, *surface.plane, step, place);
                         }});
    }
  }
  if (!request.yield) return columns;
  for (const Surface& array : tilted_surfaces(request.planes)) {
    columns.push_back(
        {hourly_heading(yield_name(array), true), 5, [=](auto& light, auto step, auto place) {
           return light.yield(array.plane, step)[place];
         }});
  }
  return columns;
}

/// The air temperature and wind that a PV model needs, by the hour as in a weather file.
Series air_at(const Site& site, const Climate& climate, const SiteWeather& weather) {
  const UnixTime hours = (climate.end - climate.start + seconds_per_hour - 1) / seconds_per_hour;
  Station place = station_at(site, {.start = climate.start,
                                    .size = static_cast<std::size_t>(hours),
                                    .utc_offset_s = climate.utc_offset_s,
                                    .typical = climate.typical});
  if (std::ranges::count(weather.add_to(place).monthly, Element::temperature) > 0) {
    note("the stations have no hourly temperature: each hour has its month's mean");
  }
  return std::move(*place.series);
}

/// Of the site that is number `place` of `irradiance`.
void add_rows(CsvWriter& table, const SiteJob& job, const Site& site, const Irradiance& irradiance,
              std::size_t place, const std::optional<Series>& air) {
  if (irradiance.step_starts.empty()) return;
  const int step_s = job.climate.step_s;
  const int utc_offset_s = job.zone_at(site).utc_offset_s;
  const UnixTime start = irradiance.step_starts.front();
  const std::vector<StepSun> suns = sun_through(
      start, step_s, (irradiance.step_starts.back() - start) / step_s + 1, site.place.location);
  const std::vector<LightColumn> columns = light_columns(job);
  for (std::size_t step = 0; step < irradiance.slots(); ++step) {
    const UnixTime time = irradiance.step_starts[step];
    add_label(table, site, job.labelled);
    table.text(to_iso8601(time + step_s, utc_offset_s));
    const StepSun& sun = suns[(time - start) / step_s];
    add_rounded(table, sun.lit_fraction > 0 ? zenith_degrees(sun.sun) : missing_value, 3);
    add_rounded(table, sun.lit_fraction > 0 ? azimuth_degrees(sun.sun) : missing_value, 3);
    for (const LightColumn& column : columns)
      add_rounded(table, column.value(irradiance, step, place), column.decimals);
    if (air) {
      const auto hour = static_cast<std::size_t>((time - air->start) / air->step_s);
      add_rounded(table, air->columns[Element::temperature].at(hour), 2);
      add_rounded(table, air->columns[Element::wind_speed].at(hour), 2);
    }
    table.end_row();
  }
}

}  // namespace

std::string hourly_heading(const std::string& name, bool is_yield) {
  if (is_yield) return name + "_capacity_factor";
  if (name == "ghi") return "global_w_m2";
  return name == "dhi" ? "diffuse_w_m2" : name + "_w_m2";
}

void require_hours(const Config& config) {
  if (!config.procedure.mean_day_step_s) return;
  throw InputError(
      "this model.method has one mean day for each month, and so no hourly series. Take "
      "--table monthly, or model.method=hourly with its model.sky");
}

void hourly_table(const SiteJob& job, bool with_air, std::ostream& out) {
  CsvWriter heading(out);
  add_label_heading(heading, job.labelled);
  heading.texts({"time_end", "sun_zenith_deg", "sun_azimuth_deg"});
  for (const LightColumn& column : light_columns(job)) heading.text(column.heading);
  if (with_air) heading.texts({"temperature_c", "wind_speed_m_s"});
  heading.end_row();

  const Climate& climate = job.climate;
  const UnixTime steps = (climate.end - climate.start) / climate.step_s;
  const UnixTime window_s = steps_per_call * climate.step_s;
  std::optional<SiteWeather> weather;
  if (with_air) weather.emplace(climate, job.period, job.session.rule);
  for (const auto batch : job.batches(std::clamp<UnixTime>(rows_per_batch / steps, 1, 32))) {
    const std::vector<Place> places = transformed(batch, &Site::place);
    const Irradiance period = job.compute(batch, {});
    Request request = job.session.request;
    request.best_tilt = request.best_azimuth = false;
    request.fixed_tilt = [&](const Place& place) {
      return known_or(period.of(Quantity::best_tilt, whole_year)[&place - places.data()], 0);
    };
    std::vector<CsvWriter> tables(batch.size());
    std::vector<std::optional<Series>> airs(batch.size());
    if (weather)
      parallel_for(batch.size(),
                   [&](std::size_t i) { airs[i] = air_at(batch[i], climate, *weather); });
    for (UnixTime start = climate.start; start < climate.end; start += window_s) {
      request.steps = {start, std::min(start + window_s, climate.end)};
      const Irradiance irradiance = job.session.engine.compute(places, request);
      parallel_for(batch.size(), [&](std::size_t i) {
        add_rows(tables[i], job, batch[i], irradiance, i, airs[i]);
      });
      out << tables.front().take();
    }
    for (CsvWriter& table : tables) out << table.take();
  }
}

}  // namespace sunmesh
