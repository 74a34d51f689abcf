#include <fmt/format.h>

#include <algorithm>

#include "base/parallel.hpp"
#include "host/engine/station_field.hpp"
#include "host/products/bri_classes.hpp"
#include "host/products/output_unit.hpp"
#include "host/products/planning_products.hpp"
#include "host/stations/blend.hpp"
#include "host/stations/extremes.hpp"
#include "host/stations/monthly/gauges.hpp"
#include "host/terrain/horizons.hpp"
#include "host/validation/leave_one_out.hpp"
#include "io/site/tables.hpp"
#include "kernels/physics/air.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t sites_per_batch = 1024;

/// The engine finds the best tilt of each month and of the year. A season's is read off a ladder
/// of tilts from the pole-facing wall to the equator-facing one.
constexpr int rung_degrees = 5;
constexpr std::size_t rungs = 180 / rung_degrees + 1;

/// What every site's table shares. The request's planes are the user's, the fan, then the ladder.
struct TablePlanes {
  explicit TablePlanes(const SiteJob& job)
      : request(job.session.request),
        first_of_fan(request.planes.size()),
        unit(output_unit_for(job.config)),
        weights(job.climate, job.config),
        extremes(job.climate, job.config),
        classes(bri_classes_for(job.climate, job.config)),
        temperature(job.climate.network, &StationMonth::temperature, job.session.rule,
                    -lapse_kelvin_per_metre) {
    request.yield = false;  // Of the fan it would be dear.
    // Days made from monthly means are symmetric about noon.
    const bool symmetric =
        !job.climate.hourly && !job.config.terrain.shading &&
        std::ranges::none_of(job.sites, [](const Site& site) { return site.place.horizon; });
    for (int azimuth = 0; azimuth <= (symmetric ? 180 : 345); azimuth += 15) {
      for (int tilt = 10; tilt <= 90; tilt += 10) {
        request.planes.push_back({"", 1.0 * tilt, 1.0 * ((azimuth + 180) % 360)});
      }
    }
    first_rung = request.planes.size();
    for (int tilt = -90; tilt <= 90; tilt += rung_degrees) {
      request.planes.push_back({"", 1.0 * std::abs(tilt), tilt < 0 ? 0.0 : 180.0, Facing::equator});
    }
  }

  Request request;
  std::size_t first_of_fan;
  std::size_t first_rung = 0;
  OutputUnit unit;
  MonthWeights weights;
  Extremes extremes;
  std::optional<BriClasses> classes;
  StationField temperature;
};

struct Peak {
  double tilt = missing_value;
  double watts = missing_value;
};

/// The top of the parabola through the best rung and those beside it.
Peak peak_of(const std::array<double, rungs>& ladder) {
  const auto* best = std::ranges::max_element(ladder);
  if (is_missing(*best)) return {};
  if (*best <= 0) return {0, 0};
  const auto rung = std::clamp<std::size_t>(best - ladder.begin(), 1, rungs - 2);
  const double slope = (ladder[rung + 1] - ladder[rung - 1]) / 2;
  const double bend = ladder[rung + 1] - 2 * ladder[rung] + ladder[rung - 1];
  const double offset =
      bend < 0 ? std::clamp(-slope / bend, -1.0, 1.0) : static_cast<double>(best - &ladder[rung]);
  return {(rung + offset) * rung_degrees - 90, ladder[rung] + offset * (slope + offset * bend / 2)};
}

ByMonth months_of(const ByYearPart& all) {
  ByMonth months{};
  std::copy_n(all.begin(), months.size(), months.begin());
  return months;
}

ByYearPart combined(ByYearPart first, const ByYearPart& second, const auto& rule) {
  std::ranges::transform(first, second, first.begin(), rule);
  return first;
}

double ratio(double over, double under) {
  return under > 0 ? over / under : missing_value;
}

/// The value of the whole year alone.
ByYearPart year_only(double value) {
  ByYearPart values{};
  values.fill(missing_value);
  values[whole_year] = value;
  return values;
}

/// The rows of one site, which is number `place` of `irradiance`.
class SiteRows {
 public:
  SiteRows(const SiteJob& job, const TablePlanes& layout, const Site& site,
           const Irradiance& irradiance, std::size_t place)
      : job_(job), layout_(layout), site_(site), irradiance_(irradiance), place_(place) {}

