#include <fmt/format.h>

#include <algorithm>

#include "base/csv.hpp"
#include "base/log.hpp"
#include "base/transformed.hpp"
#include "host/products/output_unit.hpp"
#include "host/products/planning_products.hpp"
#include "host/stations/year_parts.hpp"
#include "host/validation/map_uncertainty.hpp"
#include "io/site/tables.hpp"
#include "io/text/carried_cells.hpp"
#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t sites_per_batch = 8192;

/// A site's own plane, or else its best towards the equator, over the whole period.
struct OnPlane {
  double tilt = missing_value;
  double azimuth = missing_value;
  double watts = missing_value;
  double kwh_per_kwp = missing_value;
};

double towards_equator(const Site& site) {
  return site.place.location.latitude < 0 ? 0 : 180;
}

/// The columns that are computed, each with a value for every site.
class Summary {
 public:
  struct Column {
    std::string name;
    int decimals = 0;
    std::vector<double> values;
  };

  explicit Summary(const SiteJob& job)
      : job_(job),
        unit_(output_unit_for(job.config)),
        yield_(job.session.engine.has_air_temperature()) {
    if (!yield_) warn("the yields are left empty: they need a temperature, or pv.air_temperature");
    if (job.climate.origin == SkyOrigin::background_alone) {
      note("Without stations the uncertainty is unknown, and is left empty");
    } else {
      const Uncertainty model = uncertainty_.emplace(job.climate, job.config).model(whole_period);
      if (model.basis != Uncertainty::Basis::measured)
        warn("the uncertainty is " + model.description());
    }
    if (job.config.terrain.shading || job.config.terrain.horizon) {
      Config open = job.config;
      open.terrain.shading = false;
      unshaded_.emplace(job.climate, open);
    }
    for (const auto batch : job.batches(sites_per_batch)) add_batch(batch);
    add_ranks();
  }

  std::vector<Column> columns;

 private:
  double yield_of(const Irradiance& irradiance, const Surface& surface, std::size_t place) const {
    return yield_ ? yields_of(irradiance, surface, place, job_.climate.days)[whole_year]
                  : missing_value;
  }

  /// `best` is of the same places, from the same engine.
  std::vector<OnPlane> on_planes(const Engine& engine, std::span<const Site> batch,
                                 std::span<const Place> places, const Irradiance& best) const {
    const Surface turned = tilted_surfaces({}).front();
    std::vector<OnPlane> all(batch.size());
    std::vector<std::size_t> own;
    std::vector<Place> own_places;
    for (std::size_t i = 0; i < batch.size(); ++i) {
      const SiteArray& array = batch[i].array;
      if (array.tilt) {
        Plane plane{"", *array.tilt, array.azimuth.value_or(towards_equator(batch[i]))};
        if (job_.config.bri.round_planes) plane = rounded_as_bri(plane);
        all[i] = {plane.tilt, plane.azimuth};
        own.push_back(i);
        own_places.push_back(places[i]);
        continue;
      }
      const double tilt = best.of(Quantity::best_tilt, whole_year)[i];
      if (is_missing(tilt)) continue;
      const double azimuth = tilt < 0 ? 180 - towards_equator(batch[i]) : towards_equator(batch[i]);
      all[i] = {std::abs(tilt), azimuth, turned.in(best, whole_year)[i], yield_of(best, turned, i)};
    }
    if (own.empty()) return all;
    const auto plane_at = [&](const Place& place) {
      return all[own.at(&place - own_places.data())];
    };
    const Irradiance fixed = engine.compute(
        own_places, {.best_tilt = false,
                     .fixed_tilt = [&](const Place& place) { return plane_at(place).tilt; },
                     .fixed_azimuth = [&](const Place& place) { return plane_at(place).azimuth; },
                     .yield = yield_});
    for (std::size_t i = 0; i < own.size(); ++i) {
      all[own[i]].watts = turned.in(fixed, whole_year)[i];
      all[own[i]].kwh_per_kwp = yield_of(fixed, turned, i);
    }
    return all;
  }

  /// Each site's irradiance on its plane under an open sky; NaN without terrain.
  std::vector<OnPlane> without_shade(std::span<const Site> batch, std::vector<Place> places) const {
    if (!unshaded_) return std::vector<OnPlane>(batch.size());
    for (Place& place : places) place.horizon = nullptr;
    return on_planes(*unshaded_, batch, places, unshaded_->compute(places, {.yield = yield_}));
  }

