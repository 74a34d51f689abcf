#include "io/config/read_config.hpp"

#include "host/config/schema.hpp"
#include "host/field.hpp"
#include "host/stations/sunshine_hours.hpp"
#include "io/background/cubes.hpp"
#include "io/config/zone_files.hpp"
#include "io/geo/raster.hpp"
#include "io/geo/regions.hpp"
#include "io/text/encoding.hpp"

namespace sunmesh {
namespace {

template <class Content, class Open>
void read_by(Input<Content>& input, const Open& open) {
  if (input) input.open = [file = input.path, open] { return open(file); };
}

std::shared_ptr<Areas> open_areas(const Path& file, const std::optional<std::string>& name_field) {
  const auto regions = std::make_shared<const Regions>(file, name_field);
  return std::make_shared<Areas>(
      Areas{file, regions->names(),
            [regions](std::span<const Location> places) { return regions->find(places); }});
}

}  // namespace

Config read_config(const Settings& given) {
  Config config = parse_config(given);
  const auto raster = [](const Path& file) { return std::make_shared<Raster>(file); };
  read_by(config.monthly.snow_map, raster);
  read_by(config.series.weights, raster);
  if (config.background)
    config.background.open = std::bind_front(&open_cubes, config.background.paths);
  for (Input<Field>& predictor : config.interpolation.predictors.rasters)
    read_by(predictor, raster);
  read_by(config.grid.elevation,
          [](const Path& file) { return std::make_shared<Raster>(file, Raster::Heights{}); });
  read_by(config.model.albedo.raster, [given, raster](const Path& file) {
    if (std::filesystem::exists(file)) return raster(file);
    given.refuse(
        "model.albedo",
        "must be snow, measured, a number or a raster, and there is no file " + file.string());
  });
  read_by(config.model.sunshine, [given](const Path& file) {
    if (!std::filesystem::is_regular_file(file)) {
      given.refuse("model.sunshine", "names a file that cannot be read: " + file.string());
    }
    return std::make_shared<SunshineModel>(parse_sunshine_coefficients(read_text_file(file), file));
  });
  read_by(config.monthly.coefficients, [](const Path& file) {
    return std::make_shared<ZoneCoefficients>(read_zone_coefficients(file));
  });
  read_by(config.monthly.zones, [field = config.monthly.zone_field](const Path& file) {
    std::shared_ptr<Areas> zones = open_areas(file, field);
    for (std::string& name : zones->names) name = std::to_string(read_zone(name, {file}));
    return zones;
  });
  read_by(config.bri.polygons,
          [field = config.bri.polygon_field](const Path& file) { return open_areas(file, field); });
  return config;
}

}  // namespace sunmesh
