#include "host/stations/albedo.hpp"

#include "host/stations/procedure.hpp"

namespace sunmesh {
namespace {

const Key albedo_key{"model.albedo"};

}  // namespace

Albedo read_albedo(const Settings& settings) {
  if (settings.is_number(albedo_key)) {
    const double albedo = settings.number_or(albedo_key, 0, {0, 1});
    return {albedo, albedo};
  }
  if (settings.has(albedo_key)) return {.measured = settings.text(albedo_key) == "measured"};
  const bool reflects = read_procedure(settings).ground_reflection;
  settings.record(albedo_key, reflects ? "\"snow\"" : "0");
  return reflects ? Albedo{} : Albedo{0, 0};
}

std::optional<std::filesystem::path> albedo_raster(const Settings& settings) {
  const std::string given = settings.text(albedo_key).value_or("snow");
  if (settings.is_number(albedo_key) || given == "snow" || given == "measured") {
    return std::nullopt;
  }
  std::optional<std::filesystem::path> raster = settings.path(albedo_key);
  if (!std::filesystem::exists(*raster)) {
    settings.refuse(
        albedo_key,
        "must be snow, measured, a number or a raster, and there is no file " + raster->string());
  }
  return raster;
}

}  // namespace sunmesh