  void add_batch(std::span<const Site> batch) {
    const std::vector<Place> places = transformed(batch, &Site::place);
    const Irradiance irradiance =
        job_.compute(batch, {.planes = job_.session.request.planes, .yield = yield_});
    const std::vector<OnPlane> planes = on_planes(job_.session.engine, batch, places, irradiance);
    const std::vector<OnPlane> open = without_shade(batch, places);
    const std::vector<float> relative =
        uncertainty_ ? uncertainty_->relative(places, irradiance.station_distance_km)
                     : std::vector<float>(batch.size(), missing_value);
    const double factor = unit_.factor(job_.climate, whole_year);
    const std::string unit = folded(unit_.name);
    const std::vector<Surface> surfaces = tilted_surfaces(job_.session.request.planes);
    for (std::size_t i = 0; i < batch.size(); ++i) {
      std::size_t column = 0;
      const auto add = [&](std::string name, int decimals, double value) {
        if (column == columns.size()) columns.push_back({std::move(name), decimals});
        columns[column++].values.push_back(value);
      };
      const double kwp = batch[i].array.kwp.value_or(missing_value);
      const double global = factor * irradiance.of(Quantity::ghi, whole_year)[i];
      const bool has_horizon = places[i].horizon != nullptr ||
                               (!irradiance.dem_cover.empty() && irradiance.dem_cover[i] > 0);
      add("elevation_m", 1, places[i].elevation_m);
      add("tilt", 1, planes[i].tilt);
      add("azimuth", 1, planes[i].azimuth);
      add("kwp", 3, kwp);
      add("ghi_" + unit, 4, global);
      add("gti_" + unit, 4, factor * planes[i].watts);
      add("yield_kwh_kwp", 1, planes[i].kwh_per_kwp);
      add("yield_kwh", 1, planes[i].kwh_per_kwp * kwp);
      add("shading_loss_percent", 2,
          has_horizon ? 100 * (1 - planes[i].watts / open[i].watts) : missing_value);
      add("ghi_uncertainty_" + unit, 4, global * relative[i]);
      add("station_distance_km", 1,
          uncertainty_ ? irradiance.station_distance_km[i] : missing_value);
      for (const Surface& surface : std::span(surfaces).subspan(1)) {
        add(fmt::format("{}_{}", surface.name, unit), 4,
            factor * surface.in(irradiance, whole_year)[i]);
        add(yield_name(surface) + "_kwh_kwp", 1, yield_of(irradiance, surface, i));
      }
      merits_.push_back(yield_ ? planes[i].kwh_per_kwp : planes[i].watts);
    }
  }

  void add_ranks() {
    std::vector<double> sorted = merits_;
    std::erase_if(sorted, is_missing);
    std::ranges::sort(sorted, std::greater());
    Column ranks{"rank"};
    for (const double merit : merits_) {
      const auto better = std::ranges::lower_bound(sorted, merit, std::greater()) - sorted.begin();
      ranks.values.push_back(is_missing(merit) ? missing_value : static_cast<double>(better + 1));
    }
    columns.push_back(std::move(ranks));
  }

  const SiteJob& job_;
  OutputUnit unit_;
  std::optional<MapUncertainty> uncertainty_;  ///< Empty without stations.
  bool yield_;
  std::optional<Engine> unshaded_;
  std::vector<double> merits_;
};

/// The columns of the user's table, less those that the summary repeats under the same name.
std::vector<std::string> own_columns(const std::vector<Site>& sites) {
  constexpr std::array<std::string_view, 6> repeated = {"site", "latitude", "longitude",
                                                        "tilt", "azimuth",  "kwp"};
  std::vector<std::string> names;
  for (const Site& site : sites) {
    for (const auto& [name, cell] : site.cells) {
      if (std::ranges::count(names, name) + std::ranges::count(repeated, folded(name)) == 0)
        names.push_back(name);
    }
  }
  return names;
}

/// PVGIS and the Japanese publications count from the south.
void warn_if_counted_from_south(const std::vector<Site>& sites) {
  std::size_t given = 0;
  std::size_t poleward = 0;
  for (const Site& site : sites) {
    if (!site.array.azimuth || site.array.tilt == 0) continue;
    ++given;
    if (std::abs(std::remainder(*site.array.azimuth - towards_equator(site), 360)) > 90) ++poleward;
  }
  if (2 * poleward <= given) return;
  warn(fmt::format(
      "{} of {} planes face the pole. An azimuth is a compass bearing: 0 is north, 180 south",
      poleward, given));
}

}  // namespace

void summary_table(const SiteJob& job, std::ostream& out) {
  warn_if_counted_from_south(job.sites);
  const Summary summary(job);
  const std::vector<std::string> own = own_columns(job.sites);
  std::vector<std::string> taken = transformed(summary.columns, &Summary::Column::name);
  CsvWriter table(out);
  add_label_heading(table, true);
  for (const std::string& name : own)
    table.text(taken.emplace_back(unused_name(name, taken, "own_")));
  for (const Summary::Column& column : summary.columns) table.text(column.name);
  table.end_row();
  for (std::size_t i = 0; i < job.sites.size(); ++i) {
    const Site& site = job.sites[i];
    add_label(table, site, true);
    for (const std::string& name : own) {
      const auto cell = std::ranges::find(site.cells, name, &NamedCell::first);
      add_carried(table, cell == site.cells.end() ? "" : cell->second);
    }
    for (const Summary::Column& column : summary.columns)
      add_rounded(table, column.values[i], column.decimals);
    table.end_row();
  }
}

}  // namespace sunmesh