  std::string text(const std::optional<Irradiance>& at_latitude_tilt,
                   const std::optional<Irradiance>& with_yield) && {
    const std::vector<Plane>& planes = layout_.request.planes;
    const ByYearPart global = of(Quantity::ghi);
    add_irradiation("ghi", global);
    add_irradiation("dhi", of(Quantity::dhi));
    for (std::size_t plane = layout_.first_of_fan; plane < layout_.first_rung; ++plane)
      add_irradiation("tilted", on_plane(plane), planes[plane]);
    add_optimum();
    if (layout_.extremes.known()) {
      const ExtremeRatios ratios = layout_.extremes.at(site_.place.location);
      add_irradiation("ghi_max", combined(global, ratios.highest, std::multiplies()));
      add_irradiation("ghi_min", combined(global, ratios.lowest, std::multiplies()));
    }
    add_temperature_and_snow();
    add_irradiation("dni", of(Quantity::dni));
    if (at_latitude_tilt) {
      add_irradiation("at_latitude_tilt", of(Quantity::at_overall_tilt, *at_latitude_tilt),
                      Plane{"", latitude_tilt(site_.place), 180, Facing::equator});
    }
    for (std::size_t plane = 0; plane < layout_.first_of_fan; ++plane) add_plane(plane);
    if (layout_.classes)
      add("bri_class_unofficial", year_only(layout_.classes->of(global[whole_year])), 0);
    if (!irradiance_.dem_cover.empty()) add_terrain();
    if (layout_.request.best_azimuth) {
      const BestPlane best = irradiance_.best_plane(place_, site_.place.location.latitude);
      const auto tenths = [](double angle) { return std::round(angle * 10) / 10; };
      add_irradiation("at_opt_azimuth", year_only(best.irradiance),
                      Plane{"", tenths(best.tilt), tenths(best.azimuth)});
    }
    if (with_yield) add_yields(*with_yield);
    return table_.take();
  }

 private:
  /// The months and the year are the engine's, and so the maps'.
  template <class InSlot>
  ByYearPart over_year(const InSlot& in_slot) const {
    ByMonth months{};
    for (std::size_t month = 0; month < months.size(); ++month) months[month] = in_slot(month);
    ByYearPart all = layout_.weights.means(months);
    all[whole_year] = in_slot(whole_year);
    return all;
  }
  ByYearPart of(Quantity quantity, const Irradiance& light) const {
    return over_year([&](std::size_t slot) { return light.of(quantity, slot)[place_]; });
  }
  ByYearPart of(Quantity quantity) const { return of(quantity, irradiance_); }
  ByYearPart on_plane(std::size_t plane) const {
    return over_year([&](std::size_t slot) { return irradiance_.on_plane(plane, slot)[place_]; });
  }

  /// A fixed plane is given by its azimuth from the south, west positive, and its tilt.
  void add(std::string_view name, const ByYearPart& values, int decimals,
           const std::optional<Plane>& plane = {}) {
    add_label(table_, site_, job_.labelled);
    table_.text(name);
    if (!plane || plane->facing == Facing::ground || plane->tracking != Tracking::fixed) {
      table_.texts({"", ""});
    } else {
      const bool mirrored = plane->facing == Facing::equator && site_.place.location.latitude < 0;
      const double from_south = mirrored ? 720 - plane->azimuth : plane->azimuth + 180;
      table_.number(std::fmod(from_south, 360), "{:g}").number(plane->tilt, "{:g}");
    }
    for (const double value : values) add_rounded(table_, value, decimals);
    table_.end_row();
  }

  void add_irradiation(std::string_view name, ByYearPart watts,
                       const std::optional<Plane>& plane = {}) {
    for (std::size_t i = 0; i < watts.size(); ++i) {
      watts[i] *= layout_.unit.factor(layout_.weights.days(year_parts[i]));
    }
    add(name, watts, 4, plane);
  }

  /// In MONSOLA-11's tables, a season's ratio is the mean of its months' ratios.
  void add_ratio(std::string_view name, const ByYearPart& over, const ByYearPart& under) {
    const ByYearPart ratios = combined(over, under, ratio);
    add(name, job_.config.procedure.mean_ratios ? layout_.weights.means(months_of(ratios)) : ratios,
        3);
  }

  void add_optimum() {
    ByYearPart tilt = of(Quantity::best_tilt);
    ByYearPart at_best = of(Quantity::at_best_tilt);
    // As NEDO has it, the year's figure is for a plane that is reset every month.
    at_best[whole_year] = layout_.weights.mean(year_parts[whole_year], months_of(at_best));
    for (std::size_t season = first_season; season < year_parts.size(); ++season) {
      std::array<double, rungs> ladder{};
      for (std::size_t rung = 0; rung < rungs; ++rung)
        ladder[rung] = on_plane(layout_.first_rung + rung)[season];
      const Peak peak = peak_of(ladder);
      tilt[season] = peak.tilt;
      at_best[season] = peak.watts;
    }
    const ByYearPart at_annual = of(Quantity::at_overall_tilt);
    add("opt_tilt", tilt, 1);
    add_irradiation("at_opt_tilt", at_best);
    add_irradiation("at_annual_opt_tilt", at_annual);
    add_ratio("ratio_opt_to_annual_opt", at_best, at_annual);
    add_ratio("ratio_annual_opt_to_ghi", at_annual, of(Quantity::ghi));
  }

