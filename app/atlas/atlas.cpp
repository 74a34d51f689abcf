#include "app/atlas/atlas.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "app/atlas/data_files.hpp"
#include "base/log.hpp"
#include "base/transformed.hpp"
#include "host/background/background.hpp"
#include "host/engine/backends.hpp"
#include "io/config/read_config.hpp"
#include "io/exports/embedded.hpp"
#include "io/files.hpp"
#include "io/run/inputs.hpp"
#include "io/stations/read_stations.hpp"
#include "io/store/output_folder.hpp"
#include "io/store/staging.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::json;

void write_pages(const fs::path& site) {
  const std::vector<EmbeddedFile> files = embedded_files();
  if (std::ranges::count(files, "atlas/leaflet/leaflet.js", &EmbeddedFile::name) == 0) {
    throw std::runtime_error(
        "this sunmesh was built without Leaflet; install libjs-leaflet, or give CMake "
        "-DSUNMESH_LEAFLET_DIR, and build again");
  }
  constexpr std::string_view prefix = "atlas/";
  for (const auto& [name, content] : files) {
    if (name.starts_with(prefix)) write_file(site / name.substr(prefix.size()), content);
  }
}

/// The run's own session, made again from its inputs.
std::unique_ptr<Session> rebuilt_session(const FinishedRun& run,
                                         const std::vector<std::string>& moved) {
  Settings given = run.config.given;
  if (!moved.empty()) given.set_texts(station_inputs, moved, "--stations");
  Config config = for_this_machine(read_config(given));
  config.run.backend = BackendChoice::cpu;  // This is little work.
  StationSet stations = read_stations_if_any(config, ReadScope::everything);
  require_same_climate_inputs(run.record, given, stations.files);
  if (config.background) {
    load_background(stations, open_background(config),
                    transformed(run.stations, &TableStation::location), NodeWeather::none,
                    /*must_cover=*/false);
    config.period.utc_offset = run.record.at("period").at("utc_offset").get<double>();
  }
  return std::make_unique<Session>(std::move(config), std::move(stations));
}

void write_site(const fs::path& site, const FinishedRun& run, const AtlasOptions& options) {
  write_pages(site);
  Json index = about_run(run.record);
  index["title"] = options.title;
  if (options.credit) index["credit"] = *options.credit;
  if (index["credit"].get<std::string>().empty()) {
    note("the atlas credits nobody for the data; name the source with --credit or output.credit");
  }
  std::unique_ptr<const Session> session;
  try {
    session = rebuilt_session(run, options.stations);
  } catch (const InputError& error) {
    if (!options.stations.empty()) throw;
    warn(
        fmt::format("{}. The stations get their monthly tables, but no sliders or hourly graphs; "
                    "if their files have moved, give --stations",
                    error.what()));
    index["notes"].push_back(
        "The run's input was no longer at hand when this atlas was made, so the "
        "stations have no sliders or hourly graphs.");
  }
  index["stations"] = write_stations(site, run.stations, session.get(), options.year);
  session.reset();
  index.update(write_layers(site, run));
  index["areas"] = write_areas(site, run);
  write_data_file(site, "run", index);
}

}  // namespace

void write_atlas(const fs::path& folder, const AtlasOptions& options) {
  read_run_record(folder);  // The lock would make a folder that is not there.
  const FolderLock lock(folder, std::nullopt);
  const FinishedRun run = open_run(folder);
  const Staging staging(folder);
  try {
    write_site(staging.path() / "atlas", run, options);
  } catch (const Json::exception& error) {
    throw damaged_record(folder, error);
  }
  staging.publish_atlas();
  note(fmt::format("wrote {}", (folder / "atlas" / "index.html").string()));
}

}  // namespace sunmesh
