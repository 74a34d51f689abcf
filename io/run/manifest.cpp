#include "io/run/manifest.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "base/log.hpp"
#include "base/version.hpp"
#include "host/background/background.hpp"
#include "host/stations/data_years.hpp"
#include "host/validation/uncertainty.hpp"
#include "io/geo/grid_settings.hpp"
#include "io/run/earlier_work.hpp"
#include "io/run/inputs.hpp"
#include "io/run/reading.hpp"
#include "io/run/run_record.hpp"
#include "io/run/station_audit.hpp"

namespace sunmesh {
namespace {

using nlohmann::json;

/// Raised when a correction changes pixels, so that blocks from before and after it are not mixed.
constexpr const char* formula_revision = "1";

std::string cells_checksum(const Area& area) {
  std::string text =
      fmt::format("{} {}", fmt::join(area.grid.geotransform(), " "), area.grid.lattice.crs.label());
  for (const Block& block : area.blocks) {
    const BlockBits bits = block.bits();
    text += fmt::format(" {} {} {}", block.corner().column, block.corner().row,
                        checksum(std::as_bytes(std::span(bits))));
  }
  return checksum_text(text);
}

/// Release 0.3.1 confined another station in place of a summit, where some lacked a mapped value.
bool mistook_summits(const Session& session) {
  const auto is_mapped_with_gaps = [&](ExtraMap map, Sourced StationMonth::* value) {
    return session.config.output.asks_for(map) &&
           std::ranges::any_of(session.climate.network.stations, [&](const StationClimate& one) {
             return std::ranges::any_of(
                 one.months, [&](auto& month) { return is_missing((month.*value).value); });
           });
  };
  return !session.rule.summits.empty() &&
         (is_mapped_with_gaps(ExtraMap::temperature, &StationMonth::temperature) ||
          is_mapped_with_gaps(ExtraMap::pv, &StationMonth::temperature) ||
          is_mapped_with_gaps(ExtraMap::snow, &StationMonth::snow_index));
}

/// Under shading, release 0.3.2 let the stations just beyond a background correct it.
bool mistook_outside_stations(const Session& session) {
  const Climate& climate = session.climate;
  if (!session.config.terrain.shading || !climate.background || !climate.correction) return false;
  const NodeGrid& grid = climate.background->record().global().grid();
  return std::ranges::any_of(climate.network.stations, [&](const StationClimate& station) {
    return !grid.covers_place(station.location);
  });
}

json describe_period(const Climate& climate, const Config& config) {
  json period = {{"start", to_iso8601(climate.start, climate.utc_offset_s)},
                 {"end", to_iso8601(climate.end, climate.utc_offset_s)},
                 {"utc_offset", static_cast<double>(climate.utc_offset_s) / seconds_per_hour},
                 {"typical", climate.typical},
                 {"hourly", climate.hourly},
                 {"step_seconds", climate.step_s},
                 {"whole_years", climate.whole_years},
                 {"days", climate.days}};
  if (const auto behind = climate.typical ? data_years(climate, config) : std::nullopt) {
    period.update({{"years", behind->years}, {"years_from", behind->source}});
  }
  return period;
}

json describe_stations(const Network& network) {
  json stations = {{"used", json::array()}, {"left_out", json::array()}};
  for (const StationClimate& station : network.stations) stations["used"].push_back(station.id);
  for (const auto& [id, reason] : network.left_out) {
    stations["left_out"].push_back({{"id", id}, {"reason", reason}});
  }
  return stations;
}

/// With the tiles of those that are folders.
std::vector<Path> raster_files(const Job& job) {
  std::vector<Path> files = job.session->ground.files();
  for (const Input<Field>& raster : job.config.interpolation.predictors.rasters) {
    std::ranges::copy(raster.open()->all_files(), std::back_inserter(files));
  }
  return files;
}

/// Such as "measured, sunshine".
std::string sources_of(const Network& network, Sourced StationMonth::* quantity) {
  std::set<std::string> sources;
  for (const StationClimate& station : network.stations) {
    for (const StationMonth& month : station.months) sources.insert((month.*quantity).source);
  }
  sources.erase("");
  return fmt::format("{}", fmt::join(sources, ", "));
}

/// The provenance that goes into every map. It has no date and no path, so that a rerun gives the
/// same bytes.
std::map<std::string, std::string> map_metadata(const Job& job, const json& run) {
  const Climate& climate = job.session->climate;
  const json& period = run.at("period");
  const std::string dates = fmt::format("{}/{}", period.at("start").get<std::string>(),
                                        period.at("end").get<std::string>());
  const std::string mean_year =
      period.contains("years")
          ? (climate.hourly ? "typical year of " : "mean of ") + period["years"].get<std::string>()
          : "normals or a typical year, whose years the records do not state";
  std::map<std::string, std::string> metadata = {
      {"SOFTWARE", fmt::format("sunmesh {}", version())},
      {"FORMAT_VERSION", std::to_string(run_record_version)},
      {"RUN_ID", run.at("run_id")},
      {"PERIOD", climate.typical ? mean_year : dates},
      {"WHOLE_YEARS", climate.whole_years ? "yes" : "no: the period is not whole years"},
      {"GLOBAL_FROM", sources_of(climate.network, &StationMonth::global)},
      {"DIFFUSE_FROM", sources_of(climate.network, &StationMonth::diffuse)},
      {"STATIONS", fmt::format("{} {}", climate.network.stations.size(),
                               climate.hourly ? "hourly" : "monthly")}};
  if (climate.background) {
    metadata["BACKGROUND"] = fmt::format(
        "{}",
        fmt::join(run["fits"]["background"]["variables"].get<std::vector<std::string>>(), ", "));
    metadata["STATIONS"] = std::to_string(
        climate.origin == SkyOrigin::background_alone ? 0 : climate.network.stations.size());
  }
  const json model = run.at("configuration").value("model", json::object());
  for (const auto& [key, name] : {std::pair{"method", "METHOD"}, {"sky", "SKY_MODEL"}}) {
    if (model.contains(key) && model[key].is_string()) metadata[name] = model[key];
  }
  if (const auto used = climate.network.fits.find("global_from_sunshine");
      used != climate.network.fits.end()) {
    metadata["STATIONS_BY_SUNSHINE_FORMULA"] = used->second;
  }
  if (run.contains("credit")) metadata["CREDIT"] = run["credit"];
  return metadata;
}

}  // namespace

Manifest describe(const Job& job) {
  const Climate& climate = job.session->climate;
  const InputsByKey inputs = find_inputs(job.config.given, climate.files, raster_files(job));
  json encoded = {{"stations.csv", station_audit(climate.network)},
                  {"overviews", std::array{"yearly", "all", "none"}.at(
                                    static_cast<std::size_t>(job.config.output.overviews))}};
  Manifest manifest;

  json& run = encoded["run"] = {
      {"format_version", run_record_version},
      {"version", version()},

      {"cells", count_cells(job.maps->area.blocks)},
      {"blocks", {{"total", job.maps->area.blocks.size()}}},
      {"hours", climate.hours == std::floor(climate.hours) ? json(std::lround(climate.hours))
                                                           : json(climate.hours)},
      {"period", describe_period(climate, job.config)},
      {"stations", describe_stations(climate.network)},
      {"skipped_values", climate.skipped_values},
      {"fits", json::object()},
      {"seconds", {{"read", job.read_s}, {"prepare", job.prepare_s}}}};
  if (const auto credit = job.config.output.credit) run["credit"] = *credit;
  for (const auto& [name, fit] : climate.network.fits) run["fits"][name] = json::parse(fit);
  for (const auto& [key, files] : inputs) {
    for (const auto& [path, bytes, sum] : files) {
      run["inputs"].push_back({{"key", key}, {"path", path}, {"bytes", bytes}, {"checksum", sum}});
    }
  }
  Config settled = job.session->settled();
  settle_grid(settled.grid, job.maps->area.grid);
  record_config(run, settled);
  manifest.identity = identity_of(run);
  manifest.identity["the cells"] = cells_checksum(job.maps->area);
  manifest.identity["the revision of sunmesh's formulas"] = formula_revision;
  if (climate.network.fits.contains("ratio_to_normal")) manifest.identity[ratio_to_normal] = "1";
  if (growth_for(climate, job.config).with_height) manifest.identity[uncertainty_by_height] = "1";
  if (job.session->request.yield) manifest.identity[hourly_pv_model] = "hour by hour";
  if (job.session->request.yield && climate.correction) manifest.identity[yield_with_trend] = "1";
  if (mistook_outside_stations(*job.session)) manifest.identity[stations_within_background] = "1";
  if (mistook_summits(*job.session)) manifest.identity[confined_summits] = "1";
  run["run_id"] = run_id(manifest.identity);
  manifest.identity[input_reading] = reading_checksum(job, inputs);
  run["input_checksums"] = {{"cells", manifest.identity["the cells"]},
                            {"reading", manifest.identity[input_reading]}};
  record_grid(run, job.maps->area.grid);
  record_maps(run, job.maps->specs());
  job.maps->report(run);
  run["warnings"] = warnings();
  encoded["metadata"] = map_metadata(job, run);
  json::to_cbor(encoded, manifest.encoded);
  return manifest;
}

bool same_maps(const Manifest& manifest, const json& run) {
  const json wanted = json::from_cbor(manifest.encoded).at("run");
  const json& checksums = wanted.at("input_checksums");
  return differences(identity_of(wanted), identity_of(run)).empty() &&
         run.value("input_checksums", checksums) == checksums;
}

}  // namespace sunmesh
