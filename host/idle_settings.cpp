#include "host/idle_settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <initializer_list>
#include <string_view>

#include "base/log.hpp"
#include "host/background/background.hpp"

namespace sunmesh {
namespace {

/// Notes every given key that begins with one of `starts`. Returns `idle`.
bool note_if(bool idle, const Config& config, std::initializer_list<std::string_view> starts,
             std::string_view because) {
  for (const auto& entry : config.given.entries()) {
    const std::string& key = entry.first;
    if (idle && std::ranges::any_of(starts, [&](auto start) { return key.starts_with(start); }))
      note(fmt::format("{} has no effect: {}", key, because));
  }
  return idle;
}

bool has_light_without_parts(const Station& station) {
  if (!station.series) return false;
  const ByElement<Column>& columns = station.series->columns;
  for (std::size_t step = 0; step < station.series->size; ++step) {
    const float global = columns[Element::global].at(step);
    const bool light =
        global > 0 || (is_missing(global) && columns[Element::sunshine].at(step) > 0);
    if (light && is_missing(columns[Element::diffuse].at(step)) &&
        is_missing(columns[Element::dni].at(step))) {
      return true;
    }
  }
  return false;
}

}  // namespace

void note_idle_decomposition(const Config& config, std::span<const Station> stations) {
  const ModelConfig& model = config.model;
  if (!config.gives(model.split) && !config.gives(model.dirint_dew_point) &&
      !config.gives(model.dirint_neighbours)) {
    return;
  }
  if (note_if(std::ranges::none_of(stations, has_light_without_parts), config,
              {"model.split", "model.dirint_"}, "the records give diffuse or direct irradiance")) {
    return;
  }
  note_if(model.split != DecompositionModel::dirint, config, {"model.dirint_"},
          "model.split is not dirint");
}

void note_idle_settings(const Config& config, const Climate& climate) {
  if (!note_if(!climate.hourly, config, {"model.split", "model.dirint_"},
               "monthly means take monthly.diffuse_formula")) {
    note_idle_decomposition(config, climate.records);
  }
  note_if(climate.hourly, config,
          {"monthly.sunshine_formula", "monthly.diffuse_formula", "monthly.use_given_diffuse",
           "monthly.coefficients", "monthly.inferred_zones"},
          "the records are taken hour by hour. model.records = \"monthly\" reduces them to months");
  note_if(!climate.network.monthly, config,
          {"monthly.snow_map", "recorder", "terrain.correct_sunshine"},
          "it is for stations' monthly means");
  note_if(config.model.albedo.measured && climate.origin != SkyOrigin::stations &&
              climate.background->record().find(VariableRole::albedo) == nullptr,
          config, {"model.albedo"}, "the background, whose skies are mapped, has no albedo");
  const bool maps_air =
      config.output.asks_for(ExtraMap::pv) || config.output.asks_for(ExtraMap::temperature);
  if (maps_air && config.grid.elevation &&
      std::ranges::none_of(climate.network.stations,
                           [](const StationClimate& one) { return one.elevation_m.has_value(); }))
    warn(
        "the height of the stations or the background is unknown, so the air does not follow "
        "grid.elevation");
  const auto any_series = [&](Element element) {
    return std::ranges::any_of(climate.records, [&](const Station& station) {
      return station.series && !station.series->columns[element].empty();
    });
  };
  note_if(!any_series(Element::sunshine), config, {"model.sunshine"},
          "no station has hourly sunshine");
  if (!config.terrain.shading && !config.terrain.correct_sunshine && !config.terrain.horizon) {
    note_if(true, config, {"terrain.reach_km"}, "terrain.shading is off");
    note_if(!config.interpolation.predictors.relief, config, {"terrain.sea_level_m"},
            "terrain.shading is off");
  }
  note_if(!config.terrain.shading && !config.terrain.horizon, config, {"terrain.cell"},
          "terrain.shading is off");
  note_if(!config.output.asks_for(ExtraMap::pv) && !config.series.regions &&
              config.site.table != SiteTable::summary,
          config, {"pv."}, "output.extra_maps does not ask for pv");
  note_if(!config.output.components, config, {"output.circumsolar"}, "output.components is off");
  note_if(!config.exports.polygons, config, {"export.polygon_name"}, "export.polygons is not set");
}

}  // namespace sunmesh