  /// The temperature is that of its map.
  void add_temperature_and_snow() {
    const Interpolation& rule = job_.session.rule;
    const std::vector<Neighbour> near = job_.stations.at(site_.place.location);
    if (near.empty() || near[0].distance_km > rule.max_distance_km) return;
    ByMonth months{};
    std::ranges::copy(layout_.temperature.at({&site_.place, 1}).front(), months.begin());
    if (!std::ranges::all_of(months, is_missing))
      add("temperature", layout_.weights.means(months), 1);

    const double rise_m = rise_above(site_.place.elevation_m, near, job_.climate.network.stations);
    const double odds =
        job_.config.interpolation.predictors.relief ? snow_odds_at(known_or(rise_m, 0)) : 1;
    for (std::size_t month = 0; month < months.size(); ++month) {
      months[month] = blend(near, [&](std::size_t station) {
        const Sourced& found = job_.climate.network.stations[station].months[month].snow_index;
        return found.source == "assumed" ? missing_value : found.value;
      });
      months[month] = snow_with_odds(months[month], odds);
    }
    if (!std::ranges::all_of(months, is_missing)) add("snow10", layout_.weights.means(months), 3);
  }

  void add_plane(std::size_t index) {
    const Plane& plane = layout_.request.planes[index];
    add_irradiation("plane_" + plane.name, on_plane(index), plane);
    for (const PlanePart& part : plane_parts_for(job_.config)) {
      const auto in_slot = [&](std::size_t slot) {
        return part.at(irradiance_, index, slot, place_);
      };
      add_irradiation(fmt::format("plane_{}_{}", plane.name, part.name), over_year(in_slot), plane);
    }
  }

  void add_yields(const Irradiance& irradiance) {
    for (const Surface& surface : tilted_surfaces(job_.session.request.planes)) {
      const auto kwh = yields_of(irradiance, surface, place_, job_.climate.days);
      ByYearPart sums{};
      std::ranges::copy(kwh, sums.begin());
      for (std::size_t season = first_season; season < sums.size(); ++season) {
        const YearPart& part = year_parts[season];
        for (int i = 0; i < part.months; ++i) sums[season] += kwh[part.month(i)];
      }
      std::optional<Plane> plane;
      if (surface.plane) plane = layout_.request.planes[*surface.plane];
      add(yield_name(surface), sums, 2, plane);
    }
  }

  void add_terrain() {
    const ByYearPart open =
        over_year([&](std::size_t slot) { return irradiance_.open_ghi(slot)[place_]; });
    const auto loss = [](double shaded, double whole) { return 1 - ratio(shaded, whole); };
    add("terrain_loss", combined(of(Quantity::ghi), open, loss), 4);
    ByYearPart cover{};
    cover.fill(irradiance_.dem_cover[place_]);
    add("dem_cover", cover, 0);
  }

  const SiteJob& job_;
  const TablePlanes& layout_;
  const Site& site_;
  const Irradiance& irradiance_;
  std::size_t place_;
  CsvWriter table_;
};

}  // namespace

void monthly_table(const SiteJob& job, std::ostream& out) {
  const TablePlanes layout(job);
  CsvWriter heading(out);
  add_label_heading(heading, job.labelled);
  heading.texts({"row", "azimuth_from_south", "tilt"});
  for (const YearPart& part : year_parts) heading.text(part.name);
  heading.end_row();
  for (const auto batch : job.batches(sites_per_batch)) {
    const Irradiance irradiance = job.compute(batch, layout.request);
    std::optional<Irradiance> at_latitude_tilt;
    if (job.config.output.latitude_tilt)
      at_latitude_tilt = job.compute(batch, latitude_tilt_request());
    std::optional<Irradiance> with_yield;
    if (job.session.request.yield)
      with_yield = job.compute(batch, {.planes = job.session.request.planes, .yield = true});
    std::vector<std::string> texts(batch.size());
    parallel_for(batch.size(), [&](std::size_t i) {
      texts[i] = SiteRows(job, layout, batch[i], irradiance, i).text(at_latitude_tilt, with_yield);
    });
    for (const std::string& text : texts) out << text;
  }
}

}  // namespace sunmesh
